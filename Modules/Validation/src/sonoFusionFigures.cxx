#include "sonoError.h"
#include "sonoFused.h"
#include "sonoSceneTruth.h"
#include "sonoScenes.h"
#include "sonoTrack.h"
#include "sonoValidationGroups.h"
#include "sonoVolumeComparison.h"

namespace sono
{
namespace
{
constexpr double stillPixelMm = 0.15;

void FuseCarotids(const Trial & trial)
{
  const auto seed = trial.options.seed;
  const Probe probe{ .pixelMm = stillPixelMm };
  const Scene neck = CarotidScene({ .stenosisPercent = 60, .calcified = true, .seed = seed });
  const CrossingPair stills = SimulateStills(neck, probe, { 16, 11 }, { .backwards = seed % 2 == 0 }, seed);
  const Fused joint(stills);
  const auto poses = joint.Compare();
  trial.AtMost(0.5, "neck with shadows, 16 + 11 frames, poses, mm RMS", poses.pointMm.rms);
  trial.AtMost(0, "the same, frames left out", static_cast<double>(poses.framesMissing));
  const Grid grid = Grid::Over({ Vector3(-9, 9, 8), Vector3(9, 21, 42) }, 0.2);
  const VolumeComparisonOptions lumen{ .threshold = 25, .dark = true, .label = neck.LabelOf("lumen"), .marginMm = 0.7 };
  trial.AtLeast(0.8, "the same, lumen Dice",
                CompareVolumes(*joint.On(grid, poses.posesToTruth), *TrueLabels(neck, grid), lumen).dice);

  const CrossingPair few = SimulateStills(neck, probe, { 9, 8 }, {}, seed);
  trial.AtMost(0.5, "the same with 9 + 8 frames, poses, mm RMS", Fused(few).Compare().pointMm.rms);

  const CrossingPair specimen =
    SimulateStills(CarotidScene({ .stenosisPercent = 60, .calcified = true, .excised = true, .seed = seed }), probe,
                   { 16, 11 }, {}, seed);
  trial.AtMost(0.5, "specimen, 16 + 11 frames, poses, mm RMS", Fused(specimen).Compare().pointMm.rms);

  double unnoticed = 0;
  try
  {
    const CrossingPair other = SimulateStills(CarotidScene({ .seed = seed + 1 }), probe, { 4, 8 }, {}, seed);
    unnoticed = Fused({ few[0], other[1] }).GetSummary().warnings.empty() ? 1 : 0;
  }
  catch (const Error &)
  {
    unnoticed = 0; // a refusal is the best answer
  }
  trial.AtMost(0, "sweeps of two different necks, fused without a word", unnoticed);
}

void FuseTube(const Trial & trial)
{
  const Scene tube = TaperedTubeScene();
  const Probe probe{ .pixelMm = stillPixelMm, .ideal = true };
  const auto seed = trial.options.seed;
  const CrossingPair stills{ SimulateStills(tube, probe, { 13, 1 }, { .extent = 90, .unsteadiness = 0 }, seed)[0],
                             SimulateStills(tube, probe, { 1, 10 }, { .unsteadiness = 0 }, seed)[1] };
  const Grid grid = Grid::Over({ Vector3(-22, 0.5, 0.5), Vector3(22, 44.5, 89.5) }, 0.25);
  const auto truth = TrueVolume(tube, probe, grid);
  for (const auto & [name, method] : FusionMethodNames())
  {
    // The tube is symmetric, so the longitudinal sweep's direction cannot be known.
    const Fused fused(stills, { .method = method });
    trial.AtLeast(method == FusionMethod::Joint ? 16 : 8.7, fmt::format("tube, 13 + 10 frames, {}, SNR, dB", name),
                  CompareVolumes(*fused.On(grid, fused.Compare(1).posesToTruth), *truth).snrDb);
  }
}

void AlignChannels(const Trial & trial)
{
  // Straight channels, so that all that moves in the frames is the hand.
  const auto stills = Simulate(
    { .scene = FlowChannelScene(), .motion = { .motion = Motion::Stills }, .frames = 20, .seed = trial.options.seed });
  const auto aligned =
    Align(stills, { .input = { .pixelSizeMm = Vector2::Constant(Probe().pixelMm) } }, *Quiet()).sweep;
  const auto inPlane = [](const Sweep & sweep, std::size_t index, const Vector3 & pixel) -> Vector2
  { return (*sweep.frames[index].imageToWorld * pixel).head<2>(); };
  std::vector<double> errors;
  for (const std::size_t index : aligned->PosedFrames())
  {
    // Two points at half depth. Each must land where the first frame shows the same place of the channels.
    constexpr double row = 150;
    for (const double column : { 100, 300 })
    {
      const Pose & firstToScene = *stills->frames[0].imageToWorld;
      const Vector2 scene = inPlane(*stills, index, { column, row, 0 });
      const Vector3 inFirst = firstToScene.inverse() * Vector3(scene.x(), scene.y(), firstToScene.translation().z());
      const Vector2 expected = inPlane(*aligned, 0, { inFirst.x(), inFirst.y(), 0 });
      errors.push_back((inPlane(*aligned, index, { column, row, 0 }) - expected).norm());
    }
  }
  trial.AtMost(0.15, "align, straight channels, mm RMS", Summarise(errors).rms);
}
} // namespace

void ValidateFusion(const Trial & trial)
{
  FuseCarotids(trial);
  FuseTube(trial);
  AlignChannels(trial);
}
} // namespace sono
