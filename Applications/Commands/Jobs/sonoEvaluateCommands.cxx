#include "sonoCommand.h"
#include "sonoEvaluate.h"
#include "sonoInputFlags.h"
#include "sonoLimits.h"
#include "sonoReconstructionFlags.h"

namespace sono
{
namespace
{
std::any RunLeaveOneOut(Run & run)
{
  const auto & arguments = run.arguments;
  const auto sweep = arguments.Operand<SweepSource>("one sweep");
  PredictionOptions options{ ReadInputFlags(arguments), ReadGridFlags(arguments), ReadMethodFlags(arguments) };
  options.trials = arguments.Integer("trials", 1, limits::frames).value_or(options.trials);
  run.Take(EvaluateLeaveOneOut(sweep, options, run.context));
  return {};
}

std::any RunLine(Run & run)
{
  const auto & arguments = run.arguments;
  const auto sweep = arguments.Operand<SweepSource>("one sweep");
  run.Take(EvaluateLine(sweep, { ReadInputFlags(arguments), arguments.Positive("diameter").value_or(0) }, run.context));
  return {};
}

std::any RunSpheres(Run & run)
{
  const auto volume = run.arguments.Operand<VolumeSource>("one volume");
  run.Take(
    EvaluateSpheres(volume, { run.arguments.Given<FileOr<std::vector<Eigen::Vector4d>>>("known") }, run.context));
  return {};
}
} // namespace

Command EvaluateLeaveOneOutCommand()
{
  return { .name = "evaluate leave-one-out",
           .summary = "Measures how well a method predicts frames that it did not get.",
           .operands = "SWEEP",
           .description = "It needs no phantom, so it can rank methods and settings on any recording.",
           .flags = { { "Trials", { { "trials", "N", "How many frames to leave out, one at a time. Default: 20." } } },
                      PosingFlags(),
                      LogFlags(),
                      MotorFlags(),
                      TimeFlags(),
                      GridFlags(boundedSpacing),
                      MethodFlags(),
                      ClippingFlags(),
                      FilterFlags() },
           .example = "sweep.igs.mha --config probe.xml --spacing 0.3 --method voxel-linear",
           .run = RunLeaveOneOut };
}

Command EvaluateLineCommand()
{
  return { .name = "evaluate line",
           .summary = "Measures how far a straight channel's centres lie from a line.",
           .operands = "SWEEP --diameter MM",
           .description = "Scan along the channel with frames that cut across it. Slide and turn the probe as you go: "
                          "errors of calibration and latency show only then.",
           .flags = { { "Channel",
                        { { "diameter", "MM", "The channel's diameter, by which it is told from others." } } },
                      PosingFlags(),
                      LogFlags(),
                      MotorFlags(),
                      TimeFlags(),
                      ClippingFlags(),
                      FilterFlags() },
           .example = "sweep.igs.mha --config probe.xml --diameter 6",
           .run = RunLine };
}

Command EvaluateSpheresCommand()
{
  return {
    .name = "evaluate spheres",
    .summary = "Measures the distances between spheres whose places are known.",
    .operands = "VOLUME --known TABLE",
    .description = "It finds dark or bright spheres in the volume, and matches them to the table by their layout.",
    .flags = { { "Spheres",
                 { { "known", "TABLE",
                     "The columns x, y, z and diameter_mm, in millimetres and in any right-handed coordinates." } } } },
    .example = "volume.mha --known phantom/spheres.csv",
    .run = RunSpheres
  };
}
} // namespace sono
