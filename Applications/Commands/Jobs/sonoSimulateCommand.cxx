#include "sonoCommand.h"
#include "sonoLimits.h"
#include "sonoProbeMotion.h"
#include "sonoResultFiles.h"

namespace sono
{
namespace
{
FlagGroup CarotidFlags()
{
  return { "The carotid",
           { { "stenosis", "PERCENT", "Of the internal carotid's diameter. Default: 0." },
             { "concentric", "", "The plaque lies all around the lumen. Default: on one side." },
             { "calcified", "", "The plaque is bright and casts a shadow." },
             { "angle", "DEGREES", "Between the branches, from 30 to 70. Default: 36." },
             { "excised", "", "A specimen in water over a plate, instead of a neck. Also for a surface from a file." },
             { "plaque", "KIND",
               "Of the scene neck, which takes only this: none, fibrous, lucent or calcified. Default: fibrous." } } };
}

std::optional<std::array<int, 2>> ReadFrameCounts(const Arguments & arguments)
{
  const auto counts = arguments.Sizes("frames", arguments.Has("orthogonal") ? 2 : 1);
  if (!counts)
  {
    return std::nullopt;
  }
  if (std::ranges::any_of(*counts, [](double count) { return count != std::floor(count) || count > limits::frames; }))
  {
    arguments.Reject("frames", fmt::format("whole, and at most {}", limits::frames));
  }
  return std::array{ static_cast<int>(counts->front()), static_cast<int>(counts->back()) };
}

SimulateOptions ReadSimulateFlags(const Arguments & arguments)
{
  using enum PlaqueKind;
  const Vocabulary<PlaqueKind> plaques{
    { "none", None }, { "fibrous", Fibrous }, { "lucent", Lucent }, { "calcified", Calcified }
  };
  const Vector2 noise = arguments.Vector<2>("tracker-noise").value_or(Vector2::Zero());
  if (noise.minCoeff() < 0 || noise.maxCoeff() > 100)
  {
    arguments.Reject("tracker-noise", "two numbers from 0 to 100");
  }
  const SimulateOptions usual;
  return { .seed = SeedOf(arguments),
           .spacingMm = arguments.Positive("spacing"),
           .stenosisPercent = arguments.Between("stenosis", 0, 100),
           .concentric = arguments.Has("concentric"),
           .calcified = arguments.Has("calcified"),
           .angleDeg = arguments.Between("angle", 30, 70),
           .excised = arguments.Has("excised"),
           .plaque = arguments.Choice("plaque", plaques),
           .convex =
             arguments.Choice("probe", Vocabulary<bool>{ { "linear", false }, { "convex", true } }).value_or(false),
           .pixelSizeMm = arguments.Between("pixel-size", 0.01, 2),
           .size = FrameSizeOf(arguments),
           .focusMm = arguments.Between("focus", 0, 400),
           .gain = arguments.Between("gain", -60, 60),
           .despeckleMm = arguments.Between("despeckle", 0, 2),
           .ideal = arguments.Has("ideal"),
           .motion = arguments.Choice("motion", MotionNames()),
           .orthogonal = arguments.Has("orthogonal"),
           .longitudinal = arguments.Has("longitudinal"),
           .backwards = arguments.Has("backwards"),
           .frames = ReadFrameCounts(arguments),
           .rateHz = arguments.Between("rate", 0.1, 10'000).value_or(usual.rateHz),
           .extent = arguments.Between("extent", 0, 1000),
           .unsteadiness = arguments.Between("unsteadiness", 0, 5).value_or(usual.unsteadiness),
           .heartRate = arguments.Between("heart-rate", 20, 200),
           .crossingAngleDeg = arguments.Between("crossing-angle", 45, 135),
           .lean = arguments.Has("lean"),
           .pauseAndTurn = arguments.Has("pause-and-turn"),
           .pressureMm = arguments.Between("pressure", 0, 3).value_or(0),
           .marks = arguments.Between("marks", 0, 100).value_or(0) / 100,
           .trackerNoiseMm = noise[0],
           .trackerNoiseDeg = noise[1],
           .latencyS = arguments.Between("latency", -2000, 2000).value_or(0) / 1000,
           .dropOuts = arguments.Between("drop-outs", 0, 100).value_or(0) / 100 };
}

std::any RunSimulate(Run & run)
{
  using enum FrameFileFormat;
  const auto & arguments = run.arguments;
  const auto format = arguments.Choice(
    "format", Vocabulary<FrameFileFormat>{ { "mha", MetaImage }, { "nrrd", Nrrd }, { "png", Pictures } });
  const auto scene = arguments.RequireOperands(1, "one scene").front().text;
  const auto options = ReadSimulateFlags(arguments);
  const auto folder = run.MainFolder("output");

  auto simulated = SimulateScan(scene, options, run.context);

  if (folder)
  {
    WriteSimulation(simulated, *folder, format, run.ProgressBar("Writing"));
  }
  run.Take(simulated);
  run.Wrote("output", fmt::format("{} frames of the scene {}, with their truth", simulated.truePoses.size(),
                                  simulated.figures["scene"].get<std::string>()));
  return simulated;
}
} // namespace

Command SimulateCommand()
{
  const FlagGroup output{
    "Output",
    { { "output", "FOLDER", "For the frames, and the true poses, volume, labels and surfaces.", { "o" } },
      { "format", "mha|nrrd|png",
        "A PLUS sequence with its configuration, or pictures with a pose table. Default: mha, and png for stills." },
      { "spacing", "MM", "Of the true volume. Default: 0.2, and 0.3 for the tube." },
      SeedFlag() }
  };
  const FlagGroup scanner{
    "The scanner",
    { { "probe", "linear|convex", "Default: linear." },
      { "pixel-size", "MM", "Default: 0.1, and 0.15 for the tube; half as much again for a convex probe." },
      { "size", "COLUMNS,ROWS", "Default: what covers the scene." },
      { "focus", "MM", "Its depth. Default: 15, and 20 for a convex probe." },
      { "gain", "DB", "Default: 0." },
      { "despeckle", "MM", "Smooth the grey, as clinical scanners do; 0.1 looks like one. Default: 0." },
      { "ideal", "", "Show the true volume's grey: no speckle, beam or shadows." } }
  };
  const FlagGroup sweep{
    "The sweep",
    { { "motion", "NAME",
        fmt::format("One of {}. Stills are untracked single frames. Default: freehand.", MotionNames().List()) },
      { "orthogonal", "", "A transversal and a longitudinal sweep; of stills, unless --motion says otherwise." },
      { "longitudinal", "", "Frames lie along the vessel. Default: across it." },
      { "backwards", "", "Start from the other end." },
      { "frames", "N", "With --orthogonal also N,M. Default: 200; of stills 16, or 11 if they are longitudinal." },
      { "rate", "HZ", "Frames a second. Default: 30." },
      { "extent", "MM|DEGREES", "Default: the scene's length, 60 degrees of tilt or 180 of rotation." },
      { "unsteadiness", "FACTOR", "Scales the hand's wander and tremor. Default: 1." },
      { "heart-rate", "PER-MINUTE", "Let the vessel pulse, and write the ECG of a single sweep. Default: no pulse." },
      { "crossing-angle", "DEGREES", "With --orthogonal, from 45 to 135. Default: 90." },
      { "lean", "",
        "The probe leans from one line of skin instead of sliding. With --orthogonal, the longitudinal one." },
      { "pause-and-turn", "", "A freehand sweep pauses, and at its end goes back over half of its way." },
      { "pressure", "MM", "The standard deviation of how far the probe pushes the skin in. Default: 0." },
      { "marks", "PERCENT", "Of the frames, which get calipers and a Doppler box. Default: 0." } }
  };
  const FlagGroup tracker{ "The tracker",
                           { { "tracker-noise", "MM,DEGREES",
                               "Standard deviations along and about each axis. Default: 0,0." },
                             { "latency", "MS", "How late the images' times are. Default: 0." },
                             { "drop-outs", "PERCENT", "Of the frames, which get no pose. Default: 0." } } };
  return { .name = "simulate",
           .summary = "Scans a phantom whose geometry is known exactly.",
           .operands = "SCENE -o FOLDER",
           .description = fmt::format("SCENE is {}, or the file of a closed surface (STL, PLY, OBJ, VTP or "
                                      "VTK), which becomes a vessel's lumen.",
                                      ListScenes()),
           .flags = { output, CarotidFlags(), scanner, sweep, tracker },
           .example = "carotid --stenosis 70 --tracker-noise 0.1,0.05 -o phantom",
           .run = RunSimulate };
}
} // namespace sono
