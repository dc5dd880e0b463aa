#pragma once

#include "sonoReducedFrames.h"

namespace sono
{
/** A frame at several resolutions, coarsest first. */
class SlicePyramid
{
public:
  SlicePyramid() = default;
  SlicePyramid(const ReducedFrames & frames, std::size_t position, std::size_t mostLevels);

  struct Match
  {
    Eigen::Isometry2d toOther = Eigen::Isometry2d::Identity();
    double correlation = 0;
  };

  /** Tries all shifts and turns at the coarsest level, and refines the best. */
  Match Search(const SlicePyramid & other) const;
  Match Refine(const SlicePyramid & other, const Eigen::Isometry2d & start) const;

private:
  /** Every `stepMm` over the frame, seen through `move`. */
  Eigen::ArrayXXf Lattice(const Eigen::Isometry2d & move, double stepMm) const;

  Vector2 m_SizeMm = Vector2::Zero();
  std::vector<std::pair<double, SlopedPlane>> m_Levels; // with their smoothing
};
} // namespace sono
