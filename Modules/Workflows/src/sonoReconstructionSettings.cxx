#include "sonoReconstructionSettings.h"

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

Combination CombinationOf(PlusReconstruction::Mode mode)
{
  switch (mode)
  {
    case PlusReconstruction::Mode::Maximum:
      return Combination::Maximum;
    case PlusReconstruction::Mode::Latest:
      return Combination::Latest;
    default:
      return Combination::Mean;
  }
}

/** The configuration's own method, before the choices. */
CompoundingOptions ConfiguredMethod(const PlusReconstruction & settings)
{
  return { .method = settings.linear ? CompoundingMethod::PixelLinear : CompoundingMethod::PixelNearest,
           .combination = CombinationOf(settings.mode),
           .rejectBelow = settings.rejectBelow };
}

CompoundingOptions ChosenMethod(const Job & job, const SweepInput & input, const MethodChoice & choice)
{
  const auto & settings = input.Configuration().reconstruction;
  const auto configName = NameOf(input.Options().config, "config");
  if (settings && settings->mode == PlusReconstruction::Mode::ImportanceMask && !settings->importanceMask &&
      !input.Options().importance.IsGiven() && !choice.combine)
  {
    throw Error("{}: CompoundingMode is IMPORTANCE_MASK, but no mask is named. Add ImportanceMaskFilename, or pass "
                "`importance`.",
                configName);
  }
  auto options = settings ? ConfiguredMethod(*settings) : CompoundingOptions{};
  options.method = choice.method.value_or(options.method);
  options.combination = choice.combine.value_or(options.combination);
  if (options.combination != Combination::Mean && !IsPixelMethod(options.method))
  {
    if (choice.combine)
    {
      throw OptionError("`combine` must be mean, unless `method` is pixel-nearest or pixel-linear.");
    }
    job.Warn(fmt::format("{}: CompoundingMode is ignored, since only the pixel methods have one.", configName));
    options.combination = Combination::Mean;
  }
  if (choice.radiusMm && options.method != CompoundingMethod::Distance)
  {
    throw OptionError("`radiusMm` belongs to `method=distance`.");
  }
  if (choice.smoothingMm && options.method != CompoundingMethod::Spline)
  {
    throw OptionError("`smoothingMm` belongs to `method=spline`.");
  }
  options.rejectBelow = choice.rejectBelow ? choice.rejectBelow : options.rejectBelow;
  options.bridgeMm = choice.bridgeMm;
  options.radiusMm = choice.radiusMm;
  options.smoothingMm = choice.smoothingMm;
  return options;
}

MethodChoice::Filling ChosenFilling(const SweepInput & input, const MethodChoice & choice)
{
  const auto & settings = input.Configuration().reconstruction;
  auto filling = choice.fill.value_or(MethodChoice::Filling{ .sweptRegion = !settings });
  if (!choice.fill && settings)
  {
    std::ranges::transform(settings->holeFilling, std::back_inserter(filling.stages), StageOf);
  }
  try
  {
    for (const FillStage & stage : filling.stages)
    {
      if (stage.size != 0) // else it is chosen later
      {
        stage.Check();
      }
    }
  }
  catch (const Error & error)
  {
    if (choice.fill)
    {
      throw OptionError("`fill`: {}", error.what());
    }
    throw Error("{}: {}", NameOf(input.Options().config, "config"), error.what());
  }
  return filling;
}
} // namespace

GridOptions GridOptionsOf(const Job & job, const GridChoice & grid, const PlusReconstruction & settings)
{
  RejectTogether(grid.like.IsGiven() && grid.spacingMm, "like", "spacingMm");
  GridOptions options{ .spacingMm = grid.spacingMm ? grid.spacingMm : settings.spacingMm,
                       .alongSweep = grid.alongSweep,
                       .stretchLastAxis = settings.recomputeSpacing && !grid.spacingMm,
                       .exactly = grid.like.value };
  if (grid.like.file)
  {
    options.exactly = ReadGrid(*grid.like.file);
    std::ranges::for_each(FilesOfVolume(*grid.like.file), [&](const Path & file) { job.Input(file); });
  }
  return options;
}

ReconstructionOptions ReconstructionOptionsOf(const Job & job, const SweepInput & input, const GridChoice & grid,
                                              const MethodChoice & method)
{
  const auto & configuration = input.Configuration();
  ReconstructionOptions options{ ChosenMethod(job, input, method) };
  options.compounding.grid = GridOptionsOf(job, grid, configuration.reconstruction.value_or(PlusReconstruction{}));
  const auto [sweptRegion, stages] = ChosenFilling(input, method);
  options.compounding.fillSweptRegion = sweptRegion;
  options.filling = stages;
  job.Warn(configuration.warnings);
  return options;
}

Json FiguresOf(const Grid & grid)
{
  return { { "size", ListOf(grid.size) },
           { "spacing_mm", ListOf(grid.spacingMm) },
           { "origin_mm", ListOf(grid.originMm) } };
}

std::string Describe(const Grid & grid)
{
  const int shownAxes = grid.spacingMm.isConstant(grid.spacingMm.x()) ? 1 : 3;
  return fmt::format("{} voxels of {:g} mm", fmt::join(grid.size, " x "),
                     fmt::join(grid.spacingMm.head(shownAxes), " x "));
}
} // namespace sono
