#include "sonoSimulateScan.h"

#include "sonoCalibrationScans.h"
#include "sonoJob.h"
#include "sonoMeshFile.h"
#include "sonoSceneTruth.h"
#include "sonoScenes.h"
#include "sonoSimulatedScene.h"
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

void RejectOtherScenesOptions(const std::string & name, const SimulateOptions & options, bool isFile)
{
  const bool carotid = EqualIgnoringCase(name, "carotid");
  for (const auto & [option, unused] : { std::pair("stenosisPercent", options.stenosisPercent && !carotid),
                                         { "concentric", options.concentric && !carotid },
                                         { "calcified", options.calcified && !carotid },
                                         { "angleDeg", options.angleDeg && !carotid },
                                         { "excised", options.excised && !carotid && !isFile },
                                         { "plaque", options.plaque && !EqualIgnoringCase(name, "neck") } })
  {
    if (unused)
    {
      throw OptionError("`{}` is not for the scene {}.", option, name);
    }
  }
}

Scene NeckOf(const NeckOptions & options)
{
  Scene scene = VariedNeckScene(options);
  scene.measures = VariedArtery(options).Measures();
  return scene;
}

Scene SceneOf(const Job & job, const std::string & name, const SimulateOptions & options)
{
  const auto seed = options.seed;
  const auto bench = BenchScenes().Find(name);
  const bool limb = EqualIgnoringCase(name, "limb");
  const bool carotid = EqualIgnoringCase(name, "carotid"), neck = EqualIgnoringCase(name, "neck");
  const bool file = !bench && !limb && !carotid && !neck;
  if (file && !Path(name).has_extension())
  {
    throw OptionError("There is no scene named \"{}\". Name {}, or the file of a closed surface.", Excerpt(name),
                      ListScenes());
  }
  RejectOtherScenesOptions(name, options, file);
  if (carotid)
  {
    return CarotidScene({ options.stenosisPercent.value_or(0), !options.concentric, options.calcified, options.excised,
                          options.angleDeg.value_or(CarotidOptions().angleDeg), seed });
  }
  Scene scene;
  if (limb)
  {
    scene = LimbScene(seed);
  }
  else if (neck)
  {
    scene = NeckOf({ seed, options.plaque.value_or(PlaqueKind::Fibrous) });
  }
  else
  {
    scene = bench ? (*bench)() : SurfaceScene(ReadMesh(job.Input(name)), options.excised, seed);
  }
  scene.seed = seed;
  return scene;
}

Probe ProbeOf(const SimulateOptions & options, const Scene & scene, bool longitudinal)
{
  Probe probe;
  if (options.convex)
  {
    probe = Probe::Convex();
  }
  else if (scene.name == "neck")
  {
    probe = VariedProbe(scene.seed, scene.bounds.sizes().head<2>());
  }
  // The scene's pixel, as much coarser as this probe's is than the usual one's, and rounded so that it can be typed.
  constexpr double fourDecimals = 1e4;
  const double usualMm = std::round(fourDecimals * scene.pixelMm * probe.pixelMm / Probe().pixelMm) / fourDecimals;
  probe.pixelMm = options.pixelSizeMm.value_or(usualMm);
  RequirePositive(probe.pixelMm, "`pixelSizeMm`");
  probe = ProbeFor(scene, probe, longitudinal);
  if (options.size)
  {
    probe.columns = options.size->x();
    probe.rows = options.size->y();
  }
  probe.focusMm = options.focusMm.value_or(probe.focusMm);
  probe.gainDb = options.gain.value_or(probe.gainDb);
  probe.smoothingMm = options.despeckleMm.value_or(probe.smoothingMm);
  probe.ideal = options.ideal;
  probe.Check();
  return probe;
}

MotionOptions MotionOf(const SimulateOptions & options)
{
  RejectTogether(options.orthogonal && options.longitudinal, "orthogonal", "longitudinal");
  RejectTogether(options.orthogonal && options.extent, "orthogonal", "extent");
  const Motion motion = options.motion.value_or(options.orthogonal ? Motion::Stills : Motion::Freehand);
  if (options.pauseAndTurn && motion != Motion::Freehand)
  {
    throw OptionError("`pauseAndTurn` is for `motion=freehand`.");
  }
  if (options.lean && (motion == Motion::Tilt || motion == Motion::Rotate))
  {
    throw OptionError("`lean` is for a sweep that would slide.");
  }
  if (options.crossingAngleDeg && !options.orthogonal)
  {
    throw OptionError("`crossingAngleDeg` is for `orthogonal`.");
  }
  return { .motion = motion,
           .longitudinal = options.longitudinal,
           .backwards = options.backwards,
           .extent = options.extent,
           .unsteadiness = options.unsteadiness,
           .leaning = options.lean,
           .pausesAndTurns = options.pauseAndTurn };
}

