#pragma once

#include "sonoVesselModel.h"

namespace sono
{
/** One artery in one frame, as closed curves in millimetres. */
struct VesselSlice
{
  std::size_t frame;
  Pose planeToWorld;  // rigid
  Polygon wall = {};  // empty if only the lumen was traced here
  Polygon lumen = {}; // empty if there is no plaque
  double positionMm = 0;
  std::optional<double> confidence = std::nullopt; // of a lumen that was found
  Vector2 uncertaintiesMm = Vector2::Zero();       // of the wall and the lumen; 0 for traced ones
  Vector2 weights = Vector2::Ones();               // of the two, in the splines
  std::optional<bool> flows = std::nullopt;        // if the sweep shows Doppler flow anywhere

  Vector3 Centre() const
  {
    const Vector2 centre = CentroidOf(wall.empty() ? lumen : wall);
    return planeToWorld * Vector3(centre.x(), centre.y(), 0);
  }
};

/** Checks the artery's contours, makes curves of them, and merges plaque curves with the wall. In the order of frames.
 */
std::vector<VesselSlice> SlicesOfArtery(const Sweep & sweep, std::span<const Contour> contours, Artery artery,
                                        std::vector<std::string> & warnings);
} // namespace sono
