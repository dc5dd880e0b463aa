#include "sonoCommand.h"
#include "sonoFusionFilter.h"
#include "sonoOrthogonalPosingFilter.h"
#include "sonoPoseTableFile.h"
#include "sonoReconstructionFlags.h"
#include "sonoReportFigures.h"
#include "sonoSharedFlags.h"
#include "sonoSweepInput.h"
#include "sonoSweepSorting.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
constexpr std::array<const char *, 2> sweepNames{ "transversal", "longitudinal" };

std::array<Sweep::Pointer, 2> ReadSweeps(Run & run, const SweepInput & input)
{
  const auto & arguments = run.arguments;
  if (arguments.Has("transversal") || arguments.Has("longitudinal") || arguments.Operands().size() != 1)
  {
    const std::array paths{ arguments.Require("transversal"), arguments.Require("longitudinal") };
    arguments.RequireOperands(0, "either one mixed folder or the two sweeps");
    if (std::error_code absent; std::filesystem::equivalent(paths[0], paths[1], absent))
    {
      throw UsageError("Both sweeps are {}. If it holds both kinds of frames, name it alone.", paths[0]);
    }
    return { input.PrepareUntracked(input.Open(paths[0])), input.PrepareUntracked(input.Open(paths[1])) };
  }

  auto groups = input.OpenBySize(arguments.Operands()[0]);
  std::ranges::transform(groups, groups.begin(), [&](const auto & group) { return input.PrepareUntracked(group); });
  auto sweeps = SortIntoSweeps(groups);
  for (int which = 0; which < 2; ++which)
  {
    run.Conclude(fmt::format("Took as {}: {} frames of {} x {} pixels ({}).", sweepNames[which],
                             sweeps[which]->UsableFrames().size(), sweeps[which]->Format().columns,
                             sweeps[which]->Format().rows, DescribeRanges(sweeps[which]->UsableFrames())));
    sweeps[which]->name += fmt::format(" ({})", sweepNames[which]);
  }
  return sweeps;
}

void ReportSweep(Run & run, const Sweep & sweep, int which, const OrthogonalPosingFilter::Summary & summary)
{
  Json frames = Json::array();
  std::vector<double> uncertainties;
  for (const auto & fit : summary.frames[which])
  {
    const Frame & frame = sweep.frames[fit.frame];
    frames.push_back({ { "frame", fit.frame },
                       { "file", OrNull(sweep.FileOf(fit.frame)) },
                       { "used", frame.IsUsable() },
                       { "crossings", fit.crossings },
                       { "residual_grey", fit.residualGrey },
                       { "agreement", fit.agreement },
                       { "uncertainty_mm", OrNull(fit.uncertaintyMm) } });
    if (fit.uncertaintyMm)
    {
      uncertainties.push_back(*fit.uncertaintyMm);
    }
  }
  run.Account(sweep);
  run.result[sweepNames[which]] = { { "image_area", ListOf(sweep.mask.bounds) },
                                    { "backwards", summary.backwards[which] },
                                    { "span_mm", summary.spanMm[which] },
                                    { "frames", frames } };
  const auto sure =
    uncertainties.empty() ? "" : fmt::format(", placed to about {:.2f} mm", Summarise(uncertainties).rms);
  run.Conclude(fmt::format("{}: {} frames over {:.1f} mm{}{}. The image area is --crop {}.", sweep.name,
                           sweep.PosedFrames().size(), summary.spanMm[which],
                           summary.backwards[which] ? ", backwards" : "", sure,
                           fmt::join(ListOf(sweep.mask.bounds).get<std::vector<int>>(), ",")));
}

void AddFitPlots(HtmlReport & page, const OrthogonalPosingFilter::Summary & summary)
{
  Plot residuals{ .title = "How each frame differs from those that cross it.",
                  .xLabel = "frame",
                  .yLabel = "grey levels RMS",
                  .fromZero = true };
  Plot uncertainties{
    .title = "The uncertainty of each frame's place.", .xLabel = "frame", .yLabel = "mm", .fromZero = true
  };
  for (int which = 0; which < 2; ++which)
  {
    residuals.series.push_back({ sweepNames[which], {}, true });
    uncertainties.series.push_back({ sweepNames[which], {}, true });
    for (const auto & fit : summary.frames[which])
    {
      residuals.series.back().points.emplace_back(fit.frame, fit.residualGrey);
      uncertainties.series.back().points.emplace_back(fit.frame, fit.uncertaintyMm.value_or(NAN));
    }
  }
  page.Section("The fit");
  page.Add(residuals);
  page.Add(uncertainties);
}

