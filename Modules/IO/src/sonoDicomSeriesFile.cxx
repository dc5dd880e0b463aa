#include "sonoDicomSeriesFile.h"

#include "sonoPlugins.h"
#include "sonoSweepPlugins.h"

namespace sono
{
namespace
{
void RequireLongString(const std::string & description)
{
  constexpr std::size_t longStringBytes = 64; // PS3.5, 6.2 counts characters, but many readers count bytes
  const auto isForbidden = [](unsigned char letter) { return letter == '\\' || std::iscntrl(letter) != 0; };
  if (description.size() > longStringBytes || std::ranges::any_of(description, isForbidden) ||
      DecodeText(description) != description)
  {
    throw Error("`description` must be one line of UTF-8, of at most {} bytes and without a backslash.",
                longStringBytes);
  }
}
} // namespace

DicomSeriesSummary WriteDicomSeries(const Volume & volume, const Path & folder, const DicomSeriesOptions & options)
{
  RequireLongString(options.description.value_or(""));
  if (options.join)
  {
    const InputFile readable(*options.join); // it names the cause if the file cannot be opened
  }
  return LoadPlugin<DicomPlugin>("Dicom").writeSeries(volume, folder, options);
}
} // namespace sono
