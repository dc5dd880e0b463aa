#include "sonoSharedFlags.h"

#include "sonoLimits.h"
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

Path StageOutput(Run & run, const std::string & flag, void (*requireFormat)(const Path &))
{
  const Path path = run.arguments.Require(flag);
  try
  {
    requireFormat(path);
  }
  catch (const Error & error)
  {
    throw UsageError("{}", error.what());
  }
  return run.Output(path);
}

std::optional<Path> StageOutputIfAsked(Run & run, const std::string & flag, void (*requireFormat)(const Path &))
{
  return run.arguments.Has(flag) ? std::optional(StageOutput(run, flag, requireFormat)) : std::nullopt;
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
