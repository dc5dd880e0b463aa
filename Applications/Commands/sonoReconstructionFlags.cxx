#include "sonoReconstructionFlags.h"

namespace sono
{
namespace
{
/** "stick" or "stick:9" */
FillStage ParseStage(std::string_view text, const Arguments & arguments)
{
  const auto & methods = FillMethodNames();
  const auto colon = text.find(':');
  const auto method = methods.Find(text.substr(0, colon));
  const double size = colon == text.npos ? 0 : ParseNumber(text.substr(colon + 1)).value_or(-1);
  if (!method || (colon != text.npos && !(size >= 1 && size < 1000 && size == std::floor(size))))
  {
    arguments.Reject(
      "fill", fmt::format("auto, none, or a list of {}, each with an optional size as in stick:9", methods.List()));
  }
  return { .method = *method, .size = static_cast<int>(size), .sigma = size / 4 };
}

std::optional<MethodChoice::Filling> ReadFilling(const Arguments & arguments)
{
  const auto fill = arguments.Text("fill");
  if (!fill)
  {
    return std::nullopt;
  }
  MethodChoice::Filling filling{ .sweptRegion = fill == "auto" };
  for (const auto word : fill == "auto" || fill == "none" ? std::vector<std::string_view>() : SplitWords(*fill, ","))
  {
    filling.stages.push_back(ParseStage(word, arguments));
  }
  return filling;
}
} // namespace

FlagGroup MethodFlags()
{
  return {
    "Method",
    { { "method", "NAME", fmt::format("One of {}. Default: auto.", CompoundingMethodNames().List()) },
      { "combine", "NAME", "What the pixel methods make of pixels that meet: mean, maximum or latest. Default: mean." },
      { "fill", "LIST",
        "auto fills a pixel method's holes within the swept region, and none leaves them. Or try grow, distance, "
        "gaussian and stick in the order given, each with an optional size in voxels: stick:9,grow:5. Default: auto." },
      { "reject-below", "GREY", "Darker pixels do not count. Default: all count." },
      { "bridge", "MM",
        "Nothing is interpolated between frames that are further apart. Default: the largest of 6, a tenth of the "
        "image's diagonal, and 4 times the steps nearby." },
      { "radius", "MM", "How far a frame reaches in the method distance. Default: to its neighbours." },
      { "smoothing", "MM", "The smoothing length of the method spline. Default: a third of a voxel." } }
  };
}

FlagGroup GridFlags(std::string_view defaultSpacing)
{
  return { "Grid",
           { { "spacing", "MM", fmt::format("One voxel size, or X,Y,Z. Default: {}.", defaultSpacing) },
             { "axes", "world|sweep",
               "Lay the grid along the world's axes, or along the sweep's own, which wastes fewer voxels. Coordinates "
               "stay the world's. Default: world." },
             { "like", "VOLUME", "Use the grid of this volume." } } };
}

GridChoice ReadGridFlags(const Arguments & arguments)
{
  arguments.RejectTogether("like", "axes");
  return { arguments.SizeVector<3>("spacing"),
           arguments.Choice("axes", Vocabulary<bool>{ { "world", false }, { "sweep", true } }).value_or(false),
           arguments.Given<FileOr<Grid>>("like") };
}

MethodChoice ReadMethodFlags(const Arguments & arguments)
{
  using enum Combination;
  return { .method = arguments.Choice("method", CompoundingMethodNames()),
           .combine = arguments.Choice(
             "combine", Vocabulary<Combination>{ { "mean", Mean }, { "maximum", Maximum }, { "latest", Latest } }),
           .fill = ReadFilling(arguments),
           .rejectBelow = arguments.Number("reject-below"),
           .bridgeMm = arguments.Positive("bridge"),
           .radiusMm = arguments.Positive("radius"),
           .smoothingMm = arguments.Between("smoothing", 0.001, 100) };
}
} // namespace sono
