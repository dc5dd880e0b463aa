#pragma once

#include "sonoPasses.h"
#include "sonoReducedFrames.h"

namespace sono
{
/** Gives a frame's pose under the present correction. */
using PoseOfFrame = std::function<Pose(const PassFrame &)>;

/** A frame, smoothed alike in all three directions with the help of its neighbours. So two passes show the same
 * whatever their directions. Places are the local millimetres of ReducedFrames. */
struct ThickSlice
{
  const PassFrame * frame = nullptr;
  Pose localToImage;
  Eigen::Array2f firstMm;
  Eigen::Array2f pixelMm;
  Raster<Eigen::Array4f> detail = {}; // the value and its slopes along x, y and z for each millimetre; or NaN

  /** Bilinear; NaN outside. */
  Eigen::Array4f At(const Eigen::Array2f & placeMm) const;
};

/** The frames of the passes that overlap, in pixels of about one size. */
class PassImages
{
public:
  PassImages(const Passes & passes, double pixelMm);

  double PixelMm() const { return m_PixelMm; }

  /** By pass, about one standard deviation apart. That is the pixel size times 2 to the `level`. */
  std::vector<std::vector<ThickSlice>> Slices(int level, const PoseOfFrame & poseOf) const;

private:
  struct Shot
  {
    const PassFrame * frame;
    std::size_t position; // in its sweep's reduced frames
  };
  ThickSlice Thicken(std::span<const Shot> shots, std::span<const Plane> planes, std::span<const Pose> localToWorld,
                     std::size_t key, int level) const;

  double m_PixelMm;
  std::map<std::size_t, ReducedFrames> m_Reduced; // by sweep
  std::vector<std::vector<Shot>> m_Shots;         // by pass
};
} // namespace sono
