#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
/** The move that lays a frame on the middle one, in millimetres from the middle of the image area's top edge. */
struct SliceAlignment
{
  Eigen::Isometry2d localToCommon = Eigen::Isometry2d::Identity();
  double correlation = 0; // with the neighbour that it matches best
};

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
} // namespace sono
