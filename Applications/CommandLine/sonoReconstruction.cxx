#include "sonoReconstruction.h"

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
  using enum FillMethod;
  static const Vocabulary<FillMethod> methods{
    { "grow", Grow }, { "distance", Distance }, { "gaussian", Gaussian }, { "stick", Stick }
  };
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
        "Nothing is interpolated between frames that are further apart. Default: 6, or 4 times the steps nearby if "
        "that is more." },
      { "radius", "MM", "How far a frame reaches in the method distance. Default: to its neighbours." },
      { "smoothing", "MM", "The smoothing length of the method spline. Default: half a voxel." } }
  };
}

FlagGroup GridFlags()
{
  return { "Grid",
           { { "spacing", "MM",
               "One voxel size, or X,Y,Z. Default: the pixel size, or coarser to stay within 32 million voxels." },
             { "axes", "world|sweep",
               "Lay the grid along the world's axes, or along the sweep's own, which wastes fewer voxels. Coordinates "
               "stay the world's. Default: world." },
             { "like", "VOLUME", "Use the grid of this volume." } } };
}

Reconstruction::Reconstruction(Run & run, const PlusConfiguration & configuration)
  : m_Run(run)
{
  ReadMethod(configuration.reconstruction);
  ReadGrid(configuration.reconstruction.value_or(PlusReconstruction{}));
  ReadFilling(configuration.reconstruction);
  run.Warn(configuration.warnings);
}

void Reconstruction::ReadMethod(const std::optional<PlusReconstruction> & settings)
{
  using enum CompoundingMethod;
  using Mode = PlusReconstruction::Mode;
  const auto & arguments = m_Run.arguments;
  if (settings)
  {
    m_Options.method = settings->linear ? PixelLinear : PixelNearest;
    m_Options.combination = settings->mode == Mode::Maximum  ? Combination::Maximum
                            : settings->mode == Mode::Latest ? Combination::Latest
                                                             : Combination::Mean;
    m_Options.rejectBelow = settings->rejectBelow;
    if (settings->mode == Mode::ImportanceMask && !settings->importanceMask && !arguments.Has("importance") &&
        !arguments.Has("combine"))
    {
      throw Error("{}: CompoundingMode is IMPORTANCE_MASK, but no mask is named. Add ImportanceMaskFilename, or pass "
                  "--importance.",
                  *arguments.Text("config"));
    }
  }
  m_Options.method = arguments.Choice("method", CompoundingMethodNames()).value_or(m_Options.method);
  const auto combination = arguments.Choice("combine", Vocabulary<Combination>{ { "mean", Combination::Mean },
                                                                                { "maximum", Combination::Maximum },
                                                                                { "latest", Combination::Latest } });
  m_Options.combination = combination.value_or(m_Options.combination);
  if (m_Options.combination != Combination::Mean && !IsPixelMethod(m_Options.method))
  {
    if (combination)
    {
      arguments.Reject("combine", "mean, unless --method is pixel-nearest or pixel-linear");
    }
    m_Run.Warn(
      fmt::format("{}: CompoundingMode is ignored, since only the pixel methods have one.", *arguments.Text("config")));
    m_Options.combination = Combination::Mean;
  }

  m_Options.rejectBelow = arguments.Has("reject-below") ? arguments.Number("reject-below") : m_Options.rejectBelow;
  m_Options.bridgeMm = arguments.Positive("bridge");
  m_Options.radiusMm = arguments.Positive("radius");
  m_Options.smoothingMm = arguments.Between("smoothing", 0.001, 100);
  for (const auto & [flag, method] : { std::pair("radius", Distance), std::pair("smoothing", Spline) })
  {
    if (arguments.Has(flag) && m_Options.method != method)
    {
      throw UsageError("--{} belongs to --method {}.", flag, CompoundingMethodNames().WordFor(method));
    }
  }
}

void Reconstruction::ReadGrid(const PlusReconstruction & settings)
{
  const auto & arguments = m_Run.arguments;
  arguments.RejectTogether("like", "spacing");
  arguments.RejectTogether("like", "axes");
  auto & grid = m_Options.grid;
  const auto spacing = arguments.Sizes("spacing", 3);
  grid.spacingMm = spacing ? Vector3(spacing->data()) : settings.spacingMm;
  grid.stretchLastAxis = settings.recomputeSpacing && !spacing;
  grid.alongSweep = arguments.Choice("axes", Vocabulary<bool>{ { "world", false }, { "sweep", true } }).value_or(false);
  if (const auto path = arguments.Text("like"))
  {
    grid.exactly = sono::ReadGrid(m_Run.Input(*path));
  }
}

void Reconstruction::ReadFilling(const std::optional<PlusReconstruction> & settings)
{
  const auto fill = m_Run.arguments.Text("fill");
  if (!fill && settings)
  {
    std::ranges::transform(settings->holeFilling, std::back_inserter(m_Stages), StageOf);
  }
  else if (fill.value_or("auto") == "auto")
  {
    m_Options.fillSweptRegion = true;
  }
  else if (*fill != "none")
  {
    for (const auto word : SplitWords(*fill, ","))
    {
      m_Stages.push_back(ParseStage(word, m_Run.arguments));
    }
  }

  try
  {
    std::ranges::for_each(m_Stages, [](const FillStage & stage) { stage.size == 0 ? void() : stage.Check(); });
  }
  catch (const Error & error)
  {
    fill ? throw UsageError("--fill: {}", error.what())
         : throw Error("{}: {}", *m_Run.arguments.Text("config"), error.what());
  }
}

Reconstruction::Result Reconstruction::Build(std::span<const Sweep::Pointer> sweeps, bool keepCoverage) const
{
  auto options = m_Options;
  options.keepCoverage = keepCoverage || std::ranges::any_of(m_Stages, &FillStage::weighByCoverage);
  const auto compounding = CompoundingFilter::New();
  compounding->SetOptions(options);
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { compounding->AddSweep(sweep); });
  m_Run.Update(*compounding, "Compounding");
  Result result{ compounding->GetOutput(), options.keepCoverage ? compounding->GetCoverage() : nullptr,
                 compounding->GetSummary() };
  if (m_Stages.empty())
  {
    return result;
  }

  const double gapVoxels = result.summary.largestBridgedGapMm / Grid::Of(*result.volume).spacingMm.minCoeff();
  auto stages = m_Stages;
  std::ranges::transform(stages, stages.begin(),
                         [&](const FillStage & stage)
                         { return stage.size > 0 ? stage : FillStage::ForGap(stage.method, gapVoxels); });
  const auto filling = HoleFillingFilter::New();
  filling->SetOptions({ stages });
  filling->SetInput(result.volume);
  filling->SetKnown(compounding->GetKnown());
  filling->SetCoverage(result.coverage);
  filling->InPlaceOn();
  m_Run.Update(*filling, "Filling holes");
  result.volume = filling->GetOutput();
  result.summary.filledVoxels += filling->GetSummary().filledVoxels;
  result.summary.knownVoxels += filling->GetSummary().filledVoxels;
  return result;
}
} // namespace sono
