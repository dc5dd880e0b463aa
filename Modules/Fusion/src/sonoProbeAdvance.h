#pragma once

#include "sonoFrameSettling.h"

namespace sono
{
/** How the probe goes on from one frame of a clip to the next. The keys turn the course's way into millimetres. */
class ProbeAdvance
{
public:
  ProbeAdvance(const SweepCourse & course, const Stacks & stacks, std::span<const Placement> keys);

  double DistanceMm(std::size_t from, std::size_t to) const;

  /** The frames are neighbours, in either order. */
  Belief Foresee(const Belief & before, std::size_t from, std::size_t to) const;

private:
  /** From a turn about the frame's middle and a shift, both along its own axes, to its unknowns. */
  FrameMatrix FromOwnAxes(const Placement & frame) const;

  const SweepCourse & m_Course;
  double m_Scale;
  double m_Jitter;
  double m_MiddleMm;
  FrameStep m_PerWay;
  double m_MmPerWay;
};
} // namespace sono
