#include "sonoProbeMotion.h"

#include "sonoError.h"
#include "sonoRandom.h"
#include "sonoSignal.h"

namespace sono
{
namespace
{
/** A few sines between two frequencies, with a standard deviation of 1. */
class Wander
{
public:
  Wander(Random & random, double lowHz, double highHz)
    : m_Rates(2 * std::numbers::pi * random.UniformVector(lowHz, highHz))
    , m_Phases(random.UniformVector(0, 2 * std::numbers::pi))
  {
  }

  double operator()(double time) const { return std::sqrt(2.0 / 3) * (m_Rates * time + m_Phases).sin().sum(); }
  double Integral(double time) const
  {
    return std::sqrt(2.0 / 3) * ((m_Phases.cos() - (m_Rates * time + m_Phases).cos()) / m_Rates).sum();
  }

private:
  Eigen::Array3d m_Rates;
  Eigen::Array3d m_Phases;
};

/** The share of the way that is done, and the hand's error in the probe's coordinates, at a share of the time. */
using Hand = std::function<std::pair<double, Pose>(double)>;

Hand MovingHand(Random & random, double durationS, double size)
{
  const Wander speed(random, 1, 4);
  std::vector<Wander> slow;
  std::vector<Wander> tremor;
  for (int axis = 0; axis < 6; ++axis)
  {
    slow.emplace_back(random, 0.4, 1.6);
    tremor.emplace_back(random, 8 * durationS, 12 * durationS);
  }
  return [=](double time)
  {
    const auto three = [&](const std::vector<Wander> & axes, int first)
    { return Vector3(axes[first](time), axes[first + 1](time), axes[first + 2](time)); };
    const Vector3 turn = three(slow, 0).cwiseProduct(Vector3(2, 1.5, 1)) + 0.04 * three(tremor, 0);
    const Vector3 shift = three(slow, 3).cwiseProduct(Vector3(0.8, 0.35, 0)) + 0.03 * three(tremor, 3);
    const auto done = [&](double until) { return until + 0.3 * std::min(size, 1.3) * speed.Integral(until); };
    return std::pair(done(time) / done(1), Rigid(Radians(size) * turn, size * shift));
  };
}

/** The share of the way at a share of the effort. The hand eases into the pause and into the turn. */
double WayWithPauseAndTurn(double effort)
{
  constexpr std::array efforts{ 0.0, 0.18, 0.36, 0.72, 1.0 };
  constexpr std::array ways{ 0.0, 0.33, 0.33, 1.01, 0.5 };
  double sum = 0;
  for (int offset = -4; offset <= 4; ++offset)
  {
    sum += ValueAt(efforts, ways, effort + 0.004 * offset);
  }
  return sum / 9;
}

/** The probe's place after that far along its sweep. */
Pose Advanced(const Scene & scene, const MotionOptions & options, double alongMm)
{
  constexpr double leanDepthMm = 15;
  if (options.leaning)
  {
    return Rigid(std::atan(alongMm / leanDepthMm) * Vector3::UnitX(), Vector3::Zero());
  }
  if (options.longitudinal && scene.skinRadiusMm)
  {
    const Eigen::Translation3d toAxis(0, *scene.skinRadiusMm, 0);
    return toAxis * Rigid(-alongMm / *scene.skinRadiusMm * Vector3::UnitX(), Vector3::Zero()) * toAxis.inverse();
  }
  return Rigid(Vector3::Zero(), { 0, 0, alongMm });
}

Hand PlacingHand(Random & random, int frames, double size)
{
  std::vector<double> done;
  std::vector<Pose> errors;
  for (int frame = 0; frame < std::max(frames, 2); ++frame)
  {
    done.push_back(done.empty() ? 0 : done.back() + random.Uniform(0.65, 1.35));
    const Vector3 turn = random.NormalVector().cwiseProduct(Vector3(1.5, 1.5, 2));
    errors.push_back(Rigid(Radians(size) * turn, size * random.NormalVector().cwiseProduct(Vector3(1, 0.6, 0))));
  }
  return [=](double time)
  {
    const auto frame =
      static_cast<std::size_t>(std::lround(std::clamp(time, 0.0, 1.0) * static_cast<double>(done.size() - 1)));
    return std::pair(done[frame] / done.back(), errors[frame]);
  };
}
} // namespace

const Vocabulary<Motion> & MotionNames()
{
  using enum Motion;
  static const Vocabulary<Motion> names{
    { "freehand", Freehand }, { "linear", Linear }, { "tilt", Tilt }, { "rotate", Rotate }, { "stills", Stills }
  };
  return names;
}

std::function<Pose(double)> MakeMotion(const Scene & scene, const MotionOptions & options, int frames, double durationS,
                                       std::uint64_t seed)
{
  using enum Motion;
  const bool turning = options.motion == Tilt || options.motion == Rotate;
  const double length = options.longitudinal ? scene.acrossMm[1] - scene.acrossMm[0]
                                             : (options.motion == Stills ? 0.8 : 1) * scene.bounds.sizes().z();
  const double extent = options.extent.value_or(options.motion == Tilt ? 60 : options.motion == Rotate ? 180 : length);
  if (const double most = options.motion == Tilt     ? 150
                          : options.motion == Rotate ? 360
                                                     : 1000;
      !(extent >= 0 && extent <= most))
  {
    throw Error("A sweep of the kind {} cannot cover {:g} {}: the limit is {:g}.",
                MotionNames().WordFor(options.motion), extent, turning ? "degrees" : "mm", most);
  }

  Random random(seed, 3);
  const Hand hand = options.motion == Freehand ? MovingHand(random, durationS, options.unsteadiness)
                    : options.motion == Stills ? PlacingHand(random, frames, options.unsteadiness)
                                               : Hand([](double time) { return std::pair(time, Pose::Identity()); });
  const Pose middle =
    Rigid({ 0, Radians((options.longitudinal ? -90 : 0) - options.turnDeg), 0 },
          { options.longitudinal ? scene.acrossMm.mean() : scene.bounds.center().x(), 0, scene.bounds.center().z() });
  const double way = options.longitudinal == options.backwards ? 1 : -1;
  return [=, motion = options.motion](double timeS)
  {
    const auto [done, error] = hand(durationS > 0 ? timeS / durationS : 0.5);
    const double along =
      way * extent * ((options.pausesAndTurns ? WayWithPauseAndTurn(done) : done) - 0.5) + options.offsetMm;
    const Vector3 turn = motion == Tilt ? Vector3::UnitX() : Vector3::UnitY();
    return middle * (turning ? Rigid(Radians(along) * turn, Vector3::Zero()) : Advanced(scene, options, along)) * error;
  };
}
} // namespace sono
