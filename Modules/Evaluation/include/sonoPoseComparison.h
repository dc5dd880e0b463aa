#pragma once

#include "sonoPoseTable.h"
#include "sonoStatistics.h"

namespace sono
{
struct PoseComparisonOptions
{
  std::optional<Rectangle> imageArea = std::nullopt; // by default the tables'
  bool align = false;                                // move all poses rigidly onto the truth first
};

/** Errors are distances at nine points of each frame, at 15, 50 and 85 % of its width and height. */
struct PoseComparison
{
  std::size_t framesCompared = 0;
  std::size_t framesMissing = 0; // valid in the truth only
  ErrorSummary pointMm = {};

  /** With the frame before made to coincide with its truth. None if no sweep has two frames. */
  std::optional<ErrorSummary> frameToFrameMm = std::nullopt;

  /** The last frame's mean error with the first made to coincide, in the sweep where that is largest; and as a share of
   *  the farthest that this sweep gets from its start. */
  double driftMm = 0;
  std::optional<double> driftPercent = std::nullopt;

  Pose posesToTruth = Pose::Identity();
};

/** Rows are matched by frame, and by sweep if a table has several. Throws if none match. */
PoseComparison ComparePoses(const PoseTable & poses, const PoseTable & truth,
                            const PoseComparisonOptions & options = {});
} // namespace sono
