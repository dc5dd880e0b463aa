#include "sonoCommand.h"
#include "sonoDiastoleFilter.h"
#include "sonoFusionFilter.h"
#include "sonoFusionReport.h"
#include "sonoMarkRemovalFilter.h"
#include "sonoPoseTableFile.h"
#include "sonoReconstructionFlags.h"
#include "sonoReportFigures.h"
#include "sonoSharedFlags.h"
#include "sonoStoredVolumeFile.h"
#include "sonoSweepInput.h"
#include "sonoSweepSorting.h"

namespace sono
{
namespace
{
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
    run.Conclude(fmt::format("Took as {}: {} frames of {} x {} pixels ({}).", orthogonalNames[which],
                             sweeps[which]->UsableFrames().size(), sweeps[which]->Format().columns,
                             sweeps[which]->Format().rows, DescribeRanges(sweeps[which]->UsableFrames())));
    sweeps[which]->name += fmt::format(" ({})", orthogonalNames[which]);
  }
  return sweeps;
}

Sweep::Pointer WithoutMarks(Run & run, const Sweep::Pointer & sweep)
{
  if (run.arguments.Has("keep-marks"))
  {
    return sweep;
  }
  const auto filter = MarkRemovalFilter::New();
  filter->SetInput(sweep);
  UpdateWithProgress(*filter, run.ProgressBar("Looking for marks"));
  if (!filter->GetMarkedFrames().empty())
  {
    run.Conclude(fmt::format("{}: painted over marks or colour in frame {}.", sweep->name,
                             DescribeRanges(filter->GetMarkedFrames())));
  }
  return filter->GetOutput()->Copy();
}

Vector2 PixelSizeOf(const Run & run, const SweepInput & input, const Sweep & sweep, int which)
{
  const auto own = run.arguments.Sizes(fmt::format("{}-pixel-size", orthogonalNames[which]), 2);
  return own ? Vector2(own->data()).cwiseQuotient(PixelSizeMm(sweep.recording->storedToImage))
             : input.RequirePixelSize(sweep);
}

/** Stills are too few to leave any out. */
Sweep::Pointer AtOnePhase(Run & run, const Sweep::Pointer & posed, int which, bool isClip)
{
  Json & result = run.result[orthogonalNames[which]];
  result["pulse_per_minute"] = nullptr;
  if (!isClip || run.arguments.Has("all-phases"))
  {
    return posed;
  }
  const auto filter = DiastoleFilter::New();
  filter->SetInput(posed);
  UpdateWithProgress(*filter, run.ProgressBar("Looking for the pulse"));
  const auto & [beatsPerMinute, whyWhole] = filter->GetSummary();
  result["pulse_per_minute"] = OrNull(beatsPerMinute);
  const auto message =
    whyWhole
      ? fmt::format("{}: all frames go into the volume, at any phase of the heart, since {}.", posed->name, *whyWhole)
      : fmt::format("{}: the pulse is {:.0f} a minute, and the volume shows diastole.", posed->name, *beatsPerMinute);
  whyWhole && beatsPerMinute ? run.Warn(message) : run.Conclude(message);
  run.Account(*filter->GetOutput());
  return filter->GetOutput()->Copy();
}

