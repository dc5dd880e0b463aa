#include "sonoCompound.h"

#include "sonoCorrections.h"
#include "sonoGate.h"
#include "sonoOverlapReport.h"
#include "sonoReconstructionSettings.h"
#include "sonoReportFigures.h"
#include "sonoResultFiles.h"
#include "sonoSpeckleTracking.h"
#include "sonoStoredCompounding.h"
#include "sonoStoredVolumeFile.h"

namespace sono
{
namespace
{
PixelType CommonTypeOf(std::span<const Sweep::Pointer> sweeps)
{
  const auto type = sweeps[0]->Format().type;
  return std::ranges::all_of(sweeps, [&](const auto & sweep) { return sweep->Format().type == type; })
           ? type
           : PixelType::Float;
}

using SweepsByPhase = std::vector<std::vector<Sweep::Pointer>>;

/** The first phase with the frames of all counted, and every phase's volume on its grid. */
std::pair<Reconstruction, std::vector<Volume::Pointer>> ReconstructPhases(const SweepsByPhase & phases,
                                                                          ReconstructionOptions options,
                                                                          const Progress & progress)
{
  Reconstruction first;
  std::vector<Volume::Pointer> volumes;
  const auto shareOf = [&](std::size_t done) { return static_cast<double>(done) / static_cast<double>(phases.size()); };
  for (const auto & sweeps : phases)
  {
    const auto built =
      Reconstruct(sweeps, options, PartOf(progress, shareOf(volumes.size()), shareOf(volumes.size() + 1)));
    if (volumes.empty())
    {
      first = built;
    }
    else
    {
      first.summary.framesUsed += built.summary.framesUsed;
      std::ranges::copy(built.summary.warnings, std::back_inserter(first.summary.warnings));
    }
    volumes.emplace_back(built.volume);
    options.compounding.grid.exactly = Grid::Of(*built.volume);
  }
  return { first, volumes };
}

struct PreparedPhases
{
  SweepsByPhase greys;
  SweepsByPhase flows; // the same frames
};

std::vector<Sweep::Pointer> CorrectedSweeps(Job & job, SweepInput & input, const std::vector<SweepSource> & sources,
                                            const CompoundOptions & options)
{
  std::vector<Sweep::Pointer> stored;
  std::ranges::for_each(sources, [&](const SweepSource & source)
                        { std::ranges::copy(input.OpenAll(source), std::back_inserter(stored)); });
  auto sweeps = PoseAndClipAll(job, input, stored, options.corrections);
  const bool needsTimes =
    input.Poses().UsedTimes() || options.input.gate || options.phases > 1 || options.corrections.findLatency;
  if (Retimes(options.input) && !needsTimes)
  {
    job.Warn("The frames' times are not used for the volume, since each frame has its pose.");
  }
  for (Sweep::Pointer & sweep : sweeps)
  {
    if (options.dejitter || options.speckle.IsGiven())
    {
      sweep = TrackBySpeckle(job, sweep, options.speckle,
                             { .pixelSizeMm = sweep->PosedPixelSizeMm(), .sensor = SensorKind::Position });
    }
  }
  return CorrectAndCheck(job, sweeps, options.corrections);
}

void AddSweep(const SweepInput & input, const Gate & gate, const CompoundOptions & options, Sweep * clipped,
              PreparedPhases & prepared)
{
  const auto greyPart = options.flow ? std::optional(DopplerPart::Tissue) : std::nullopt;
  const auto flowPart = options.input.doppler == DopplerPart::SignedFlow ? DopplerPart::SignedFlow : DopplerPart::Flow;
  const auto phases = gate.Phases(input.Filter(clipped, greyPart));
  const auto flow = options.flow ? input.Filter(clipped, flowPart) : phases[0];
  prepared.greys.resize(phases.size());
  prepared.flows.resize(phases.size());
  for (std::size_t phase = 0; phase < phases.size(); ++phase)
  {
    prepared.greys[phase].push_back(phases[phase]);
    const auto gatedFlow = flow->Copy();
    gatedFlow->frames = phases[phase]->frames;
    prepared.flows[phase].push_back(gatedFlow);
  }
}

struct PreparedCompounding
{
  ReconstructionOptions reconstruction;
  PreparedPhases phases;
};

PreparedCompounding PrepareCompounding(Job & job, const std::vector<SweepSource> & sweeps,
                                       const CompoundOptions & options)
{
  if (sweeps.empty())
  {
    throw OptionError("Name a sweep.");
  }
  RejectTogether(options.phases > 1 && options.coverage, "phases", "coverage");
  SweepInput input(job, options.input);
  auto reconstruction = ReconstructionOptionsOf(job, input, options.grid, options.method);
  reconstruction.compounding.keepCoverage = options.coverage || job.Page();
  reconstruction.markHoles = options.markHoles;
  const Gate gate(job, options.input.gate, options.phases);

  PreparedPhases prepared;
  for (const auto & sweep : CorrectedSweeps(job, input, sweeps, options))
  {
    AddSweep(input, gate, options, sweep, prepared);
  }
  return { reconstruction, prepared };
}

void ReportVolume(Job & job, const PreparedCompounding & prepared, const Grid & grid,
                  const CompoundingFilter::Summary & summary)
{
  job.Warn(summary.warnings);
  std::ranges::for_each(prepared.phases.greys[0],
                        [&](const Sweep * sweep) { WarnOfHaste(job, *sweep, grid.spacingMm.maxCoeff()); });
  job.figures["method"] = CompoundingMethodNames().WordFor(prepared.reconstruction.compounding.method);
  job.figures["frames_used"] = summary.framesUsed;
  job.figures.update(FiguresOf(grid));
  job.figures["voxels_with_value"] = summary.knownVoxels;
  job.figures["holes_filled"] = summary.filledVoxels;
  job.figures["largest_bridged_gap_mm"] = summary.largestBridgedGapMm;
}

CompoundResult CompoundInFloats(Job & job, const PreparedCompounding & prepared, const CompoundOptions & options)
{
  const auto & [greys, flowSweeps] = prepared.phases;
  const auto [built, phases] = ReconstructPhases(greys, prepared.reconstruction, job.ProgressBar("Compounding"));
  ReportVolume(job, prepared, Grid::Of(*built.volume), built.summary);
  if (auto * page = job.Page())
  {
    AddVolumePictures(*page, *built.volume);
    AddCoveragePictures(*page, *built.coverage);
    AddSweepPlots(*page, greys[0]);
  }

  std::vector<Volume::Pointer> flows;
  if (options.flow)
  {
    auto reconstruction = prepared.reconstruction;
    reconstruction.compounding.grid.exactly = Grid::Of(*built.volume);
    reconstruction.compounding.rejectBelow.reset();
    flows = ReconstructPhases(flowSweeps, reconstruction, job.ProgressBar("Compounding the flow")).second;
  }
  return { job.Found(),
           built.volume,
           phases,
           flows,
           options.coverage ? built.coverage : nullptr,
           greys[0],
           CommonTypeOf(greys[0]),
           CommonTypeOf(flowSweeps[0]) };
}
} // namespace

CompoundResult Compound(const std::vector<SweepSource> & sweeps, const CompoundOptions & options, Context & context)
{
  Job job(context);
  return CompoundInFloats(job, PrepareCompounding(job, sweeps, options), options);
}

std::pair<CompoundResult, Grid> CompoundAndWrite(const std::vector<SweepSource> & sweeps,
                                                 const CompoundOptions & options, const VolumeDestination & destination,
                                                 Context & context)
{
  Job job(context);
  const auto prepared = PrepareCompounding(job, sweeps, options);
  const auto & greys = prepared.phases.greys[0];
  const auto writing = destination.writing(greys, CommonTypeOf(greys));
  const auto & path = destination.path;
  const bool goesToFileAlone = path && !destination.inResult && options.phases == 1 && !options.flow;
  const auto stored =
    goesToFileAlone ? ReconstructStored(greys, prepared.reconstruction, writing.type, job.ProgressBar("Compounding"))
                    : std::nullopt;
  if (stored)
  {
    ReportVolume(job, prepared, stored->volume.GetGrid(), stored->summary);
    WriteStoredVolume(stored->volume, *path, writing);
    CompoundResult result{ job.Found() };
    result.sweeps = greys;
    result.type = CommonTypeOf(greys);
    return { result, stored->volume.GetGrid() };
  }
  const auto result = CompoundInFloats(job, prepared, options);
  if (path)
  {
    WritePhases(std::vector<Volume::ConstPointer>(result.phases.begin(), result.phases.end()), *path, writing);
  }
  return { result, Grid::Of(*result.volume) };
}
} // namespace sono
