#pragma once

#include "sonoPoseTrack.h"

namespace sono
{
/** The places at which a tip rests for a second or more, in their order. */
std::vector<Vector3> FindTouches(const PoseTrack & tip);

struct LandmarkRegistration
{
  Pose phantomToReference;
  std::vector<double> residualsMm = {};
  std::vector<std::size_t> leftOut = {}; // of the touched points
};

/** The landmarks were touched in their order. Further points, as where the stylus lay on the table, are left out.
 * Throws if the points do not fit, or cannot determine the answer. */
LandmarkRegistration RegisterLandmarks(std::span<const Vector3> inPhantom, std::span<const Vector3> touched);
} // namespace sono
