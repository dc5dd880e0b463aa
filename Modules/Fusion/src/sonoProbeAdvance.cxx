#include "sonoProbeAdvance.h"

#include "sonoArrangement.h"

namespace sono
{
namespace
{
/** A frame's unknowns, along its own axes. */
enum OwnMotion
{
  Tilt,
  Yaw,
  Roll,
  Slide,
  Press,
  Advance,
  Compression
};

/** The standard deviations of a random walk over one millimetre of a hand's sweep. They only have to be wide enough for
 *  the crossings to lead. */
FrameStep WanderPerMm(double scale, bool trackedBySpeckle)
{
  FrameStep wander;
  wander[Tilt] = Radians(0.8);
  wander[Yaw] = Radians(0.6);
  wander[Roll] = Radians(0.5);
  wander[Slide] = 0.4 * scale;
  wander[Press] = 0.25 * scale;
  wander[Advance] = 0.25 * scale;
  wander[Compression] = 0.1 * scale;
  if (trackedBySpeckle)
  {
    // Speckle measures the motion within the plane. What is left is about its error: see PriorsOfSpeckle.
    constexpr double shareLeft = 0.12;
    for (const OwnMotion inPlane : { Roll, Slide, Press })
    {
      wander[inPlane] *= shareLeft;
    }
  }
  return wander;
}
} // namespace

ProbeAdvance::ProbeAdvance(const SweepCourse & course, const Stacks & stacks, std::span<const Placement> keys)
  : m_Course(course)
  , m_Scale(stacks.scale)
  , m_Jitter(stacks.paces[keys[0].sweep].JitterShare(stacks.scale))
  , m_MiddleMm(stacks.frames[keys[0].sweep].sizeMm.y() / 2)
{
  const double way = course.way[course.keys.back()] - course.way[course.keys.front()];
  m_PerWay = StepBetween(keys.front(), keys.back()) / way;
  m_MmPerWay = (keys.back().PointAt(stacks.echoDepthMm) - keys.front().PointAt(stacks.echoDepthMm)).norm() / way;
}

double ProbeAdvance::DistanceMm(std::size_t from, std::size_t to) const
{
  return m_MmPerWay * std::abs(m_Course.way[to] - m_Course.way[from]);
}

Belief ProbeAdvance::Foresee(const Belief & before, std::size_t from, std::size_t to) const
{
  Belief after{ before.place.Stepped(m_PerWay * (m_Course.way[to] - m_Course.way[from])) };
  const SpeckleStep * speckle = m_Course.speckle.empty() ? nullptr : &m_Course.speckle[std::min(from, to)];
  const bool tracked = speckle && !speckle->lost;
  if (tracked)
  {
    const Vector3 missing =
      (to > from ? 1 : -1) * speckle->inPlane - MoveInPlane(before.place, after.place, m_MiddleMm);
    FrameStep own = FrameStep::Zero();
    own[Slide] = missing.x();
    own[Press] = missing.y();
    own[Roll] = missing.z();
    after.place = after.place.Stepped(FromOwnAxes(after.place) * own);
  }

  // The variance grows with the travel, and these count as further travel: a hand trembles in a pause too, and the
  // advance is unknown at a turn or where the speckle is lost.
  constexpr double tremorMm = 0.02;
  constexpr double doubtMm = 8;
  const FrameStep wander = WanderPerMm(m_Scale, tracked);
  FrameStep variances = wander.cwiseAbs2() * (DistanceMm(from, to) / m_Scale + tremorMm);
  const bool inDoubt = (speckle && speckle->lost) || std::ranges::binary_search(m_Course.turns, std::min(from, to));
  variances[Advance] += inDoubt ? doubtMm * wander[Advance] * wander[Advance] : 0;
  if (!speckle)
  {
    FrameStep jitter;
    jitter << Vector3::Constant(usualTurn), m_Scale * Vector3(usualSlideMm, usualPressMm, usualPressMm), 0;
    variances += (m_Jitter * jitter).cwiseAbs2();
  }
  const FrameMatrix map = FromOwnAxes(after.place);
  after.covariance = before.covariance + map * variances.asDiagonal() * map.transpose();
  return after;
}

FrameMatrix ProbeAdvance::FromOwnAxes(const Placement & frame) const
{
  const Matrix3 axes = frame.LocalToWorld().linear();
  FrameMatrix map = FrameMatrix::Identity();
  map.block<3, 3>(TurnAbout(0), Tilt) = axes;
  map.block<3, 3>(ShiftAlong(0), Slide) = axes;
  map.block<3, 3>(ShiftAlong(0), Tilt) = axes.colwise().cross(frame.face - frame.PointAt(m_MiddleMm));
  return map;
}
} // namespace sono
