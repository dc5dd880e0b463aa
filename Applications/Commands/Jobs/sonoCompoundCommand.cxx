#include "sonoCommand.h"
#include "sonoGatingFlags.h"
#include "sonoInputFlags.h"
#include "sonoPlusFlags.h"
#include "sonoPoseTableFile.h"
#include "sonoReconstructionFlags.h"
#include "sonoReconstructionSettings.h"
#include "sonoResultFiles.h"
#include "sonoSweepNames.h"

namespace sono
{
namespace
{
CompoundOptions ReadCompoundFlags(const Arguments & arguments)
{
  return { .input = ReadInputFlags(arguments),
           .grid = ReadGridFlags(arguments),
           .method = ReadMethodFlags(arguments),
           .phases = static_cast<std::size_t>(arguments.Integer("phases", 2, 100).value_or(1)),
           .dejitter = arguments.Has("dejitter"),
           .speckle = arguments.Given<FileOr<SpeckleCurves>>("speckle"),
           .flow = arguments.Has("flow"),
           .coverage = arguments.Has("coverage") || arguments.Has("output-volume-accumulation-file"),
           .corrections = ReadCorrectionFlags(arguments) };
}

std::any RunCompound(Run & run)
{
  const auto sweeps = SweepOperands(run.arguments);
  const auto options = ReadCompoundFlags(run.arguments);
  const VolumeWriter writer(run);
  const auto output = run.MainOutput("output", RequireVolumeFormat);
  const auto flowOutput = run.Output("flow", RequireVolumeFormat);
  const auto coverageOutput = run.Output("coverage", RequireVolumeFormat);
  const auto posesOutput = run.Output("poses-out", RequireTableFormat);
  const PlusOutputs plusOutputs(run);

  const auto writing = [&](std::span<const Sweep::Pointer> used, PixelType type)
  {
    auto chosen = writer.OptionsFor(type);
    chosen.fields = plusOutputs.FieldsToKeep(*used[0]);
    return chosen;
  };
  const auto [result, grid] =
    CompoundAndWrite(sweeps, options, { output, writing, run.frontEnd.TakesResults() }, run.context);

  writer.Write(result.flows, flowOutput, result.flowType);
  writer.WriteFloats(result.coverage, coverageOutput);
  if (posesOutput)
  {
    WritePoseTable(PosesOfAll(result.sweeps), *posesOutput);
  }
  plusOutputs.Write(result);
  run.Wrote("output", fmt::format("{}, from {} frames by {}", Describe(grid), result.figures["frames_used"].dump(),
                                  result.figures["method"].get<std::string>()));
  run.Take(result);
  return result;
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
      { "poses-out", "TABLE", "Also write the poses that were used, with each sweep named as its file." },
      NegateFlag(),
      NoCompressFlag(),
      ReportFlag() }
  };
  FlagGroup corrections = CorrectionFlags();
  corrections.flags.push_back(
    { "dejitter", "", "Take the tracker's jitter out of a dense sweep, by the motion of its speckle." });
  corrections.flags.push_back(
    { "speckle", "CURVES.json", "The same with the curves of calibrate speckle, instead of a usual beam." });
  return {
    .name = "compound",
    .summary = "Builds a volume from tracked sweeps.",
    .operands = "SWEEP... -o VOLUME",
    .description =
      "The default method needs no tuning: it averages where frames are dense and interpolates where they are sparse, "
      "within the swept region only. A configuration with reconstruction settings replaces the defaults with PLUS's.",
    .flags = { output, CorrectingPosingFlags(), LogFlags(), MotorFlags(), TimeFlags(), corrections,
               GridFlags(boundedSpacing), MethodFlags(), ClippingFlags(), FilterFlags(), GatingFlags(true),
               PlusFlags() },
    .example = "sweep.igs.mha --config probe.xml --spacing 0.3 -o volume.nrrd",
    .run = RunCompound
  };
}
} // namespace sono
