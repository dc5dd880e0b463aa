#include "sonoPoseComparison.h"
#include "sonoPullbackFilters.h"
#include "sonoRandom.h"
#include "sonoScenes.h"
#include "sonoSpeckleTrackingFilter.h"
#include "sonoValidationGroups.h"

namespace sono
{
void ValidateSensorless(const Trial & trial)
{
  const Probe probe{ .columns = 320, .rows = 260 };
  const Vector2 pixelMm = Vector2::Constant(probe.pixelMm);
  const auto block = Simulate({ .scene = SpeckleBlockScene(),
                                .probe = probe,
                                .motion = { .motion = Motion::Linear, .extent = 4 },
                                .frames = 81,
                                .seed = trial.options.seed });
  const auto curves = CalibrateSpeckle(*block, pixelMm, 0.05).curves;
  const auto [truth, sensed] = trial.ScanTracked({ .scene = CarotidScene({ .seed = trial.options.seed }),
                                                   .probe = probe,
                                                   .motion = { .extent = 30 },
                                                   .frames = 250,
                                                   .tracker = { .noiseMm = 0.2, .noiseDeg = 0.15 } });
  const auto errorsOf = [&, &input = sensed, &exact = truth](const SpeckleTrackingOptions & options)
  { return ComparePoses(PosesOf(*Apply<SpeckleTrackingFilter>(input, options), ""), PosesOf(*exact, "")); };
  trial.AtMost(8, "images alone, drift, % of the length", errorsOf({ curves, pixelMm }).driftPercent.value_or(NAN));
  trial.AtMost(6, "with orientations, drift, %",
               errorsOf({ curves, pixelMm, SensorKind::Orientation }).driftPercent.value_or(NAN));
  const auto raw = ComparePoses(PosesOf(*sensed, ""), PosesOf(*truth, ""));
  for (const auto & [name, beam] :
       { std::pair("with a sensor", curves),
         { "with a sensor and an assumed beam", SpeckleCurves::Assumed(probe.rows * probe.pixelMm) } })
  {
    const auto hybrid = errorsOf({ beam, pixelMm, SensorKind::Position });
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
  const auto path = std::make_shared<CatheterPath>(CatheterPath::Through(points, {}));
  const auto blank = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 2, 2 }, frames));
  const auto posed = Apply<PullbackPosingFilter>(
    blank, { path, SpreadFrames(*blank, known, path->KnownMm()), Vector2::Zero(), Vector2::Ones() });
  std::vector<double> errorsMm;
  double twist = 0;
  for (std::size_t frame = 1; frame < frames; ++frame)
  {
    const Pose & pose = *posed->frames[frame].imageToWorld;
    errorsMm.push_back((pose.translation() - helixAt(frame)).norm());
    // About the mean of the two normals: about either one, the bend itself would add up to tenths of a degree.
    const Pose & before = *posed->frames[frame - 1].imageToWorld;
    twist += before.linear().col(0).cross(pose.linear().col(0)).dot((NormalOf(before) + NormalOf(pose)).normalized());
  }
  trial.AtMost(0.06, "helix from 7 points, catheter's place, mm RMS", Summarise(errorsMm).rms);
  trial.AtMost(0.1, "twist about the path, degrees", std::abs(Degrees(twist)));
}
} // namespace sono
