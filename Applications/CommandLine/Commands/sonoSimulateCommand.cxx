#include "sonoCommand.h"
#include "sonoLimits.h"
#include "sonoMeshFile.h"
#include "sonoPoseTableFile.h"
#include "sonoScenes.h"
#include "sonoSimulationOutput.h"
#include "sonoVariedNeck.h"

namespace sono
{
namespace
{
const Vocabulary<Scene (*)()> & BenchScenes()
{
  static const Vocabulary<Scene (*)()> scenes{ { "tube", TaperedTubeScene },
                                               { "channels", FlowChannelScene },
                                               { "spheres", SphereScene },
                                               { "n-wires", NWireScene },
                                               { "speckle", SpeckleBlockScene } };
  return scenes;
}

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

Scene NeckOf(const Arguments & arguments)
{
  using enum PlaqueKind;
  const Vocabulary<PlaqueKind> kinds{
    { "none", None }, { "fibrous", Fibrous }, { "lucent", Lucent }, { "calcified", Calcified }
  };
  const NeckOptions options{ SeedOf(arguments), arguments.Choice("plaque", kinds).value_or(Fibrous) };
  Scene scene = VariedNeckScene(options);
  scene.measures = VariedArtery(options).Measures();
  return scene;
}

Scene SceneOf(Run & run)
{
  const auto & arguments = run.arguments;
  const auto name = arguments.RequireOperands(1, "one scene").front();
  const auto seed = SeedOf(arguments);
  const auto bench = BenchScenes().Find(name);
  const bool limb = EqualIgnoringCase(name, "limb");
  const bool carotid = EqualIgnoringCase(name, "carotid"), neck = EqualIgnoringCase(name, "neck");
  const bool file = !bench && !limb && !carotid && !neck;
  if (file && !Path(name).has_extension())
  {
    throw UsageError("There is no scene named \"{}\". Name carotid, neck, limb, {}, or the file of a closed surface.",
                     Excerpt(name), BenchScenes().List());
  }
  for (const Flag & flag : CarotidFlags().flags)
  {
    if (arguments.Has(flag.name) && !(flag.name == "plaque" ? neck : carotid || (file && flag.name == "excised")))
    {
      throw UsageError("--{} is not for the scene {}.", flag.name, name);
    }
  }
  if (carotid)
  {
    return CarotidScene({ arguments.Between("stenosis", 0, 100).value_or(0), !arguments.Has("concentric"),
                          arguments.Has("calcified"), arguments.Has("excised"),
                          arguments.Between("angle", 30, 70).value_or(CarotidOptions().angleDeg), seed });
  }
  Scene scene = limb    ? LimbScene(seed)
                : neck  ? NeckOf(arguments)
                : bench ? (*bench)()
                        : SurfaceScene(ReadMesh(run.Input(name)), arguments.Has("excised"), seed);
  scene.seed = seed;
  return scene;
}

Probe ProbeOf(const Arguments & arguments, const Scene & scene, bool longitudinal)
{
  Probe probe = arguments.Choice("probe", Vocabulary<bool>{ { "linear", false }, { "convex", true } }).value_or(false)
                  ? Probe::Convex()
                : scene.name == "neck" ? VariedProbe(scene.seed, scene.bounds.sizes().head<2>())
                                       : Probe();
  probe.pixelMm = arguments.Between("pixel-size", 0.01, 2)
                    .value_or(std::round(1e4 * scene.pixelMm * probe.pixelMm / Probe().pixelMm) / 1e4);
  probe = ProbeFor(scene, probe, longitudinal);
  if (const auto size = FrameSizeOf(arguments))
  {
    probe.columns = size->x();
    probe.rows = size->y();
  }
  probe.focusMm = arguments.Between("focus", 0, 400).value_or(probe.focusMm);
  probe.gainDb = arguments.Between("gain", -60, 60).value_or(probe.gainDb);
  probe.smoothingMm = arguments.Between("despeckle", 0, 2).value_or(probe.smoothingMm);
  probe.ideal = arguments.Has("ideal");
  probe.Check();
  return probe;
}

std::vector<std::pair<std::string, SimulationOptions>> SweepsOf(const Arguments & arguments, const Scene & scene)
{
  const bool orthogonal = arguments.Has("orthogonal");
  arguments.RejectTogether("orthogonal", "longitudinal");
  arguments.RejectTogether("orthogonal", "extent");
  SimulationOptions common{ .scene = scene, .seed = SeedOf(arguments) };
  common.motion = { arguments.Choice("motion", MotionNames()).value_or(orthogonal ? Motion::Stills : Motion::Freehand),
                    arguments.Has("longitudinal"), arguments.Has("backwards"), arguments.Between("extent", 0, 1000),
                    arguments.Between("unsteadiness", 0, 5).value_or(1) };
  common.motion.leaning = arguments.Has("lean");
  common.motion.pausesAndTurns = arguments.Has("pause-and-turn");
  if (common.motion.pausesAndTurns && common.motion.motion != Motion::Freehand)
  {
    throw UsageError("--pause-and-turn is for --motion freehand.");
  }
  if (common.motion.leaning && (common.motion.motion == Motion::Tilt || common.motion.motion == Motion::Rotate))
  {
    throw UsageError("--lean is for a sweep that would slide.");
  }
  if (arguments.Has("crossing-angle") && !orthogonal)
  {
    throw UsageError("--crossing-angle is for --orthogonal.");
  }
  common.pressureMm = arguments.Between("pressure", 0, 3).value_or(0);
  common.markedShare = arguments.Between("marks", 0, 100).value_or(0) / 100;
  common.rateHz = arguments.Between("rate", 0.1, 10'000).value_or(common.rateHz);
  common.beatsPerMinute = arguments.Between("heart-rate", 20, 200);
  const auto noise = arguments.Numbers("tracker-noise", { 2 }).value_or(std::vector{ 0.0, 0.0 });
  if (std::ranges::min(noise) < 0 || std::ranges::max(noise) > 100)
  {
    arguments.Reject("tracker-noise", "two numbers from 0 to 100");
  }
  common.tracker = { noise[0], noise[1], arguments.Between("latency", -2000, 2000).value_or(0) / 1000,
                     arguments.Between("drop-outs", 0, 100).value_or(0) / 100 };

  const auto counts = arguments.Sizes("frames", orthogonal ? 2 : 1);
  if (counts &&
      std::ranges::any_of(*counts, [](double count) { return count != std::floor(count) || count > limits::frames; }))
  {
    arguments.Reject("frames", fmt::format("whole, and at most {}", limits::frames));
  }
  const auto framesOf = [&](std::size_t which, bool longitudinal)
  {
    const int usual = common.motion.motion != Motion::Stills ? common.frames : longitudinal ? 11 : 16;
    return counts ? static_cast<int>((*counts)[which]) : usual;
  };
  if (!orthogonal)
  {
    common.probe = ProbeOf(arguments, scene, common.motion.longitudinal);
    common.frames = framesOf(0, common.motion.longitudinal);
    return { { "sweep", common } };
  }
  auto sweeps = CrossingSweeps(common, { framesOf(0, false), framesOf(1, true) },
                               arguments.Between("crossing-angle", 45, 135).value_or(90));
  std::ranges::for_each(sweeps, [&](SimulationOptions & own)
                        { own.probe = ProbeOf(arguments, scene, own.motion.longitudinal); });
  return { { "transversal", sweeps[0] }, { "longitudinal", sweeps[1] } };
}

void RunSimulate(Run & run)
{
  using enum FrameFileFormat;
  const auto & arguments = run.arguments;
  const auto format = arguments.Choice(
    "format", Vocabulary<FrameFileFormat>{ { "mha", MetaImage }, { "nrrd", Nrrd }, { "png", Pictures } });
  const Scene scene = SceneOf(run);
  const auto sweeps = SweepsOf(arguments, scene);
  const Grid grid = Grid::Over(scene.bounds, arguments.Positive("spacing").value_or(2 * scene.pixelMm));
  const Path folder = run.OutputFolder(arguments.Require("output"));

  PoseTable poses;
  const auto simulator = SweepSimulator::New();
  for (const auto & [name, options] : sweeps)
  {
    simulator->SetOptions(options);
    UpdateWithProgress(*simulator, run.ProgressBar("Scanning"));
    WriteSimulatedSweep(run, *simulator, folder, name,
                        format.value_or(options.motion.motion == Motion::Stills ? Pictures : MetaImage));
    std::ranges::copy(PosesOf(*simulator->GetOutput(), name), std::back_inserter(poses));
  }
  WritePoseTable(poses, folder / "poses.csv");
  if (const auto heart = simulator->GetHeartbeat(); heart && sweeps.size() == 1)
  {
    WriteHeartbeat(*heart, simulator->GetDurationS(), folder);
  }
  const Probe & probe = sweeps[0].second.probe;
  run.result = WriteSceneTruth(scene, probe, grid, folder);
  run.result["seed"] = scene.seed;
  run.result["pixel_size_mm"] = probe.pixelMm;
  run.result["latency_ms"] = 1000 * sweeps[0].second.tracker.latencyS;
  if (const auto fan = probe.ImagedFan())
  {
    run.result["fan"] = { fan->apex.x(), fan->apex.y(), fan->fromDeg, fan->toDeg, fan->innerRadius, fan->outerRadius };
  }
  WriteText(folder / "truth.json", run.result.dump(2) + "\n");
  run.result["output"] = arguments.Require("output");
  run.Conclude(fmt::format("Wrote {}: {} frames of the scene {}, with their truth.", arguments.Require("output"),
                           poses.size(), scene.name));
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
           .description =
             fmt::format("SCENE is carotid, neck, limb, {}, or the file of a closed surface (STL, PLY, OBJ, VTP or "
                         "VTK), which becomes a vessel's lumen.",
                         BenchScenes().List()),
           .flags = { output, CarotidFlags(), scanner, sweep, tracker },
           .example = "carotid --stenosis 70 --tracker-noise 0.1,0.05 -o phantom",
           .run = RunSimulate };
}
} // namespace sono
