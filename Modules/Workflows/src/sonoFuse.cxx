#include "sonoFuse.h"

#include "sonoDiastoleFilter.h"
#include "sonoFrameList.h"
#include "sonoFusionReport.h"
#include "sonoMarkRemovalFilter.h"
#include "sonoReconstructionSettings.h"
#include "sonoReportFigures.h"
#include "sonoResultFiles.h"
#include "sonoStoredFusion.h"
#include "sonoStoredVolumeFile.h"
#include "sonoSweepSorting.h"

namespace sono
{
namespace
{
using SweepPair = std::array<Sweep::Pointer, 2>;

void CheckFuseOptions(const Job & job, const FuseOptions & options)
{
  if (options.angleDeg && options.method != FusionMethod::Joint)
  {
    throw OptionError("`angleDeg` is for `method=joint`.");
  }
  RejectGate(options.input);
  GridOptionsOf(job, options.grid); // so that a wrong one shows before the long work
}

Sweep::Pointer WithoutMarks(Job & job, const Sweep::Pointer & sweep)
{
  const auto filter = MarkRemovalFilter::New();
  filter->SetInput(sweep);
  UpdateWithProgress(*filter, job.ProgressBar("Looking for marks"));
  if (!filter->GetMarkedFrames().empty())
  {
    job.Conclude(
      fmt::format("{}: painted over marks or colour in {}.", sweep->name, DescribeFrames(filter->GetMarkedFrames())));
  }
  return filter->GetOutput()->Copy();
}

Vector2 PixelSizeOf(const SweepInput & input, const Sweep & sweep, const std::optional<Vector2> & ownMm)
{
  return ownMm ? ownMm->cwiseQuotient(PixelSizeMm(sweep.recording->storedToImage)) : input.RequirePixelSize(sweep);
}

Sweep::Pointer AtOnePhase(Job & job, const Sweep::Pointer & posed, int which, bool wanted)
{
  Json & result = job.figures[orthogonalNames[which]];
  result["pulse_per_minute"] = nullptr;
  if (!wanted)
  {
    return posed;
  }
  const auto filter = DiastoleFilter::New();
  filter->SetInput(posed);
  UpdateWithProgress(*filter, job.ProgressBar("Looking for the pulse"));
  const auto & [beatsPerMinute, whyWhole] = filter->GetSummary();
  result["pulse_per_minute"] = OrNull(beatsPerMinute);
  const auto message =
    whyWhole
      ? fmt::format("{}: all frames go into the volume, at any phase of the heart, since {}.", posed->name, *whyWhole)
      : fmt::format("{}: the pulse is {:.0f} a minute, and the volume shows diastole.", posed->name, *beatsPerMinute);
  if (whyWhole && beatsPerMinute) // a pulse shows, and blurs the volume
  {
    job.Warn(message);
  }
  else
  {
    job.Conclude(message);
  }
  job.Account(*filter->GetOutput());
  return filter->GetOutput()->Copy();
}

FuseResult PlaceAndFuse(Job & job, const SweepInput & input, const SweepPair & sweeps, const FuseOptions & options,
                        Context & context)
{
  const PixelType type = sweeps[0]->Format().type;
  const std::array pixelSizesMm{ PixelSizeOf(input, *sweeps[0], options.transversalPixelSizeMm),
                                 PixelSizeOf(input, *sweeps[1], options.longitudinalPixelSizeMm) };
  const auto posing = OrthogonalPosingFilter::New();
  posing->SetTransversal(options.keepMarks ? sweeps[0] : WithoutMarks(job, sweeps[0]));
  posing->SetLongitudinal(options.keepMarks ? sweeps[1] : WithoutMarks(job, sweeps[1]));
  posing->SetOptions({ pixelSizesMm, options.method, options.mirror, options.angleDeg });
  UpdateWithProgress(*posing, job.ProgressBar("Placing the frames"));
  const SweepPair placed{ posing->GetTransversalOutput()->Copy(), posing->GetLongitudinalOutput()->Copy() };
  const auto & summary = posing->GetSummary();
  job.figures["method"] = FusionMethodNames().WordFor(options.method);
  ReportPosing(job, placed, summary);

  // Stills are too few to leave any out.
  const SweepPair used{ AtOnePhase(job, placed[0], 0, summary.isClip[0] && !options.allPhases),
                        AtOnePhase(job, placed[1], 1, summary.isClip[1] && !options.allPhases) };
  job.figures["frames_placed"] = placed[0]->PosedFrames().size() + placed[1]->PosedFrames().size();
  job.figures["frames_used"] = used[0]->PosedFrames().size() + used[1]->PosedFrames().size();
  FuseResult fused{ job.Found(), nullptr, placed, used, options.method, summary, type };
  if (!options.posesOnly)
  {
    fused.volume = FusedVolume(fused, options.grid, context);
    fused.figures.update(FiguresOf(Grid::Of(*fused.volume)));
  }
  return fused;
}

FusionFilter::Pointer BlenderOf(const Job & job, const FuseResult & fused, const GridChoice & grid)
{
  auto fusion = FusionFilter::New();
  fusion->SetTransversal(fused.used[0]);
  fusion->SetLongitudinal(fused.used[1]);
  fusion->SetOptions({ fused.method == FusionMethod::Joint ? Blend::ByError : Blend::ByDistance,
                       GridOptionsOf(job, grid), fused.summary.agreement });
  return fusion;
}
} // namespace

PoseTable FuseResult::Poses() const
{
  PoseTable poses = PosesOf(*placed[0], orthogonalNames[0]);
  std::ranges::copy(PosesOf(*placed[1], orthogonalNames[1]), std::back_inserter(poses));
  return poses;
}

FuseResult Fuse(const SweepSource & transversal, const SweepSource & longitudinal, const FuseOptions & options,
                Context & context)
{
  Job job(context);
  CheckFuseOptions(job, options);
  if (std::error_code absent; transversal.file && longitudinal.file &&
                              std::filesystem::equivalent(*transversal.file, *longitudinal.file, absent))
  {
    throw OptionError("Both sweeps are {}. If it holds both kinds of frames, name it alone.",
                      transversal.file->string());
  }
  const SweepInput input(job, options.input);
  const SweepPair sweeps{ input.PrepareUntracked(input.Open(transversal)),
                          input.PrepareUntracked(input.Open(longitudinal)) };
  return PlaceAndFuse(job, input, sweeps, options, context);
}

FuseResult Fuse(const SweepSource & mixed, const FuseOptions & options, Context & context)
{
  Job job(context);
  CheckFuseOptions(job, options);
  const SweepInput input(job, options.input);
  auto groups = input.OpenBySize(mixed);
  std::ranges::transform(groups, groups.begin(), [&](const auto & group) { return input.PrepareUntracked(group); });
  const auto sweeps = SortIntoSweeps(groups);
  for (int which = 0; which < 2; ++which)
  {
    job.Conclude(fmt::format("Took as {}: {} frames of {} x {} pixels ({}).", orthogonalNames[which],
                             sweeps[which]->UsableFrames().size(), sweeps[which]->Format().columns,
                             sweeps[which]->Format().rows, DescribeRanges(sweeps[which]->UsableFrames())));
    sweeps[which]->name += fmt::format(" ({})", orthogonalNames[which]);
  }
  return PlaceAndFuse(job, input, sweeps, options, context);
}

Volume::Pointer FusedVolume(const FuseResult & fused, const GridChoice & grid, Context & context)
{
  const Job job(context);
  const auto fusion = BlenderOf(job, fused, grid);
  UpdateWithProgress(*fusion, job.ProgressBar("Fusing"));
  if (auto * page = job.Page())
  {
    AddVolumePictures(*page, *fusion->GetOutput());
  }
  return fusion->GetOutput();
}

Grid WriteFusedVolume(const FuseResult & fused, const GridChoice & grid, const Path & path,
                      const VolumeWriteOptions & writing, Context & context)
{
  const Job job(context);
  if (fused.volume || job.Page())
  {
    const auto volume = fused.volume ? fused.volume : FusedVolume(fused, grid, context);
    WriteVolume(*volume, path, writing);
    return Grid::Of(*volume);
  }
  const StoredVolume volume = FuseStored(*BlenderOf(job, fused, grid), writing.type, job.ProgressBar("Fusing"));
  WriteStoredVolume(volume, path, writing);
  return volume.GetGrid();
}
} // namespace sono
