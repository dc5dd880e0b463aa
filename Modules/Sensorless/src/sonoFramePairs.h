#pragma once

#include "sonoSpeckleTexture.h"
#include "sonoSweep.h"

namespace sono
{
/** Two frames, by their places among the usable ones, and how the later one's speckle matches. */
struct FramePair
{
  std::size_t from;
  std::size_t to;
  std::vector<PatchMatch> patches = {};
  Vector3 inPlane = Vector3::Zero(); // the probe's move across and down in millimetres, and its roll in radians
  double correlation = 0;            // the patches' median
};

struct FramePairs
{
  std::vector<std::size_t> frames;
  PatchGrid grid;
  Vector2 pixelMm;
  std::vector<FramePair> pairs = {}; // by their later frame
  Vector2 grainPixels = Vector2::Zero();

  /** In millimetres from the middle of the image area. */
  Vector2 PlaceOf(int patch) const { return grid.CentreOf(patch).cwiseProduct(pixelMm); }
};

/** Matches two textures from the expected move in the plane, and searches further if that fails. The pair's frames are
 *  not set. */
FramePair MatchOrSearch(const FramePairs & all, const SpeckleTexture & from, const SpeckleTexture & to,
                        const Vector3 & expected);

/** Matches each frame with earlier ones at growing distances, until the speckle is lost, and with one beyond that. */
FramePairs MatchFrames(const Sweep & sweep, const Vector2 & pixelMm, const Progress & progress);

constexpr std::size_t longestLag = 64;

/** Below this, nothing tells a match from chance. */
constexpr double faintestCorrelation = 0.25;
} // namespace sono
