#include "sonoFuzzTargets.h"

#include "sonoSgiImage.h"
#include "sonoWfdb.h"

namespace sono
{
namespace
{
void FuzzWfdb(std::string_view bytes)
{
  const auto bar = std::min(bytes.find('|'), bytes.size());
  ParseWfdb("record", bytes.substr(0, bar), [&](const std::string &) { return std::string(bytes.substr(bar)); });
}
} // namespace

std::vector<FuzzTarget> ScannerFuzzTargets()
{
  using namespace std::string_literals;
  return {
    { "sgi",
      [](std::string_view bytes) { SgiImage::Decode("sgi", bytes); },
      { "\x01\xDA\1\1\0\2\0\3\0\1\0\1"s.append(500, '\0').append("\0\0\2\x08\0\0\0\5\x02"
                                                                 "a\x81"
                                                                 "b\0"s) } },
    { "wfdb",
      FuzzWfdb,
      { "r 2 360 2\nr.dat 212 200(3)/mV 11 1024 0 0 0 II\nr.dat 212 200 11 9\n|abcdef",
        "r 1 250\n# note\nr.dat 16+2\n|abcdefg" } },
  };
}
} // namespace sono
