#include "sonoReconstructionFlags.h"

#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
FillStage StageOf(const PlusHoleFillingElement & element)
{
  using enum PlusHoleFillingElement::Type;
  switch (element.type)
  {
    case Stick:
      return { .method = FillMethod::Stick, .size = element.stickLength, .sticks = element.stickCount };
    case NearestNeighbor:
      return { FillMethod::Grow, element.size, element.minimumKnownRatio };
    case DistanceWeightInverse:
      return { FillMethod::Distance, element.size, element.minimumKnownRatio };
    case Gaussian:
    case GaussianAccumulation:
      break;
  }
  return { FillMethod::Gaussian, element.size, element.minimumKnownRatio, element.sigma,
           element.type == GaussianAccumulation };
}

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

void ReadMethod(Run & run, const std::optional<PlusReconstruction> & settings, CompoundingOptions & options)
{
  using enum CompoundingMethod;
  using Mode = PlusReconstruction::Mode;
  const auto & arguments = run.arguments;
  if (settings)
  {
    options.method = settings->linear ? PixelLinear : PixelNearest;
    options.combination = settings->mode == Mode::Maximum  ? Combination::Maximum
                          : settings->mode == Mode::Latest ? Combination::Latest
                                                           : Combination::Mean;
    options.rejectBelow = settings->rejectBelow;
    if (settings->mode == Mode::ImportanceMask && !settings->importanceMask && !arguments.Has("importance") &&
        !arguments.Has("combine"))
    {
      throw Error("{}: CompoundingMode is IMPORTANCE_MASK, but no mask is named. Add ImportanceMaskFilename, or pass "
                  "--importance.",
                  *arguments.Text("config"));
    }
  }
  options.method = arguments.Choice("method", CompoundingMethodNames()).value_or(options.method);
  const auto combination = arguments.Choice("combine", Vocabulary<Combination>{ { "mean", Combination::Mean },
                                                                                { "maximum", Combination::Maximum },
                                                                                { "latest", Combination::Latest } });
  options.combination = combination.value_or(options.combination);
  if (options.combination != Combination::Mean && !IsPixelMethod(options.method))
  {
    if (combination)
    {
      arguments.Reject("combine", "mean, unless --method is pixel-nearest or pixel-linear");
    }
    run.Warn(
      fmt::format("{}: CompoundingMode is ignored, since only the pixel methods have one.", *arguments.Text("config")));
    options.combination = Combination::Mean;
  }

  options.rejectBelow = arguments.Has("reject-below") ? arguments.Number("reject-below") : options.rejectBelow;
  options.bridgeMm = arguments.Positive("bridge");
  options.radiusMm = arguments.Positive("radius");
  options.smoothingMm = arguments.Between("smoothing", 0.001, 100);
  for (const auto & [flag, method] : { std::pair("radius", Distance), std::pair("smoothing", Spline) })
  {
    if (arguments.Has(flag) && options.method != method)
    {
      throw UsageError("--{} belongs to --method {}.", flag, CompoundingMethodNames().WordFor(method));
    }
  }
}

void ReadFilling(Run & run, const std::optional<PlusReconstruction> & settings, CompoundingOptions & options,
                 std::vector<FillStage> & stages)
{
  const auto fill = run.arguments.Text("fill");
  if (!fill && settings)
  {
    std::ranges::transform(settings->holeFilling, std::back_inserter(stages), StageOf);
  }
  else if (fill.value_or("auto") == "auto")
  {
    options.fillSweptRegion = true;
  }
  else if (*fill != "none")
  {
    for (const auto word : SplitWords(*fill, ","))
    {
      stages.push_back(ParseStage(word, run.arguments));
    }
  }

  try
  {
    std::ranges::for_each(stages, [](const FillStage & stage) { stage.size == 0 ? void() : stage.Check(); });
  }
  catch (const Error & error)
  {
    fill ? throw UsageError("--fill: {}", error.what())
         : throw Error("{}: {}", *run.arguments.Text("config"), error.what());
  }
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

GridOptions ReadGridFlags(Run & run, const PlusReconstruction & settings)
{
  const auto & arguments = run.arguments;
  arguments.RejectTogether("like", "spacing");
  arguments.RejectTogether("like", "axes");
  GridOptions grid;
  const auto spacing = arguments.Sizes("spacing", 3);
  grid.spacingMm = spacing ? Vector3(spacing->data()) : settings.spacingMm;
  grid.stretchLastAxis = settings.recomputeSpacing && !spacing;
  grid.alongSweep = arguments.Choice("axes", Vocabulary<bool>{ { "world", false }, { "sweep", true } }).value_or(false);
  if (const auto path = arguments.Text("like"))
  {
    grid.exactly = ReadGrid(*path);
    std::ranges::for_each(FilesOfVolume(*path), [&](const Path & file) { run.Input(file); });
  }
  return grid;
}

std::string ReportGrid(Run & run, const Grid & grid)
{
  run.result["size"] = ListOf(grid.size);
  run.result["spacing_mm"] = ListOf(grid.spacingMm);
  run.result["origin_mm"] = ListOf(grid.originMm);
  return fmt::format("{} voxels of {:g} mm", fmt::join(grid.size, " x "),
                     fmt::join(grid.spacingMm.head(grid.spacingMm.isConstant(grid.spacingMm.x()) ? 1 : 3), " x "));
}

ReconstructionOptions ReadReconstructionFlags(Run & run, const PlusConfiguration & configuration)
{
  ReconstructionOptions options;
  ReadMethod(run, configuration.reconstruction, options.compounding);
  options.compounding.grid = ReadGridFlags(run, configuration.reconstruction.value_or(PlusReconstruction{}));
  ReadFilling(run, configuration.reconstruction, options.compounding, options.filling);
  run.Warn(configuration.warnings);
  return options;
}
} // namespace sono
