#include "sonoProbeAdvance.h"

#include "sonoArrangement.h"

namespace sono
{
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
    FrameStep own;
    own << 0, 0, missing.z(), missing.x(), missing.y(), 0, 0;
    after.place = after.place.Stepped(FromOwnAxes(after.place) * own);
  }

  // How far each quantity wanders in a millimetre of a hand's sweep, where nothing measures it. The first two are the
  // tilt and the yaw, and the three after them lie in the plane.
  FrameStep wander;
  wander << Radians(0.8), Radians(0.6), Radians(0.5), 0.4 * m_Scale, 0.25 * m_Scale, 0.25 * m_Scale, 0.1 * m_Scale;
  wander.segment<3>(2) *= tracked ? 0.12 : 1;
  // A hand trembles in a pause too, and around a turn or a jump the way is in doubt.
  constexpr double tremorMm = 0.02;
  constexpr double doubtMm = 8;
  FrameStep variances = wander.cwiseAbs2() * (DistanceMm(from, to) / m_Scale + tremorMm);
  const bool inDoubt = (speckle && speckle->lost) || std::ranges::binary_search(m_Course.turns, std::min(from, to));
  variances[5] += inDoubt ? doubtMm * wander[5] * wander[5] : 0;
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
  map.block<3, 3>(0, 0) = map.block<3, 3>(3, 3) = axes;
  map.block<3, 3>(3, 0) = axes.colwise().cross(frame.face - frame.PointAt(m_MiddleMm));
  return map;
}
} // namespace sono
