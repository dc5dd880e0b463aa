#include "sonoSharedFlags.h"

#include "sonoLimits.h"
#include "sonoStudyFile.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
void RequireEnding(const Path & path, std::string_view ending, std::string_view what)
{
  if (ExtensionOf(path) != ending)
  {
    throw Error("{}: {} is written as {}.", path.string(), what, ending);
  }
}
} // namespace

void RequireTableFormat(const Path & path)
{
  if (!IsTable(path))
  {
    RequireEnding(path, ".csv", "a table");
  }
}

void RequireXmlFormat(const Path & path)
{
  RequireEnding(path, ".xml", "a configuration");
}

void RequireJsonFormat(const Path & path)
{
  RequireEnding(path, ".json", "this file");
}

void RequireStudyFormat(const Path & path)
{
  if (!IsStudy(path))
  {
    throw Error("{}: a study ends in .h5.", path.string());
  }
}

Flag VolumeOutputFlag()
{
  return { "output", "VOLUME", ".mha, .mhd, .nrrd, .nhdr, .nii or .nii.gz.", { "o" } };
}

Flag TypeFlag()
{
  return { "type", "NAME", fmt::format("One of {}. Default: the input's.", PixelTypeNames().List()) };
}

Flag NoCompressFlag()
{
  return { "no-compress", "", "Write MetaImage and NRRD without compression.", { "disable-compression" } };
}

Flag SeedFlag()
{
  return { "seed", "N",
           "Another seed gives other anatomy, speckle and motion; the same seed gives the same. Default: 1." };
}

std::uint64_t SeedOf(const Arguments & arguments)
{
  return arguments.Integer("seed", 0, std::numeric_limits<int>::max()).value_or(1);
}

std::optional<Eigen::Vector2i> FrameSizeOf(const Arguments & arguments)
{
  const auto numbers = arguments.Numbers("size", { 2 });
  if (numbers && std::ranges::any_of(*numbers, [](double side)
                                     { return side < 1 || side > limits::frameSide || side != std::floor(side); }))
  {
    arguments.Reject("size", fmt::format("two whole numbers from 1 to {}", limits::frameSide));
  }
  return numbers ? std::optional(Vector2(numbers->data()).cast<int>().eval()) : std::nullopt;
}

double SecondsOf(const Arguments & arguments, const std::string & flag)
{
  return arguments.Number(flag).value_or(0) / 1000;
}

VolumeWriter::VolumeWriter(const Run & run)
  : m_Type(run.arguments.Choice("type", PixelTypeNames()))
  , m_Options{ .compress = !run.arguments.Has("no-compress"), .progress = run.ProgressBar("Writing") }
{
}

VolumeWriteOptions VolumeWriter::OptionsFor(PixelType usual) const
{
  auto options = m_Options;
  options.type = m_Type.value_or(usual);
  return options;
}

void VolumeWriter::Write(const std::vector<Volume::Pointer> & phases, const std::optional<Path> & path,
                         PixelType usual) const
{
  if (path)
  {
    WritePhases(std::vector<Volume::ConstPointer>(phases.begin(), phases.end()), *path, OptionsFor(usual));
  }
}

void VolumeWriter::WriteFloats(const Volume * volume, const std::optional<Path> & path) const
{
  if (path)
  {
    WriteVolume(*volume, *path, m_Options);
  }
}

Flag ListenFlag()
{
  return { "listen", "ADDRESS",
           "0.0.0.0 lets in other machines, with no password and no encryption. Default: 127.0.0.1." };
}

std::string ListenAddressOf(const Arguments & arguments)
{
  return arguments.Text("listen").value_or("127.0.0.1");
}

Flag ReportFlag()
{
  return { "report", "OUT.html", "Also write one page with pictures, plots and warnings." };
}
} // namespace sono
