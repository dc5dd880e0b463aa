#include "sonoPoseComparison.h"
#include "sonoPullback.h"
#include "sonoRandom.h"
#include "sonoScenes.h"
#include "sonoTrack.h"
#include "sonoValidationGroups.h"
#include "sonoVariedNeck.h"

namespace sono
{
namespace
{
/** The tracked length against the true one, both from the middle of the first frame to that of the last. */
void ReportTrackedLength(const Trial & trial, std::string_view name, const PosesResult & tracked, const Sweep & truth)
{
  const Vector3 middle = truth.mask.bounds.Centre();
  const double trueMm =
    (*truth.frames.back().imageToWorld * middle - *truth.frames.front().imageToWorld * middle).norm();
  const double errorMm = std::abs(tracked.figures.at("length_mm").get<double>() - trueMm);
  trial.AtMost(8, fmt::format("{}, length error, %", name), 100 * errorMm / trueMm);
  trial.AtMost(3, fmt::format("{}, error over its uncertainty", name),
               errorMm / tracked.figures.at("length_uncertainty_mm").get<double>());
}
} // namespace

void ValidateSensorless(const Trial & trial)
{
  const Probe probe{ .columns = 320, .rows = 260 };
  const Vector2 pixelMm = Vector2::Constant(probe.pixelMm);
  const auto block = Simulate({ .scene = SpeckleBlockScene(),
                                .probe = probe,
                                .motion = { .motion = Motion::Linear, .extent = 4 },
                                .frames = 81,
                                .seed = trial.options.seed });
  const auto curves = CalibrateSpeckle(block, { .input = { .pixelSizeMm = pixelMm }, .stepMm = 0.05 }, *Quiet()).curves;
  const auto [truth, sensed] = trial.ScanTracked({ .scene = CarotidScene({ .seed = trial.options.seed }),
                                                   .probe = probe,
                                                   .motion = { .extent = 30 },
                                                   .frames = 250,
                                                   .tracker = { .noiseMm = 0.2, .noiseDeg = 0.15 } });
  const PoseTable sensor = PosesOf(*sensed, ""), exact = PosesOf(*truth, "");
  const auto errorsOf = [&, &sweep = sensed](const TrackOptions & options)
  { return ComparePoses(PosesOf(*Track(sweep, options, *Quiet()).sweep, ""), exact); };
  const InputOptions sized{ .pixelSizeMm = pixelMm };
  const auto alone = Track(sensed, { sized, curves }, *Quiet());
  trial.AtMost(8, "images alone, drift, % of the length",
               ComparePoses(PosesOf(*alone.sweep, ""), exact).driftPercent.value_or(NAN));
  ReportTrackedLength(trial, "images alone", alone, *truth);
  const auto layered = trial.ScanTracked({ .scene = VariedNeckScene({ .seed = trial.options.seed }),
                                           .probe = probe,
                                           .motion = { .extent = 15 },
                                           .frames = 100 });
  ReportTrackedLength(trial, "muscle and fascia", Track(layered.posed, { sized, curves }, *Quiet()), *layered.truth);
  auto orientations = sensor;
  std::ranges::for_each(orientations,
                        [](PoseRow & row) { row.storedToWorld = Pose(NearestRotation(row.storedToWorld->linear())); });
  trial.AtMost(6, "with orientations, drift, %", errorsOf({ sized, curves, orientations }).driftPercent.value_or(NAN));
  const auto raw = ComparePoses(sensor, exact);
  for (const auto & [name, beam] :
       { std::pair("with a sensor", FileOr<SpeckleCurves>(curves)), { "with a sensor and an assumed beam", {} } })
  {
    const auto hybrid = errorsOf({ { .poses = sensor }, beam });
    trial.AtMost(0.15, fmt::format("{}, error, mm RMS", name), hybrid.pointMm.rms);
    trial.AtMost(0.1, fmt::format("{}, jitter left, share", name),
                 hybrid.frameToFrameMm->rms / raw.frameToFrameMm->rms);
  }
}

void ValidatePullback(const Trial & trial)
{
  constexpr std::size_t frames = 241;
  Random random(trial.options.seed);
  const Pose placed = Rigid(random.NormalVector(), 50 * random.NormalVector());
  const double coilMm = random.Uniform(10, 20), pitchMm = random.Uniform(4, 12);
  const auto helixAt = [&](std::size_t frame)
  {
    const double turn = static_cast<double>(frame) / 100;
    return placed * Vector3(coilMm * std::cos(turn), coilMm * std::sin(turn), pitchMm * turn);
  };
  const std::vector<std::size_t> known{ 0, 35, 80, 120, 155, 200, 240 };
  std::vector<Vector3> points;
  std::ranges::transform(known, std::back_inserter(points), helixAt);
  const auto blank = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 3, 3 }, frames));
  const PullbackOptions options{ .input = { .pixelSizeMm = Vector2::Ones() },
                                 .path = { PathPoints{ points, known } },
                                 .keepRing = true,
                                 .keepMarks = true };
  const auto posed = Pullback(blank, options, *Quiet()).sweep;
  std::vector<double> errorsMm;
  double twist = 0;
  for (std::size_t frame = 1; frame < frames; ++frame)
  {
    const Pose & pose = *posed->frames[frame].imageToWorld;
    errorsMm.push_back((pose * blank->mask.bounds.Centre() - helixAt(frame)).norm());
    // About the mean of the two normals: about either one, the bend itself would add up to tenths of a degree.
    const Pose & before = *posed->frames[frame - 1].imageToWorld;
    twist += before.linear().col(0).cross(pose.linear().col(0)).dot((NormalOf(before) + NormalOf(pose)).normalized());
  }
  trial.AtMost(0.06, "helix from 7 points, catheter's place, mm RMS", Summarise(errorsMm).rms);
  trial.AtMost(0.1, "twist about the path, degrees", std::abs(Degrees(twist)));
}
} // namespace sono
