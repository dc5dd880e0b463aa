#include "sonoFrameFollowing.h"

#include "sonoPoseUncertainty.h"
#include "sonoProbeAdvance.h"

#include <Eigen/Cholesky>

namespace sono
{
namespace
{
class Follower
{
public:
  Follower(int which, const SweepCourse & course, const Stacks & stacks, const Crossings & middle,
           const Solution & solution, const CrossingFit & fit)
    : m_Which(which)
    , m_Course(course)
    , m_Stacks(stacks)
    , m_Middle(middle)
    , m_Solution(solution)
    , m_Fit(fit)
    , m_FirstKey(stacks.FirstKeyOf(which))
    , m_Motion(course, stacks, std::span(solution.layout).subspan(m_FirstKey, course.keys.size()))
    , m_Foreseen(course.numbers.size())
    , m_Found(course.numbers.size())
    , m_Placed(course.numbers.size())
  {
    m_Found[course.keys[0]] = { solution.layout[m_FirstKey] };
  }

  /** One step of the Kalman filter. The frame's neighbour towards the first key must have been taken. */
  void Take(std::size_t frame, const SlopedPlane & plane, const Profiles & sketch)
  {
    const std::size_t from = frame > m_Course.keys[0] ? frame - 1 : frame + 1;
    m_Foreseen[frame] = m_Motion.Foresee(m_Found[from], from, frame);
    if (const auto key = KeyAt(frame))
    {
      m_Found[frame] = { m_Solution.layout[*key] };
      return;
    }
    constexpr double leastShare = 0.05; // a frame in a pause still has noise of its own
    const double share =
      std::max(leastShare, m_Solution.noise.IndependentShare(m_Which, m_Motion.DistanceMm(from, frame)));
    // Speckle predicts the place closely, so fewer steps are needed with it.
    constexpr int stepsWithSpeckle = 2;
    constexpr int stepsWithout = 6;
    const int steps = m_Course.speckle.empty() ? stepsWithout : stepsWithSpeckle;
    const FrameSettler settler(m_Stacks, m_Middle, m_Solution.layout, m_Solution.noise);
    const Belief & foreseen = m_Foreseen[frame];
    const Belief settled = settler.Settle(plane, foreseen, foreseen.place, share, steps).belief;

    PlacedFrame & placed = m_Placed[frame];
    placed.fit = m_Fit.Measure(m_Middle, { plane, settled.place }, m_Solution.layout);
    placed.place.used = LooksLikeItsKey(settled.place, sketch) && FitsLikeItsKey(settled.place, placed.fit);
    m_Found[frame] = placed.place.used ? settled : foreseen;
  }

  std::vector<PlacedFrame> Finish()
  {
    // Rauch, Tung and Striebel's smoother, from both ends back to the first key.
    const auto smooth = [&](std::size_t frame, std::size_t next)
    {
      Belief & own = m_Found[frame];
      const FrameMatrix gain = m_Foreseen[next].covariance.ldlt().solve(own.covariance).transpose();
      own.place = own.place.Stepped(gain * StepBetween(m_Foreseen[next].place, m_Found[next].place));
      own.covariance += gain * (m_Found[next].covariance - m_Foreseen[next].covariance) * gain.transpose();
    };
    for (std::size_t frame = m_Found.size() - 1; frame > m_Course.keys[0]; --frame)
    {
      smooth(frame - 1, frame);
    }
    for (std::size_t frame = 0; frame < m_Course.keys[0]; ++frame)
    {
      smooth(frame + 1, frame);
    }

    for (std::size_t frame = 0; frame < m_Placed.size(); ++frame)
    {
      PlacedFrame & placed = m_Placed[frame];
      if (const auto key = KeyAt(frame))
      {
        placed = { m_Solution.layout[*key], m_Fit.frames[*key], m_Solution.uncertaintyMm[*key],
                   m_Solution.edgeDoubtsMm[*key] };
        continue;
      }
      const bool used = placed.place.used;
      placed.place = m_Found[frame].place;
      placed.place.used = used;
      placed.uncertaintyMm = used ? std::optional(WholeUncertaintyOf(m_Found[frame])) : std::nullopt;
    }
    return std::move(m_Placed);
  }

private:
  /** Its index in the layout. */
  std::optional<std::size_t> KeyAt(std::size_t frame) const
  {
    const auto found = std::ranges::lower_bound(m_Course.keys, frame);
    if (found == m_Course.keys.end() || *found != frame)
    {
      return std::nullopt;
    }
    return m_FirstKey + (found - m_Course.keys.begin());
  }

