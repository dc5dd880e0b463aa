#include "sonoEvaluate.h"
#include "sonoPoseComparison.h"
#include "sonoSceneTruth.h"
#include "sonoScenes.h"
#include "sonoSphereDistances.h"
#include "sonoValidationGroups.h"
#include "sonoVolumeComparison.h"

namespace sono
{
namespace
{
/** About what a good optical tracker gives. */
constexpr TrackerOptions opticalTracker{ .noiseMm = 0.05, .noiseDeg = 0.03 };

CompoundOptions OnGrid(const Grid & grid, CompoundingMethod method = CompoundingMethod::Auto)
{
  return { .grid = { .like = grid }, .method = { .method = method } };
}

/** Every method of compounding, and pixel-nearest with every way to fill its holes. */
std::vector<std::pair<std::string, CompoundOptions>> EveryMethod(const Grid & grid)
{
  std::vector<std::pair<std::string, CompoundOptions>> methods;
  for (const auto & [name, method] : CompoundingMethodNames())
  {
    methods.emplace_back(name, OnGrid(grid, method));
  }
  for (const auto & [name, fill] : FillMethodNames())
  {
    auto options = OnGrid(grid, CompoundingMethod::PixelNearest);
    options.method.fill = { .stages = { { .method = fill, .size = 0 } } };
    methods.emplace_back(fmt::format("{} filling", name), options);
  }
  return methods;
}

Volume::Pointer Build(const Sweep::Pointer & sweep, const CompoundOptions & options)
{
  return Compound({ sweep }, options, *Quiet()).volume;
}
} // namespace

void ValidateTracking(const Trial & trial)
{
  const auto errorWith = [&](const TrackerOptions & tracker)
  {
    const auto [truth, posed] = trial.ScanTracked({ .scene = SpeckleBlockScene(),
                                                    .probe = { .columns = 40, .rows = 30, .pixelMm = 1, .ideal = true },
                                                    .tracker = tracker });
    return ComparePoses(PosesOf(*posed, ""), PosesOf(*truth, ""));
  };
  trial.AtMost(1e-6, "pose error through the transforms, mm RMS", errorWith({}).pointMm.rms);
  trial.AtMost(0.1, "the same after 50 ms of latency, mm RMS", errorWith({ .latencyS = 0.05 }).pointMm.rms);
  constexpr double lostShare = 0.1, lostFrames = 20; // of the simulator's usual 200
  trial.AtMost(0, "lost frames that were not left out",
               std::abs(lostFrames - static_cast<double>(errorWith({ .lostShare = lostShare }).framesMissing)));
}

void ValidateOnTube(const Trial & trial)
{
  const Scene scene = TaperedTubeScene();
  const Probe probe = ProbeFor(scene, { .pixelMm = scene.pixelMm, .ideal = true }, false);
  const auto sweep = trial.ScanTracked({ .scene = scene, .probe = probe, .frames = 150 }).posed;
  const Grid grid = Grid::Over({ Vector3(-19, 1.5, 5), Vector3(19, 43, 85) }, 0.3);
  const auto truth = TrueVolume(scene, probe, grid);
  for (const auto & [name, options] : EveryMethod(grid))
  {
    trial.AtLeast(16, name + ", SNR, dB", CompareVolumes(*Build(sweep, options), *truth).snrDb);
  }
}

void ValidateOnCarotid(const Trial & trial)
{
  const Scene scene = CarotidScene({ .stenosisPercent = 50, .seed = trial.options.seed });
  auto tracker = opticalTracker;
  tracker.lostShare = 0.02;
  const auto sweep = trial.ScanTracked({ .scene = scene, .frames = 150, .tracker = tracker }).posed;
  const Grid grid = Grid::Over({ Vector3(-14, 8, 4), Vector3(14, 23, 46) }, 0.2);
  const auto labels = TrueLabels(scene, grid);
  for (const auto & [name, options] : EveryMethod(grid))
  {
    const auto found =
      CompareVolumes(*Build(sweep, options), *labels,
                     { .threshold = 25, .dark = true, .label = scene.LabelOf("lumen"), .marginMm = 0.7 });
    trial.AtLeast(0.88, name + ", lumen Dice", found.dice);
    trial.AtMost(0.3, name + ", lumen surface, mean mm", found.surfaceMm ? found.surfaceMm->mean : NAN);
  }

  auto marked = OnGrid(grid);
  marked.markHoles = true;
  const auto volume = Build(sweep, marked);
  const auto holes = std::ranges::count_if(VoxelsOf(*volume), [](float value) { return std::isnan(value); });
  trial.AtMost(0, "auto, holes in the swept region, voxels", static_cast<double>(holes));
  const auto errorOf = [&](CompoundingMethod method)
  {
    const PredictionOptions options{
      .input = { .step = 3 }, .grid = { .like = grid }, .method = { method }, .trials = 10
    };
    return EvaluateLeaveOneOut(sweep, options, *Quiet()).figures["rms"].get<double>();
  };
  trial.AtMost(0.95, "auto, leave-one-out error over voxel-nearest's",
               errorOf(CompoundingMethod::Auto) / errorOf(CompoundingMethod::VoxelNearest));
}

void ValidateOnChannels(const Trial & trial)
{
  const auto sweep = trial.ScanTracked({ .scene = FlowChannelScene(), .frames = 60, .tracker = opticalTracker }).posed;
  for (const double diameterMm : { 2, 4, 6, 8 })
  {
    trial.AtMost(0.15, fmt::format("line through the {} mm channel, mm RMS", diameterMm),
                 EvaluateLine(sweep, { .diameterMm = diameterMm }, *Quiet()).figures["distance_mm"]["rms"]);
  }
}

void ValidateOnSpheres(const Trial & trial)
{
  const Scene scene = SphereScene();
  const auto measure = [&](const std::string & name, const Probe & probe, const MotionOptions & motion)
  {
    const auto sweep =
      trial.ScanTracked({ .scene = scene, .probe = probe, .motion = motion, .frames = 150, .tracker = opticalTracker })
        .posed;
    const auto found = MeasureSphereDistances(*Build(sweep, OnGrid(Grid::Over(scene.bounds, 0.25))), scene.spheres);
    trial.AtMost(0.15, name + ", distances, mm RMS", found.warnings.empty() ? found.errorMm.rms : NAN);
  };
  measure("linear probe, freehand", {}, {});
  measure("convex probe, freehand", Probe::Convex(), {});
  measure("linear probe, tilting", { .rows = 340 }, { .motion = Motion::Tilt, .extent = 150 });
  measure("linear probe, rotating", { .columns = 500 }, { .motion = Motion::Rotate });
}
} // namespace sono