void RunFuse(Run & run)
{
  const auto & arguments = run.arguments;
  const auto method = arguments.Choice("method", FusionMethodNames()).value_or(FusionMethod::Joint);
  const auto type = arguments.Choice("type", PixelTypeNames());
  const auto angleDeg =
    arguments.Between("angle", OrthogonalPosingFilter::leastAngleDeg, 180 - OrthogonalPosingFilter::leastAngleDeg);
  if (angleDeg && method != FusionMethod::Joint)
  {
    throw UsageError("--angle is for --method joint.");
  }
  const Path output = StageOutput(run, "output", RequireVolumeFormat);
  const auto posesOutput = StageOutputIfAsked(run, "poses-out", RequireTableFormat);
  const GridOptions wantedGrid = ReadGridFlags(run);
  const SweepInput input(run);
  const auto sweeps = ReadSweeps(run, input);
  const std::array pixelSizesMm{ PixelSizeOf(run, input, *sweeps[0], 0), PixelSizeOf(run, input, *sweeps[1], 1) };

  const auto posing = OrthogonalPosingFilter::New();
  posing->SetTransversal(WithoutMarks(run, sweeps[0]));
  posing->SetLongitudinal(WithoutMarks(run, sweeps[1]));
  posing->SetOptions({ pixelSizesMm, method, arguments.Has("mirror"), angleDeg });
  UpdateWithProgress(*posing, run.ProgressBar("Placing the frames"));
  const std::array<Sweep::Pointer, 2> posed{ posing->GetTransversalOutput(), posing->GetLongitudinalOutput() };
  if (posesOutput)
  {
    PoseTable poses = PosesOf(*posed[0], orthogonalNames[0]);
    std::ranges::copy(PosesOf(*posed[1], orthogonalNames[1]), std::back_inserter(poses));
    WritePoseTable(poses, *posesOutput);
  }
  run.result = { { "output", arguments.Require("output") }, { "method", FusionMethodNames().WordFor(method) } };
  ReportPosing(run, posed, posing->GetSummary());

  const auto & isClip = posing->GetSummary().isClip;
  const std::array resting{ AtOnePhase(run, posed[0], 0, isClip[0]), AtOnePhase(run, posed[1], 1, isClip[1]) };
  run.result["frames_placed"] = posed[0]->PosedFrames().size() + posed[1]->PosedFrames().size();
  run.result["frames_used"] = resting[0]->PosedFrames().size() + resting[1]->PosedFrames().size();
  const auto fusion = FusionFilter::New();
  fusion->SetTransversal(resting[0]);
  fusion->SetLongitudinal(resting[1]);
  fusion->SetOptions(
    { method == FusionMethod::Joint ? Blend::ByError : Blend::ByDistance, wantedGrid, posing->GetSummary().agreement });
  const VolumeWriteOptions writing{ .type = type.value_or(sweeps[0]->Format().type),
                                    .compress = !arguments.Has("no-compress"),
                                    .progress = run.ProgressBar("Writing") };
  Grid grid;
  if (auto * page = run.Page())
  {
    UpdateWithProgress(*fusion, run.ProgressBar("Fusing"));
    AddVolumePictures(*page, *fusion->GetOutput());
    WriteVolume(*fusion->GetOutput(), output, writing);
    grid = Grid::Of(*fusion->GetOutput());
  }
  else
  {
    const StoredVolume volume = fusion->FuseStored(writing.type, run.ProgressBar("Fusing"));
    WriteStoredVolume(volume, output, writing);
    grid = volume.GetGrid();
  }
  run.Conclude(fmt::format("Wrote {}: {}.", arguments.Require("output"), ReportGrid(run, grid)));
}
} // namespace

Command FuseCommand()
{
  const FlagGroup input{
    "Input",
    { { "transversal", "SWEEP", "The frames across the vessel." },
      { "longitudinal", "SWEEP", "The frames along it." },
      PixelSizeFlag(),
      { "transversal-pixel-size", "MM", "Of that sweep alone, as --pixel-size." },
      { "longitudinal-pixel-size", "MM", "Of that sweep alone, as --pixel-size." },
      { "frame-rate", "HZ", "Of clips whose files have no times. Only the pulse needs it." },
      { "angle", "DEGREES",
        "At which the sweeps cross, from 45 to 135. Default: what the probe's path shows, else 90." },
      { "keep-marks", "", "Do not paint over calipers, Doppler boxes and colour." },
      { "all-phases", "", "Use all frames of a clip. Default: those of diastole, if the images show a pulse." },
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
  return {
    .name = "fuse",
    .summary = "Builds a volume from two untracked sweeps that cross.",
    .operands = "(--transversal SWEEP --longitudinal SWEEP | MIXED-FOLDER) -o VOLUME",
    .description =
      "Each sweep is 8 or more stills in their order, at any steps, or a clip that may pause and turn back. Either may "
      "run in either direction. If the images do not show where the frames belong, no volume is written. "
      "The ultrasound image is found on the screen, and a mixed folder is sorted.",
    .flags = { input, output, GridFlags("the pixel size"), ScreenFlags(), FilterFlags() },
    .example = "--transversal across --longitudinal along --pixel-size 0.15 -o volume.nrrd",
    .run = RunFuse
  };
}
} // namespace sono
