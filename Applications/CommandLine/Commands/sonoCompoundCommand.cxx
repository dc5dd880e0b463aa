#include "sonoCommand.h"
#include "sonoGatingFlags.h"
#include "sonoReconstructionFlags.h"
#include "sonoReportFigures.h"
#include "sonoSpeckleTracking.h"
#include "sonoSweepInput.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
std::vector<std::string> SweepOperands(const Arguments & arguments)
{
  auto paths = arguments.Operands();
  std::ranges::copy(arguments.Words("source-seq-file"), std::back_inserter(paths));
  if (paths.empty())
  {
    throw UsageError("Name a sweep.");
  }
  return paths;
}

PixelType CommonTypeOf(std::span<const Sweep::Pointer> sweeps)
{
  const auto type = sweeps[0]->Format().type;
  return std::ranges::all_of(sweeps, [&](const auto & sweep) { return sweep->Format().type == type; })
           ? type
           : PixelType::Float;
}

Fields FieldsToKeep(Run & run, const Sweep & sweep)
{
  Fields kept;
  for (const auto & key : run.arguments.Words("save-custom-headers"))
  {
    const auto & fields = sweep.recording->fields;
    const auto field = std::ranges::find(fields, key, &Fields::value_type::first);
    if (field == fields.end() || ExtensionOf(run.arguments.Require("output")).starts_with(".nii"))
    {
      run.Warn(fmt::format("The field {} is not kept: {}.", key,
                           field == fields.end() ? sweep.name + " has none" : "NIfTI has no room for it"));
    }
    else
    {
      kept.push_back(*field);
    }
  }
  return kept;
}

/** Each frame as a volume of one slice at its place in the world, in files numbered after `pattern`. */
void WritePosedFrames(std::span<const Sweep::Pointer> sweeps, const Path & pattern, VolumeWriteOptions options)
{
  const auto name = pattern.filename().string();
  const std::size_t dot = name.size() - ExtensionOf(pattern).size();
  std::size_t framesBefore = 0;
  for (const auto & sweep : sweeps)
  {
    options.type = sweep->Format().type;
    for (const std::size_t index : sweep->PosedFrames())
    {
      const Pose & pose = *sweep->frames[index].imageToWorld;
      const auto slice = MakeVolume({ { sweep->Format().columns, sweep->Format().rows, 1 },
                                      pose.linear().colwise().norm(),
                                      pose.translation(),
                                      pose.linear().colwise().normalized() });
      std::ranges::copy(sweep->pixels->ReadGrey(index).values, slice->GetBufferPointer());
      WriteVolume(*slice,
                  pattern.parent_path() /
                    fmt::format("{}_{}{}", name.substr(0, dot), framesBefore + index, name.substr(dot)),
                  options);
    }
    framesBefore += sweep->frames.size();
  }
}

void Report(Run & run, const Reconstruction & built, CompoundingMethod method)
{

  const auto output = run.arguments.Require("output");
  run.Warn(built.summary.warnings);
  run.result["output"] = output;
  run.result["method"] = CompoundingMethodNames().WordFor(method);
  run.result["frames_used"] = built.summary.framesUsed;
  const auto grid = ReportGrid(run, Grid::Of(*built.volume));
  run.result["voxels_with_value"] = built.summary.knownVoxels;
  run.result["holes_filled"] = built.summary.filledVoxels;
  run.result["largest_bridged_gap_mm"] = built.summary.largestBridgedGapMm;
  run.Conclude(fmt::format("Wrote {}: {}, from {} frames by {}.", output, grid, built.summary.framesUsed,
                           CompoundingMethodNames().WordFor(method)));
}

using SweepsByPhase = std::vector<std::vector<Sweep::Pointer>>;

