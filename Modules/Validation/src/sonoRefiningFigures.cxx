#include "sonoCalibrate.h"
#include "sonoCompound.h"
#include "sonoPoseComparison.h"
#include "sonoRandom.h"
#include "sonoScenes.h"
#include "sonoSweepMotion.h"
#include "sonoTracking.h"
#include "sonoValidationGroups.h"
#include "sonoVolumeComparison.h"

namespace sono
{
namespace
{
constexpr int refiningFrames = 90;
constexpr double refiningRateHz = 25;
const Probe refiningProbe{ .columns = 200, .rows = 160, .pixelMm = 0.18 };
const GridChoice coarseGrid{ .spacingMm = Vector3::Ones() };

/** `exposureAt` takes the share of the sweep that is done. */
Sweep::Pointer ScanOverTime(const Scene & scene, Random & random, const std::function<Exposure(double)> & exposureAt)
{
  std::vector<Exposure> exposures;
  std::vector<Pose> poses;
  std::vector<double> timesS;
  for (int frame = 0; frame < refiningFrames; ++frame)
  {
    exposures.push_back(exposureAt(frame / (refiningFrames - 1.0)));
    exposures.back().noiseSeed = random.Bits();
    poses.push_back(exposures.back().probeToScene * refiningProbe.ImageToProbe());
    timesS.push_back(frame / refiningRateHz);
  }
  std::vector<Plane> planes(exposures.size());
  ParallelFor(planes.size(),
              [&](std::size_t frame) { planes[frame] = ScanFrame(scene, refiningProbe, exposures[frame]); });
  const auto sweep = Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8), poses);
  SetFrameTimes(*sweep, timesS);
  return sweep;
}

/** As a tracker with 0.1 mm of jitter would record it. */
Sweep::Pointer AsTracked(const Sweep & truth, const TransformName & name, Random & random, double spoilMm,
                         const std::function<Pose(std::size_t)> & poseOf)
{
  constexpr double jitterMm = 0.1; // RMS over all three axes
  const auto sweep = truth.Copy();
  PoseTrack & track = sweep->EditRecording().tracks[name];
  track.timesS = FrameTimesOf(truth);
  for (std::size_t frame = 0; frame < truth.frames.size(); ++frame)
  {
    const Eigen::Translation3d jitter(std::hypot(jitterMm, spoilMm) / std::sqrt(3) * random.NormalVector());
    track.samples.push_back({ jitter * poseOf(frame), ToolStatus::Ok });
    sweep->frames[frame].imageToWorld.reset();
  }
  return sweep;
}

PoseTable BothPoses(std::span<const Sweep::Pointer> sweeps)
{
  auto table = PosesOf(*sweeps[0], "across");
  std::ranges::copy(PosesOf(*sweeps[1], "along"), std::back_inserter(table));
  return table;
}

void RefineCrossingSweeps(const Trial & trial, const Scene & scene, const Pose & middle, Random & random)
{
  std::vector<Sweep::Pointer> truths;
  for (const double turnDeg : { 0, 90 })
  {
    // The probe slides by 14 mm, fans by 36 degrees and rocks by 8, so that each direction of a calibration shows.
    const auto exposureAt = [&](double share)
    {
      const double side = 2 * share - 1;
      const Pose heading = Rigid({ 0, Radians(turnDeg), 0 }, Vector3::Zero());
      const Pose motion = Rigid({ Radians(18) * side, 0, Radians(8) * std::sin(4 * side) }, { 0, 0, 7 * side });
      return Exposure{ middle * heading * motion };
    };
    truths.push_back(ScanOverTime(scene, random, exposureAt));
  }
  // Between the sweeps, the patient turns a little and moves by 3 mm.
  const Pose moved =
    middle * Rigid(Radians(1.5) * random.NormalVector(), 3 * random.NormalVector().normalized()) * middle.inverse();
  const Pose imageToMarker = Rigid(random.NormalVector(), 30 * random.NormalVector()) * refiningProbe.ImageToProbe();
  std::vector<SweepSource> shifted, markers;
  for (const Sweep * truth : truths)
  {
    const auto poseAt = [&](std::size_t frame) { return *truth->frames[frame].imageToWorld; };
    const Pose patient = shifted.empty() ? Pose::Identity() : moved;
    shifted.emplace_back(AsTracked(*truth, { "Image", "Reference" }, random, trial.options.spoilMm,
                                   [&](std::size_t frame) { return patient * poseAt(frame); }));
    markers.emplace_back(AsTracked(*truth, { "Probe", "Reference" }, random, trial.options.spoilMm,
                                   [&](std::size_t frame) { return poseAt(frame) * imageToMarker.inverse(); }));
  }

  const auto refined = Compound(shifted, { .grid = coarseGrid, .corrections = { .refine = true } }, *Quiet());
  trial.AtMost(0.25, "patient moved by 3 mm, poses, mm RMS",
               ComparePoses(BothPoses(refined.sweeps), BothPoses(truths), { .align = true }).pointMm.rms);
  const Json noticed = Compound(shifted, { .grid = coarseGrid }, *Quiet()).figures["disagreement_mm"];
  const double noticedMm = noticed.is_number() ? noticed.get<double>() : NAN;
  const Vector3 crossingMm = middle * Vector3(0, refiningProbe.rows * refiningProbe.pixelMm / 2, 0);
  trial.AtMost(0.5, "the same, error of the disagreement, mm",
               std::abs(noticedMm - (moved * crossingMm - crossingMm).norm()));

  const Pose toProbe = refiningProbe.ImageToProbe();
  // The calibration to start from is a few degrees and 3 mm off.
  const Pose guess = imageToMarker * toProbe.inverse() *
                     Rigid(Radians(2.5) * random.NormalVector(), 3 * random.NormalVector().normalized()) * toProbe;
  const auto calibrated = CalibrateSweeps(markers, { .calibration = guess }, *Quiet());
  trial.AtMost(0.6, "calibration, error at the worst corner, mm",
               CornerDistanceMm(calibrated.transform, imageToMarker, truths[0]->mask.bounds));
}

