#include "sonoCommand.h"
#include "sonoGatingFlags.h"
#include "sonoInputFlags.h"
#include "sonoMeshFile.h"
#include "sonoPathFlags.h"
#include "sonoPoseTableFile.h"
#include "sonoReconstructionFlags.h"
#include "sonoReconstructionSettings.h"
#include "sonoResultFiles.h"
#include "sonoSweepNames.h"
#include "sonoVersion.h"

namespace sono
{
namespace
{
PullbackOptions ReadPullbackFlags(const Arguments & arguments)
{
  arguments.RejectWithout({ "level", "triangles" }, { "surface" });
  PullbackOptions options{ .input = ReadInputFlags(arguments),
                           .path = ReadPathFlags(arguments),
                           .centre = arguments.Vector<2>("centre"),
                           .ringRadiusMm = arguments.Positive("ring-radius"),
                           .keepRing = arguments.Has("keep-ring"),
                           .keepMarks = arguments.Has("keep-marks"),
                           .grid = ReadGridFlags(arguments),
                           .method = ReadMethodFlags(arguments),
                           .straight = arguments.Has("straight"),
                           .surface = arguments.Has("surface"),
                           .level = arguments.Number("level") };
  options.triangles = arguments.Integer("triangles", 100, 100'000'000).value_or(options.triangles);
  return options;
}

std::any RunPullback(Run & run)
{
  const auto sweep = run.arguments.Operand<SweepSource>("one sweep");
  const auto options = ReadPullbackFlags(run.arguments);
  const VolumeWriter writer(run);
  const auto output = run.MainOutput("output", RequireVolumeFormat);
  const auto straightOutput = run.Output("straight", RequireVolumeFormat);
  const auto surfaceOutput = run.Output("surface", RequireMeshFormat);
  const auto posesOutput = run.Output("poses-out", RequireTableFormat);
  const auto sweepOutput = run.Output("sweep-out", RequireStudyFormat);

  auto result = Pullback(sweep, options, run.context);

  writer.Write({ result.volume }, output, result.sweep->Format().type);
  writer.Write({ result.straight }, straightOutput, result.sweep->Format().type);
  if (posesOutput)
  {
    WritePoseTable(PosesOf(*result.sweep, SweepNameOf(*result.sweep)), *posesOutput);
  }
  if (sweepOutput)
  {
    WritePosedStudy(*result.sweep, *sweepOutput, { version, run.commandLine });
  }
  if (surfaceOutput)
  {
    WriteMesh(*result.surface, *surfaceOutput);
  }
  run.Wrote("output", fmt::format("{}, from {} frames", Describe(Grid::Of(*result.volume)),
                                  result.figures["frames_used"].dump()));
  run.Take(result);
  return result;
}
} // namespace

Command PullbackCommand()
{
  const FlagGroup output{ "Output",
                          { VolumeOutputFlag(),
                            { "straight", "VOLUME", "Also write the volume with the path made straight, along z." },
                            { "poses-out", "TABLE", "Also write each frame's pose, as CSV." },
                            { "sweep-out", "STUDY.h5",
                              "Also write the cleaned frames with their poses, as for vessel." },
                            { "surface", "MESH", "Also write an isosurface: .stl, .ply or .vtp." },
                            { "level", "GREY", "Of the isosurface. Default: midway between dark and bright." },
                            { "triangles", "N", "Decimate it to about this many. Default: 100000." },
                            TypeFlag(),
                            NoCompressFlag(),
                            ReportFlag() } };
  const FlagGroup catheter{ "The catheter",
                            { PixelSizeFlag(),
                              { "centre", "COLUMN,ROW", "Its pixel. Default: the middle of the image." },
                              { "ring-radius", "MM", "Of its ring's outer edge. Default: it is found." },
                              { "keep-ring", "", "Do not remove the ring." },
                              { "keep-marks", "", "Do not paint over tick marks." } } };
  return { .name = "pullback",
           .summary = "Builds a volume from an intravascular pullback.",
           .operands = "SWEEP --path PATH.csv -o VOLUME",
           .description =
             "The frames hang across the catheter's path, without twist. The volume is in the path's coordinates.",
           .flags = { output, PathFlags(), catheter, TimeFlags(), GridFlags(boundedSpacing),
                      Only(MethodFlags(), { "method", "fill", "bridge" }),
                      Only(ClippingFlags(), { "crop", "mask", "find-image", "frames", "step", "keep-repeats" }),
                      Only(FilterFlags(), { "median", "gaussian", "window", "scale" }), GatingFlags() },
           .example = "frames --path path.csv --pixel-size 0.02 --spacing 0.1 -o volume.nrrd",
           .run = RunPullback };
}
} // namespace sono