  /** The index in the layout of the key in use that lies nearest, and its distance. */
  std::pair<std::size_t, double> NearestKey(const Placement & frame) const
  {
    const Vector3 normal = frame.turn.col(AxisAlong(m_Which));
    const auto distanceMm = [&](std::size_t index)
    { return std::abs(normal.dot(m_Solution.layout[index].PointAt(m_Stacks.echoDepthMm) - frame.face)); };
    const std::size_t nearest = std::ranges::min(UsedFrames(m_Solution.layout, m_Which), {}, distanceMm);
    return { nearest, distanceMm(nearest) };
  }

  bool LooksLikeItsKey(const Placement & frame, const Profiles & sketch) const
  {
    // Another pass is tilted and pressed in its own way, which makes it look some millimetres off.
    constexpr double toleranceMm = 4;
    const auto [key, distanceMm] = NearestKey(frame);
    const Profiles & sketchOfKey = m_Stacks.sketches[m_Which][key - m_FirstKey];
    const double apparentMm = m_Stacks.gauges[m_Which].DistanceMm(sketchOfKey, sketch);
    return apparentMm < distanceMm + toleranceMm * m_Stacks.scale;
  }

  bool FitsLikeItsKey(const Placement & frame, const CrossingFit::OfFrame & own) const
  {
    // Factors on the key's figures. They are generous, since a key has been fitted to these very crossings, and a frame
    // beside it may be at another phase of the pulse.
    constexpr double mostResidual = 1.6;
    constexpr double leastAgreement = 0.75;
    const auto & key = m_Fit.frames[NearestKey(frame).first];
    return own.crossings == 0 || key.crossings == 0 || own.residual < mostResidual * key.residual ||
           own.agreement > leastAgreement * key.agreement;
  }

  /** The frame's own, on top of that of the keys by which it was placed. */
  double WholeUncertaintyOf(const Belief & belief) const
  {
    return std::hypot(UncertaintyOf(m_Stacks, belief),
                      m_Solution.uncertaintyMm[NearestKey(belief.place).first].value_or(0));
  }

  int m_Which;
  const SweepCourse & m_Course;
  const Stacks & m_Stacks;
  const Crossings & m_Middle;
  const Solution & m_Solution;
  const CrossingFit & m_Fit;
  std::size_t m_FirstKey;
  ProbeAdvance m_Motion;
  std::vector<Belief> m_Foreseen;
  std::vector<Belief> m_Found;
  std::vector<PlacedFrame> m_Placed;
};
} // namespace

std::vector<PlacedFrame> FollowKeys(const Sweep & sweep, const Vector2 & pixelMm, int which, const SweepCourse & course,
                                    const Stacks & stacks, const Crossings & middle, const Solution & solution,
                                    const CrossingFit & fit, const Progress & progress)
{
  Follower follower(which, course, stacks, middle, solution, fit);
  const std::size_t count = course.numbers.size();
  std::size_t done = 0;
  // Frames are read in their order, a few at a time, even where they are taken backwards.
  const auto take = [&](std::size_t first, std::size_t end, bool backwards)
  {
    ReducedFrames frames(sweep, pixelMm, stacks.WorkingPixelMm(),
                         { course.numbers.begin() + first, course.numbers.begin() + end });
    stacks.Normalise(frames, which);
    const auto sketches = SketchesOf(frames, stacks.grid);
    const auto planes = middle.Prepare(frames);
    for (std::size_t i = 0; i < planes.size(); ++i)
    {
      const std::size_t position = backwards ? planes.size() - 1 - i : i;
      follower.Take(first + position, planes[position], sketches[position]);
    }
    done += planes.size();
    progress(static_cast<double>(done) / static_cast<double>(count));
  };
  constexpr std::size_t framesAtOnce = 32; // work for all threads, in little memory
  for (std::size_t end = course.keys[0]; end > 0; end -= std::min(end, framesAtOnce))
  {
    take(end - std::min(end, framesAtOnce), end, true);
  }
  for (std::size_t first = course.keys[0] + 1; first < count; first += framesAtOnce)
  {
    take(first, std::min(count, first + framesAtOnce), false);
  }
  return follower.Finish();
}
} // namespace sono