/** The first phase with the frames of all counted, and every phase's volume on its grid. */
std::pair<Reconstruction, std::vector<Volume::ConstPointer>> ReconstructPhases(const SweepsByPhase & phases,
                                                                               ReconstructionOptions options,
                                                                               const Progress & progress)
{
  Reconstruction first;
  std::vector<Volume::ConstPointer> volumes;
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

void RunCompound(Run & run)
{
  const auto & arguments = run.arguments;
  const auto paths = SweepOperands(arguments);
  const auto type = arguments.Choice("type", PixelTypeNames());
  for (const char * flag : { "coverage", "output-volume-accumulation-file", "output-frame-file" })
  {
    arguments.RejectTogether("phases", flag);
  }

  const Path output = StageOutput(run, "output", RequireVolumeFormat);
  const auto coverageOutput = StageOutputIfAsked(run, "coverage", RequireVolumeFormat);
  const auto accumulationOutput = StageOutputIfAsked(run, "output-volume-accumulation-file", RequireVolumeFormat);
  const auto framesOutput = StageOutputIfAsked(run, "output-frame-file", RequireVolumeFormat);
  const auto flowOutput = StageOutputIfAsked(run, "flow", RequireVolumeFormat);
  if (arguments.Has("verbose"))
  {
    run.Warn("--verbose is ignored: there are no levels of logging.");
  }

  const SweepInput input(run);
  auto options = ReadReconstructionFlags(run, input.Configuration());
  options.compounding.keepCoverage = coverageOutput || accumulationOutput || run.Page();
  const Gating gating(run);
  SweepsByPhase greys, flows;
  for (const auto & path : paths)
  {
    for (const auto & stored : input.OpenAll(path))
    {
      auto clipped = input.PoseAndClip(stored);
      if (arguments.Has("dejitter") || arguments.Has("speckle"))
      {
        clipped =
          TrackBySpeckle(run, clipped, { .pixelSizeMm = clipped->PosedPixelSizeMm(), .sensor = SensorKind::Position });
      }
      const auto phases =
        gating.Phases(input.Filter(clipped, flowOutput ? std::optional(DopplerPart::Tissue) : std::nullopt));
      const auto flow = flowOutput ? input.Filter(clipped, input.Preprocessing().FlowPart()) : phases[0];
      greys.resize(phases.size());
      flows.resize(phases.size());
      for (std::size_t phase = 0; phase < phases.size(); ++phase)
      {
        greys[phase].push_back(phases[phase]);
        flows[phase].emplace_back(flow->Copy())->frames = phases[phase]->frames;
      }
    }
  }
  const auto & sweeps = greys[0];
  const auto [built, volumes] = ReconstructPhases(greys, options, run.ProgressBar("Compounding"));

  if (auto * page = run.Page())
  {
    AddVolumePictures(*page, *built.volume);
    AddCoveragePictures(*page, *built.coverage);
    AddSweepPlots(*page, sweeps);
  }
  const VolumeWriteOptions writing{ .compress = !arguments.Has("no-compress"), .progress = run.ProgressBar("Writing") };
  WritePhases(
    volumes, output,
    { type.value_or(CommonTypeOf(sweeps)), writing.compress, FieldsToKeep(run, *sweeps[0]), writing.progress });
  if (coverageOutput)
  {
    WriteVolume(*built.coverage, *coverageOutput, writing);
  }
  if (accumulationOutput)
  {
    // To PLUS, 0 is a hole.
    std::ranges::for_each(VoxelsOf(*built.coverage),
                          [](float & weight) { weight = weight > 0 ? std::max(1.0F, 256 * weight) : 0; });
    WriteVolume(*built.coverage, *accumulationOutput, { PixelType::UInt16, writing.compress, {}, writing.progress });
  }
  if (flowOutput)
  {
    options.compounding.grid.exactly = Grid::Of(*built.volume);
    options.compounding.rejectBelow.reset();
    WritePhases(ReconstructPhases(flows, options, run.ProgressBar("Compounding the flow")).second, *flowOutput,
                { type.value_or(CommonTypeOf(flows[0])), writing.compress, {}, writing.progress });
  }
  if (framesOutput)
  {
    WritePosedFrames(sweeps, *framesOutput, writing);
  }
  Report(run, built, options.compounding.method);
}
} // namespace

Command CompoundCommand()
{
  Flag volume = VolumeOutputFlag();
  volume.aliases.emplace_back("output-volume-file");
  const FlagGroup output{
    "Output",
    { volume,
      TypeFlag(),
      { "flow", "VOLUME",
        "Take the Doppler colour out of the grey, and write it as a second volume on the same grid." },
      { "coverage", "VOLUME", "Also write how much data each voxel rests on." },
      NegateFlag(),
      NoCompressFlag(),
      ReportFlag() }
  };
  const FlagGroup plus{ "As in PLUS's VolumeReconstructor",
                        { { "source-seq-file", "SWEEP", "The same as naming the sweep.", { "img-seq-file" } },
                          { "output-volume-accumulation-file",
                            "VOLUME",
                            "The coverage times 256, in 16 bits.",
                            { "output-volume-alpha-file" } },
                          { "output-frame-file", "VOLUME",
                            "Also write each frame as a slice at its place, with its number added to this name." },
                          { "save-custom-headers", "KEY...",
                            "Copy these fields of the sweep's header to the volume's." },
                          { "verbose", "LEVEL", "Has no effect." } } };
  FlagGroup posing = PosingFlags();
  posing.flags.push_back(
    { "dejitter", "", "Take the tracker's jitter out of a dense sweep, by the motion of its speckle." });
  posing.flags.push_back(
    { "speckle", "CURVES.json", "The same with the curves of calibrate speckle, instead of a usual beam." });
  return {
    .name = "compound",
    .summary = "Builds a volume from tracked sweeps.",
    .operands = "SWEEP... -o VOLUME",
    .description =
      "The default method needs no tuning: it averages where frames are dense and interpolates where they are sparse, "
      "within the swept region only. A configuration with reconstruction settings replaces the defaults with PLUS's.",
    .flags = { output, posing, TimeFlags(), GridFlags(boundedSpacing), MethodFlags(), ClippingFlags(), FilterFlags(),
               GatingFlags(true), plus },
    .example = "sweep.igs.mha --config probe.xml --spacing 0.3 -o volume.nrrd",
    .run = RunCompound
  };
}
} // namespace sono
