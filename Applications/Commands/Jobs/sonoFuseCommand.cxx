#include "sonoCommand.h"
#include "sonoInputFlags.h"
#include "sonoPoseTableFile.h"
#include "sonoReconstructionFlags.h"
#include "sonoReconstructionSettings.h"
#include "sonoResultFiles.h"

namespace sono
{
namespace
{
FuseOptions ReadFuseFlags(const Arguments & arguments)
{
  constexpr double leastDeg = OrthogonalPosingFilter::leastAngleDeg;
  return { .input = ReadInputFlags(arguments),
           .transversalPixelSizeMm = arguments.SizeVector<2>("transversal-pixel-size"),
           .longitudinalPixelSizeMm = arguments.SizeVector<2>("longitudinal-pixel-size"),
           .method = arguments.Choice("method", FusionMethodNames()).value_or(FusionMethod::Joint),
           .angleDeg = arguments.Between("angle", leastDeg, 180 - leastDeg),
           .mirror = arguments.Has("mirror"),
           .keepMarks = arguments.Has("keep-marks"),
           .allPhases = arguments.Has("all-phases"),
           .grid = ReadGridFlags(arguments) };
}

/** The mixed folder alone, or the two sweeps. */
std::vector<SweepSource> SweepsToFuse(const Arguments & arguments)
{
  if (!arguments.Has("transversal") && !arguments.Has("longitudinal") && arguments.Operands().size() == 1)
  {
    return SweepOperands(arguments);
  }
  arguments.Require("transversal");
  arguments.Require("longitudinal");
  arguments.RequireOperands(0, "either one mixed folder or the two sweeps");
  return { arguments.Given<SweepSource>("transversal"), arguments.Given<SweepSource>("longitudinal") };
}

std::any RunFuse(Run & run)
{
  auto options = ReadFuseFlags(run.arguments);
  options.posesOnly = !run.frontEnd.TakesResults(); // a volume that is made while it is written takes less memory
  const VolumeWriter writer(run);
  const auto output = run.MainOutput("output", RequireVolumeFormat);
  const auto posesOutput = run.Output("poses-out", RequireTableFormat);
  const auto sweeps = SweepsToFuse(run.arguments);

  auto fused =
    sweeps.size() == 1 ? Fuse(sweeps[0], options, run.context) : Fuse(sweeps[0], sweeps[1], options, run.context);

  if (posesOutput)
  {
    WritePoseTable(fused.Poses(), *posesOutput);
  }
  const Grid grid = output ? WriteFusedVolume(fused, options.grid, *output, writer.OptionsFor(fused.type), run.context)
                           : Grid::Of(*fused.volume);
  run.Wrote("output", Describe(grid));
  run.Take(fused);
  run.figures.update(FiguresOf(grid));
  return fused;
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
  return { .name = "fuse",
           .summary = "Builds a volume from two untracked sweeps that cross.",
           .operands = "(--transversal SWEEP --longitudinal SWEEP | MIXED-FOLDER) -o VOLUME",
           .description =
             "Each sweep is stills in their order, at any steps, best 8 or more, or a clip that may pause and turn "
             "back. Either may run in either direction. If the images do not show where the frames belong, no "
             "volume is written. The ultrasound image is found on the screen, and a mixed folder is sorted.",
           .flags = { input, output, GridFlags("the pixel size"), ScreenFlags(), FilterFlags() },
           .example = "--transversal across --longitudinal along --pixel-size 0.15 -o volume.nrrd",
           .run = RunFuse };
}
} // namespace sono
