#pragma once

#include "sonoTesting.h"
#include "sonoVesselMeasures.h"

namespace sono
{
inline Polygon CircleAt(const Vector2 & centre, double radius, int points = 40)
{
  Polygon circle(points);
  for (int i = 0; i < points; ++i)
  {
    circle[i] = centre + radius * DirectionAt(static_cast<double>(i) / points);
  }
  return circle;
}

/** Frames with pixels of 1 mm, which are counted from their middle. */
inline Sweep::Pointer FramesAt(
  int count, const std::function<Pose(int)> & poseOf =
               [](int frame) {
                 return Rigid(Vector3::Zero(), { 0, 0, 0.5 * frame });
               })
{
  std::vector<Pose> poses(count);
  for (int frame = 0; frame < count; ++frame)
  {
    poses[frame] = poseOf(frame) * Eigen::Translation3d(-16, -16, 0);
  }
  auto sweep = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 32, 32 }, count), poses);
  sweep->EditRecording().storedToImage = Eigen::Translation3d(16, 16, 0);
  return sweep;
}

/** A wall of 3 mm radius, and a lumen on its side that loses this share at frame 25. */
inline std::vector<Contour> NarrowedTube(int frames, double share, Artery artery = Artery::Internal)
{
  std::vector<Contour> contours;
  for (std::size_t frame = 0; frame < static_cast<std::size_t>(frames); ++frame)
  {
    const double lost =
      3 * share * std::pow(std::cos(Radians(90) * std::clamp((static_cast<double>(frame) - 25) / 12, -1.0, 1.0)), 2);
    contours.push_back({ frame, artery, Boundary::Wall, CircleAt({ 0, 0 }, 3) });
    contours.push_back({ frame, artery, Boundary::Lumen, CircleAt({ lost, 0 }, 3 - lost) });
  }
  return contours;
}

inline VesselMeasures MeasuresOf(const VesselModel & model)
{
  return MeasureModel(model, BuildVesselSurfaces(model), 0.1);
}
} // namespace sono