double SweptLatencyErrorMs(const Scene & scene, const Pose & middle, Random & random, double spoilMm)
{
  const double latencyS = random.Uniform(0.04, 0.2);
  const double durationS = (refiningFrames - 1) / refiningRateHz;
  // There and back over 18 mm, with a little sway.
  const auto probeAt = [&](double share) {
    return middle * Rigid({ 0.05 * std::sin(8 * share), 0, 0 }, { std::sin(11 * share), 0, -9 * std::cos(6 * share) });
  };
  const auto truth =
    ScanOverTime(scene, random, [&](double share) { return Exposure{ probeAt(share - latencyS / durationS) }; });
  const auto tracked =
    AsTracked(*truth, { "Image", "Reference" }, random, spoilMm,
              [&](std::size_t frame)
              { return probeAt(static_cast<double>(frame) / (refiningFrames - 1)) * refiningProbe.ImageToProbe(); });
  const auto found = Compound({ tracked }, { .grid = coarseGrid, .corrections = { .findLatency = true } }, *Quiet());
  return std::abs(found.figures["latency_ms"].get<double>() - 1000 * latencyS);
}

void UnpressOneSweep(const Trial & trial, const Scene & scene, const Pose & middle, Random & random)
{
  // An even slide of 14 mm, during which the pressure changes in two waves of about 3 and 5 cycles.
  const double phase = random.Uniform(0, 6);
  const auto scan = [&](double pressMm)
  {
    return ScanOverTime(scene, random,
                        [&](double share)
                        {
                          return Exposure{ .probeToScene = middle * Eigen::Translation3d(0, 0, 14 * (share - 0.5)),
                                           .pressMm = pressMm * (std::sin(19 * share + phase) + std::sin(31 * share)) };
                        });
  };
  const auto steady = scan(0), pressed = scan(0.4);
  const GridChoice grid{ .spacingMm = Vector3::Constant(0.4) };
  const auto truth = Compound({ steady }, { .grid = grid }, *Quiet()).volume;
  const auto errorOf = [&](const Sweep::Pointer & sweep, bool unpress)
  {
    return CompareVolumes(
             *Compound({ sweep }, { .grid = grid, .corrections = { .unpress = unpress } }, *Quiet()).volume, *truth)
      .rmse;
  };
  const double spoilt = errorOf(pressed, false);
  trial.AtMost(0.6, "pressure, share of its error that is left", errorOf(pressed, true) / spoilt);
  trial.AtMost(0.2, "the same, share added to a steady sweep", errorOf(steady, true) / spoilt);
}
} // namespace

void ValidateRefining(const Trial & trial)
{
  Random random(trial.options.seed);
  const Scene scene = CarotidScene({ .stenosisPercent = 50, .seed = trial.options.seed });
  const Pose middle = MakeMotion(scene, { .unsteadiness = 0 }, refiningFrames, 1, trial.options.seed)(0.5);
  RefineCrossingSweeps(trial, scene, middle, random);
  trial.AtMost(5, "latency, error, ms", SweptLatencyErrorMs(scene, middle, random, trial.options.spoilMm));
  UnpressOneSweep(trial, scene, middle, random);
}
} // namespace sono
