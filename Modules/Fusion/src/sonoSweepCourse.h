#pragma once

#include "sonoSpacingGauge.h"
#include "sonoSpeckleChain.h"

namespace sono
{
/** What one sweep tells of its own path, before it meets the other. */
struct SweepCourse
{
  std::vector<std::size_t> numbers; // of its usable frames. The members below go by the place in this list

  /** How far along each frame is, in no unit. It is constant in a pause and falls after a turn. */
  std::vector<double> way = {};
  std::vector<std::size_t> turns = {};

  /** From each frame to the next. None if the frames lie too far apart to share their speckle. */
  std::vector<SpeckleStep> speckle = {};

  /** Frames at about even steps along one pass. They are solved together, and the others follow them. */
  std::vector<std::size_t> keys = {};

  std::vector<std::size_t> KeyNumbers() const;
  bool IsClip() const { return keys.size() < numbers.size(); }
};

/** A sweep is a clip if it has over mostKeys frames that share their speckle, or over mostStills in any case. Stills
 *  are in their order, and are all keys. The solver's work grows with the cube of the keys, which sets the first limit.
 *  The second is more stills than anyone takes by hand. */
constexpr std::size_t mostKeys = 32;
constexpr std::size_t mostStills = 48;

SweepCourse CourseOfStills(const Sweep & sweep);

/** A clip in which the probe hardly moves gets few keys. */
std::array<SweepCourse, 2> TraceCourses(const std::array<const Sweep *, 2> & sweeps,
                                        const std::array<Vector2, 2> & pixelMm, const ProfileGrid & grid,
                                        const Progress & progress);

} // namespace sono
