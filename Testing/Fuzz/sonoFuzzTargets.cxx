#include "sonoFuzzTargets.h"

#include "sonoTemporaryFolder.h"

namespace sono
{
Path ScratchFileWith(std::string_view bytes)
{
  static const TemporaryFolder folder;
  std::filesystem::remove(folder / "input");
  return folder.Write("input", bytes);
}

const std::vector<FuzzTarget> & FuzzTargets()
{
  static const auto targets = []
  {
    std::vector<FuzzTarget> all;
    for (const auto & some : { TableFuzzTargets(), RasterFuzzTargets(), ScannerFuzzTargets(), StreamFuzzTargets() })
    {
      all.insert(all.end(), some.begin(), some.end());
    }
    return all;
  }();
  return targets;
}
} // namespace sono