void RunFuse(Run & run)
{
  const auto & arguments = run.arguments;
  const auto method = arguments.Choice("method", FusionMethodNames()).value_or(FusionMethod::Joint);
  const auto type = arguments.Choice("type", PixelTypeNames());
  const Path output = StageOutput(run, "output", RequireVolumeFormat);
  const auto posesOutput = StageOutputIfAsked(run, "poses-out", RequireTableFormat);
  const FusionOptions fusing{ method == FusionMethod::Joint ? Blend::ByError : Blend::ByDistance, ReadGridFlags(run) };
  const SweepInput input(run);
  const auto sweeps = ReadSweeps(run, input);

  const auto posing = OrthogonalPosingFilter::New();
  posing->SetTransversal(sweeps[0]);
  posing->SetLongitudinal(sweeps[1]);
  posing->SetOptions(
    { { input.RequirePixelSize(*sweeps[0]), input.RequirePixelSize(*sweeps[1]) }, method, arguments.Has("mirror") });
  UpdateWithProgress(*posing, run.ProgressBar("Placing the frames"));
  const std::array posed{ posing->GetTransversalOutput(), posing->GetLongitudinalOutput() };
  const auto & summary = posing->GetSummary();
  run.result = { { "output", arguments.Require("output") },
                 { "method", FusionMethodNames().WordFor(method) },
                 { "frames_used", posed[0]->PosedFrames().size() + posed[1]->PosedFrames().size() },
                 { "agreement", summary.agreement },
                 { "mismatch", summary.mismatch },
                 { "mutual_information_before_bits", summary.bitsBefore },
                 { "mutual_information_after_bits", summary.bitsAfter } };
  run.Warn(summary.warnings);
  PoseTable poses;
  for (int which = 0; which < 2; ++which)
  {
    ReportSweep(run, *posed[which], which, summary);
    std::ranges::copy(PosesOf(*posed[which], sweepNames[which]), std::back_inserter(poses));
  }
  if (posesOutput)
  {
    WritePoseTable(poses, *posesOutput);
  }

  const auto fusion = FusionFilter::New();
  fusion->SetTransversal(posed[0]);
  fusion->SetLongitudinal(posed[1]);
  fusion->SetOptions(fusing);
  UpdateWithProgress(*fusion, run.ProgressBar("Fusing"));
  if (auto * page = run.Page())
  {
    AddVolumePictures(*page, *fusion->GetOutput());
    AddSweepPlots(*page, std::array<Sweep::Pointer, 2>{ posed[0], posed[1] });
    AddFitPlots(*page, summary);
  }
  WriteVolume(*fusion->GetOutput(), output,
              { .type = type.value_or(sweeps[0]->Format().type),
                .compress = !arguments.Has("no-compress"),
                .progress = run.ProgressBar("Writing") });
  run.Conclude(
    fmt::format("Crossing frames agree by {:.2f}. The sweeps' mutual information went from {:.2f} to {:.2f} bits.",
                summary.agreement, summary.bitsBefore, summary.bitsAfter));
  run.Conclude(
    fmt::format("Wrote {}: {}.", arguments.Require("output"), ReportGrid(run, Grid::Of(*fusion->GetOutput()))));
}
} // namespace

Command FuseCommand()
{
  const FlagGroup input{
    "Input",
    { { "transversal", "SWEEP", "The frames across the vessel." },
      { "longitudinal", "SWEEP", "The frames along it." },
      PixelSizeFlag(),
      { "mirror", "",
        "Transversal columns, depth and longitudinal columns are left-handed. The images cannot tell. Default: "
        "right-handed." },
      { "method", "joint|sequential",
        "joint solves all poses together where the frames cross. sequential aligns neighbours, registers the two "
        "volumes and slides each frame along its sweep; it is less exact. Default: joint." } }
  };
  const FlagGroup output{ "Output",
                          { VolumeOutputFlag(),
                            { "poses-out", "TABLE", "Also write each frame's pose, as CSV." },
                            TypeFlag(),
                            NoCompressFlag(),
                            ReportFlag() } };
  return { .name = "fuse",
           .summary = "Builds a volume from two untracked sweeps at right angles.",
           .operands = "(--transversal SWEEP --longitudinal SWEEP | MIXED-FOLDER) -o VOLUME",
           .description = "Each sweep is about 8 to 25 stills in their order, at any steps and in either direction. "
                          "The ultrasound image is found on the screen, and a mixed folder is sorted.",
           .flags = { input, output, GridFlags("the pixel size"), ScreenFlags(), FilterFlags() },
           .example = "--transversal across --longitudinal along --pixel-size 0.15 -o volume.nrrd",
           .run = RunFuse };
}
} // namespace sono
