#include "sonoProbeMotion.h"

#include "sonoError.h"
#include "sonoRandom.h"
#include "sonoRandomStreams.h"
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

  double operator()(double time) const { return Amplitude() * (m_Rates * time + m_Phases).sin().sum(); }
  double Integral(double time) const
  {
    return Amplitude() * ((m_Phases.cos() - (m_Rates * time + m_Phases).cos()) / m_Rates).sum();
  }

private:
  /** Each of the three sines has the variance 1 / 2. */
  static double Amplitude() { return std::sqrt(2.0 / 3); }

  Eigen::Array3d m_Rates;
  Eigen::Array3d m_Phases;
};

/** The share of the way that is done, and the hand's error in the probe's coordinates, at a share of the time. */
using Hand = std::function<std::pair<double, Pose>(double)>;

Hand MovingHand(Random & random, double durationS, double size)
{
  // Time runs from 0 to 1, so frequencies are in cycles a sweep. Physiological tremor has 8 to 12 Hz.
  constexpr double slowestTremorHz = 8, fastestTremorHz = 12;
  const Wander speed(random, 1, 4);
  std::vector<Wander> slow;
  std::vector<Wander> tremor;
  for (int axis = 0; axis < 6; ++axis)
  {
    slow.emplace_back(random, 0.4, 1.6);
    tremor.emplace_back(random, slowestTremorHz * durationS, fastestTremorHz * durationS);
  }
  return [=](double time)
  {
    const auto three = [&](const std::vector<Wander> & axes, int first)
    { return Vector3(axes[first](time), axes[first + 1](time), axes[first + 2](time)); };
    // Standard deviations about and along the probe's axes, chosen for a steady hand.
    const Vector3 wanderDeg(2, 1.5, 1), wanderMm(0.8, 0.35, 0);
    constexpr double tremorDeg = 0.04, tremorMm = 0.03;
    // That of the speed, as a share of it. It stops growing with the size before the hand would go backwards.
    constexpr double speedShare = 0.3, mostSpeedSize = 1.3;
    const Vector3 turn = three(slow, 0).cwiseProduct(wanderDeg) + tremorDeg * three(tremor, 0);
    const Vector3 shift = three(slow, 3).cwiseProduct(wanderMm) + tremorMm * three(tremor, 3);
    const auto done = [&](double until)
    { return until + speedShare * std::min(size, mostSpeedSize) * speed.Integral(until); };
    return std::pair(done(time) / done(1), Rigid(Radians(size) * turn, size * shift));
  };
}

/** The share of the way that is done, for a hand that would have done the share `effort` without a pause or a turn. */
double WayWithPauseAndTurn(double effort)
{
  // It goes a third of the way, rests, goes on to the end, and comes back to the middle, always at one speed.
  constexpr std::array efforts{ 0.0, 0.18, 0.36, 0.72, 1.0 };
  constexpr std::array ways{ 0.0, 0.33, 0.33, 1.01, 0.5 };
  // A running mean rounds the corners, so that the hand eases into the pause and into the turn.
  constexpr int reach = 4;
  constexpr double effortStep = 0.004;
  double sum = 0;
  for (int offset = -reach; offset <= reach; ++offset)
  {
    sum += ValueAt(efforts, ways, effort + effortStep * offset);
  }
  return sum / (2 * reach + 1);
}

/** The probe's place after that far along its sweep. */
Pose Advanced(const Scene & scene, const MotionOptions & options, double alongMm)
{
  constexpr double leanDepthMm = 15; // about that of a carotid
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
  // Standard deviations about and along the probe's axes, chosen for a probe that is set down by eye.
  const Vector3 errorDeg(1.5, 1.5, 2), errorMm(1, 0.6, 0);
  constexpr double shortestStep = 0.65, longestStep = 1.35; // of the mean step
  std::vector<double> done;
  std::vector<Pose> errors;
  for (int frame = 0; frame < std::max(frames, 2); ++frame)
  {
    done.push_back(done.empty() ? 0 : done.back() + random.Uniform(shortestStep, longestStep));
    const Vector3 turn = random.NormalVector().cwiseProduct(errorDeg);
    errors.push_back(Rigid(Radians(size) * turn, size * random.NormalVector().cwiseProduct(errorMm)));
  }
  return [=](double time)
  {
    const auto frame =
      static_cast<std::size_t>(std::lround(std::clamp(time, 0.0, 1.0) * static_cast<double>(done.size() - 1)));
    return std::pair(done[frame] / done.back(), errors[frame]);
  };
}

Hand HandFor(const MotionOptions & options, int frames, double durationS, std::uint64_t seed)
{
  Random random(seed, streams::hand);
  switch (options.motion)
  {
    case Motion::Freehand:
      return MovingHand(random, durationS, options.unsteadiness);
    case Motion::Stills:
      return PlacingHand(random, frames, options.unsteadiness);
    default:
      return [](double time) { return std::pair(time, Pose::Identity()); };
  }
}

/** In degrees for a probe that turns, and else in millimetres. */
struct MotionExtents
{
  double usual, most;
};

MotionExtents ExtentsOf(const Scene & scene, const MotionOptions & options)
{
  if (options.motion == Motion::Tilt)
  {
    return { .usual = 60, .most = 150 };
  }
  if (options.motion == Motion::Rotate)
  {
    return { .usual = 180, .most = 360 };
  }
  constexpr double stillsShare = 0.8; // of the scene's length, so that the other sweep crosses them all
  const double share = options.motion == Motion::Stills ? stillsShare : 1;
  return { .usual = options.longitudinal ? scene.acrossMm[1] - scene.acrossMm[0] : share * scene.bounds.sizes().z(),
           .most = 1000 };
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
  const auto [usual, most] = ExtentsOf(scene, options);
  const double extent = options.extent.value_or(usual);
  if (!(extent >= 0 && extent <= most))
  {
    throw Error("A sweep of the kind {} cannot cover {:g} {}: the limit is {:g}.",
                MotionNames().WordFor(options.motion), extent, turning ? "degrees" : "mm", most);
  }

  const Hand hand = HandFor(options, frames, durationS, seed);
  const double headingDeg = (options.longitudinal ? -90 : 0) - options.turnDeg;
  const double middleXMm = options.longitudinal ? scene.acrossMm.mean() : scene.bounds.center().x();
  const Pose middle = Rigid({ 0, Radians(headingDeg), 0 }, { middleXMm, 0, scene.bounds.center().z() });
  const double way = options.longitudinal == options.backwards ? 1 : -1;
  return [=, motion = options.motion](double timeS)
  {
    const auto [done, error] = hand(durationS > 0 ? timeS / durationS : 0.5);
    const double share = options.pausesAndTurns ? WayWithPauseAndTurn(done) : done;
    const double along = way * extent * (share - 0.5) + options.offsetMm;
    const Vector3 turn = motion == Tilt ? Vector3::UnitX() : Vector3::UnitY();
    return middle * (turning ? Rigid(Radians(along) * turn, Vector3::Zero()) : Advanced(scene, options, along)) * error;
  };
}
} // namespace sono