std::vector<std::pair<std::string, SimulationOptions>> ScansOf(const SimulateOptions & options, const Scene & scene)
{
  SimulationOptions common{ .scene = scene,
                            .motion = MotionOf(options),
                            .rateHz = options.rateHz,
                            .beatsPerMinute = options.heartRate,
                            .pressureMm = options.pressureMm,
                            .markedShare = options.marks,
                            .tracker = { options.trackerNoiseMm, options.trackerNoiseDeg, options.latencyS,
                                         options.dropOuts },
                            .seed = options.seed };
  const auto framesOf = [&](std::size_t which, bool longitudinal)
  {
    constexpr int transversalStills = 16, longitudinalStills = 11; // as in the figures of `validate`
    const int stills = longitudinal ? longitudinalStills : transversalStills;
    const int usual = common.motion.motion == Motion::Stills ? stills : common.frames;
    return options.frames ? (*options.frames)[which] : usual;
  };
  if (!options.orthogonal)
  {
    common.probe = ProbeOf(options, scene, options.longitudinal);
    common.frames = framesOf(0, options.longitudinal);
    return { { "sweep", common } };
  }
  auto sweeps =
    CrossingSweeps(common, { framesOf(0, false), framesOf(1, true) }, options.crossingAngleDeg.value_or(90));
  std::ranges::for_each(sweeps,
                        [&](SimulationOptions & own) { own.probe = ProbeOf(options, scene, own.motion.longitudinal); });
  return { { "transversal", sweeps[0] }, { "longitudinal", sweeps[1] } };
}

/** Without the true poses, and with the calibration or else without the tracker. */
Sweep::Pointer AsScanned(SweepSimulator & simulator, const std::string & name)
{
  auto sweep = simulator.GetOutput()->Copy();
  sweep->name = name;
  std::ranges::for_each(sweep->frames, [](Frame & frame) { frame.imageToWorld.reset(); });
  Recording & recording = sweep->EditRecording();
  recording.pixelSizeMm = Vector2::Constant(simulator.GetOptions().probe.pixelMm);
  if (simulator.GetOptions().motion.motion == Motion::Stills)
  {
    recording.tracks.clear();
  }
  else
  {
    recording.calibration = simulator.GetCalibration();
  }
  if (const auto heart = simulator.GetHeartbeat())
  {
    recording.ecg = SampleEcg(*heart, simulator.GetDurationS(), simulatedEcgHz);
  }
  return sweep;
}

/** What truth.json holds. */
Json DescribeTruth(const Scene & scene, const SimulationOptions & first)
{
  Json truth{ { "format_version", 1 },
              { "scene", scene.name },
              { "labels", Json::object() },
              { "measures", Json::object() },
              { "seed", scene.seed },
              { "pixel_size_mm", first.probe.pixelMm },
              { "latency_ms", 1000 * first.tracker.latencyS } };
  for (const auto & part : scene.parts)
  {
    truth["labels"][part.name] = scene.LabelOf(part.name);
  }
  for (const auto & [name, value] : scene.measures)
  {
    truth["measures"][name] = value;
  }
  if (const auto fan = first.probe.ImagedFan())
  {
    truth["fan"] = { fan->apex.x(), fan->apex.y(), fan->fromDeg, fan->toDeg, fan->innerRadius, fan->outerRadius };
  }
  return truth;
}
} // namespace

std::string ListScenes()
{
  return "carotid, neck, limb, " + BenchScenes().List();
}

SimulateResult SimulateScan(const std::string & scene, const SimulateOptions & options, Context & context)
{
  const Job job(context);
  const auto simulated = std::make_shared<SimulatedScene>(SimulatedScene{ SceneOf(job, scene, options) });
  const Scene & phantom = simulated->scene;
  const auto scans = ScansOf(options, phantom);
  const Grid grid = Grid::Over(phantom.bounds, options.spacingMm.value_or(2 * phantom.pixelMm));

  SimulateResult result{ { DescribeTruth(phantom, scans[0].second) } };
  for (const auto & [name, scan] : scans)
  {
    const auto simulator = SweepSimulator::New();
    simulated->scans.emplace_back(name, simulator);
    simulator->SetOptions(scan);
    UpdateWithProgress(*simulator, job.ProgressBar("Scanning"));
    result.sweeps.push_back(AsScanned(*simulator, name));
    std::ranges::copy(PosesOf(*simulator->GetOutput(), name), std::back_inserter(result.truePoses));
  }
  result.truth = TrueVolume(phantom, scans[0].second.probe, grid);
  result.labels = TrueLabels(phantom, grid);
  result.scene = simulated;
  return result;
}
} // namespace sono
