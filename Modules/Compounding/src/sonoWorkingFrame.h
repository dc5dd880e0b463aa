#pragma once

#include "sonoEstimator.h"

namespace sono
{
/** The part of a frame within its bounds, ready to be read between pixels. Where it has no weight, it holds the nearest
 *  value that has, so that the ground around a fan does not bleed into it. */
struct WorkingFrame
{
  Plane values;
  std::shared_ptr<const Plane> weights; // from 0 to 1; none if all are 1
  Vector2 low;                          // the frame's extent in this plane's pixels, with a margin
  Vector2 high;
  Vector2 margin;

  /** Its third coordinate is in millimetres along the normal. */
  Pose planeToWorld;
};

/** Makes the working frames of one sweep, each pixel as the mean of a box of the sweep's pixels. */
class WorkingFrameMaker
{
public:
  /** With `reduce`, the boxes are a little smaller than a voxel; otherwise they are single pixels. */
  WorkingFrameMaker(const ProbePath & path, const Grid & grid, bool reduce);

  WorkingFrame Make(const LoadedFrame & frame) const;

  /** How much the boxes and the voxels blur a frame that is read back from the volume, in square boxes. */
  double BlurVariance() const { return m_BlurVariance; }

private:
  /** What depends on the weights alone. */
  struct Support
  {
    std::shared_ptr<const Plane> weights;
    std::vector<std::pair<int, int>> copies; // to each pixel without weight, from the nearest one with
  };

  Support SupportOf(const std::uint8_t * weights, std::size_t stride) const;

  template <typename Term>
  Plane BoxMeans(std::size_t stride, Term term) const;

  Rectangle m_Bounds;
  Eigen::Array2i m_Box;
  Vector2 m_Margin; // in the sweep's pixels
  double m_BlurVariance;
  Support m_SharedSupport;
};
} // namespace sono
