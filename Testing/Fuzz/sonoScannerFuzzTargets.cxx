#include "sonoFuzzTargets.h"

#include "sonoDicomClock.h"
#include "sonoFrameNames.h"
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

void FuzzFrameNames(std::string_view bytes)
{
  const auto lines = SplitWords(bytes, "\n");
  WarningsOf(OrderFrameNames(std::vector<std::string>(lines.begin(), lines.end())), "folder");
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
        "r 1 250\n# note\nr.dat 16+2\n|abcdefg", "r 2 250\nr.dat 310x2:1+1\nr.dat 310\n|abcdefgh",
        "r 2 250 2\nr.dat 8x3 1 8 0 5\nr.dat 8:4\n|abcdefgh" } },
    { "frame-names",
      FuzzFrameNames,
      { "a_-1.5.png\na_0.png\na_0.25.png\na_2.png", "1_01\n1_02\n1_04\n2_01", "1.9\n1.10\n2.1" } },
    { "dicom-clock",
      [](std::string_view bytes) { ParseDicomDateTime(std::string(bytes)); },
      { "20240229235959.123456+0100", "1970010112:00:00" } },
  };
}
} // namespace sono
