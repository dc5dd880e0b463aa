#pragma once

#include "sonoPixelMask.h"

namespace sono
{
/** Covers a pixel and those around it, since smooth letters and lossy coding leave a rim. */
void CoverWithRim(PixelWeights & covered, const Eigen::Vector2i & pixel, const PixelMask & mask);

/** Fills the same pixels of any frame from their rim inwards, each with the mean of its neighbours that have a value.
 */
class Inpainting
{
public:
  /** Values come from the pixels of the mask that are not covered. */
  Inpainting(const PixelWeights & covered, const PixelMask & mask);

  void Paint(Plane & plane) const;

private:
  struct Step
  {
    int pixel;
    std::vector<int> neighbours = {};
  };
  std::vector<Step> m_Steps;
};
} // namespace sono
