#pragma once

#include "sonoReducedFrames.h"
#include "sonoSweepFilter.h"

namespace sono
{
struct SliceAlignment
{
  Eigen::Isometry2d localToCommon = Eigen::Isometry2d::Identity();
  double correlation = 0; // with the neighbour that it matches best
};

/** Lays each frame rigidly on its neighbours by normalised correlation, searching a third of the frame and 18 degrees
 *  each way. The middle frame stays. Frames 2, 4 and 8 apart are matched too, and all matches are solved together, so
 *  errors do not add up along the sweep. The first level smooths by a fortieth of the frame, and each further one by
 * half. */
std::vector<SliceAlignment> AlignSlices(
  const ReducedFrames & frames, std::size_t levels, const Progress & progress = [](double) {});

struct SliceAlignmentOptions
{
  Vector2 pixelSizeMm = Vector2::Zero();
  double stepMm = 1; // between frames, which the images cannot tell
};

/** Poses an untracked sweep as parallel frames that are aligned in their plane. This takes out the hand's wander, and
 *  also any true bend or slant of the vessel. A frame that matches neither neighbour is left out. */
class SliceAlignmentFilter : public WithOptions<SweepFilter, SliceAlignmentOptions>
{
public:
  sonoFilterMacro(SliceAlignmentFilter, SweepFilter);

  /** By the frame's number. */
  const std::map<std::size_t, SliceAlignment> & GetAlignments() const { return m_Alignments; }

protected:
  SliceAlignmentFilter() = default;
  void Change(Sweep & sweep) override;

private:
  std::map<std::size_t, SliceAlignment> m_Alignments;
};

/** The same move in space, about z. */
Pose InSpace(const Eigen::Isometry2d & move);
} // namespace sono
