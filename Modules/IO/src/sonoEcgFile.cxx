#include "sonoEcgFile.h"
#include "sonoError.h"
#include "sonoStudyFile.h"
#include "sonoSweepFile.h"
#include "sonoWfdb.h"

namespace sono
{
namespace
{
Sweep::Pointer SweepWithEcg(const Path & path)
{
  std::vector<Sweep::Pointer> sweeps = ReadSweeps(path);
  std::erase_if(sweeps, [](const auto & sweep) { return sweep->recording->ecg.Empty(); });
  if (sweeps.size() != 1)
  {
    throw Error("{} holds {}.", path.string(),
                sweeps.empty() ? "no ECG" : "several ECGs. Name one sweep, as " + sweeps[0]->name);
  }
  return sweeps[0];
}

Path EcgHeaderOf(const Path & path)
{
  const Path header = Path(path).replace_extension(".hea");
  std::error_code absent;
  const bool isSignal = ExtensionOf(path) == ".dat" || ExtensionOf(path) == ".mat" || !path.has_extension();
  return isSignal && std::filesystem::exists(header, absent) ? header : path;
}

} // namespace

Ecg ReadEcg(const Path & path, const std::function<void(const Path &)> & opened)
{
  if (IsStudy(path) || path.string().find(".h5:") != std::string::npos)
  {
    const auto sweep = SweepWithEcg(path);
    std::ranges::for_each(sweep->recording->files, opened);
    return sweep->recording->ecg;
  }
  const Path file = EcgHeaderOf(path);
  opened(file);
  if (ExtensionOf(file) != ".hea")
  {
    return ParseEcgTable(file.string(), ReadText(file));
  }
  return ParseWfdb(file.string(), ReadText(file),
                   [&](const std::string & name)
                   {
                     opened(file.parent_path() / name);
                     return InputFile(file.parent_path() / name).ReadString(0, std::string::npos);
                   });
}
} // namespace sono
