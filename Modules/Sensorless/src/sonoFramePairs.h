#pragma once

#include "sonoSpeckleTexture.h"
#include "sonoSweep.h"

namespace sono
{
constexpr std::size_t longestLag = 64;

/** A turn is judged by two frames on either side of it. */
constexpr std::size_t leastSpeckleFrames = 5;

/** Below this, nothing tells a match from chance. */
constexpr double faintestCorrelation = 0.25;

/** Above this a match is beyond doubt, and its peak can be climbed. */
constexpr double clearCorrelation = 0.5;

/** What still correlates by more once the speckle is lost has too little speckle to tell a distance. */
constexpr double highestFloor = 0.6;

/** For progress: matching takes most of the time of a calibration or a tracking. */
constexpr double matchingShareOfTime = 0.8;

/** Added to a divisor that is 0 where the images tell nothing. */
constexpr double againstZero = 1e-9;

/** Two frames, by their places among the usable ones, and how the later one's speckle matches. */
struct FramePair
{
  std::size_t from;
  std::size_t to;
  std::vector<PatchMatch> patches = {};
  Vector3 inPlane = Vector3::Zero(); // the probe's move across and down in millimetres, and its roll in radians
  double correlation = 0;            // the patches' median

  bool IsStep() const { return to == from + 1; }
  bool IsLostStep() const { return IsStep() && correlation < faintestCorrelation; }
};

struct FramePairs
{
  std::vector<std::size_t> frames;
  PatchGrid grid;
  Vector2 pixelMm;
  std::vector<FramePair> pairs = {}; // by their later frame, and then from near to far
  Vector2 grainPixels = Vector2::Zero();

  /** In millimetres from the middle of the image area. */
  Vector2 PlaceOf(int patch) const { return grid.CentreOf(patch).cwiseProduct(pixelMm); }
  /** From the top of the image area. */
  double DepthMmOf(int patch) const { return (grid.CornerOf(patch).y() + grid.side / 2.0) * pixelMm.y(); }
  /** Times a plane's offset and its slopes across and down, this gives its height over the patch. */
  Vector3 HeightRowOf(int patch) const { return { 1, PlaceOf(patch).x(), PlaceOf(patch).y() }; }

  /** The first pair that ends in this frame or a later one. */
  std::size_t FirstPairTo(std::size_t frame) const
  {
    return std::ranges::lower_bound(pairs, frame, {}, &FramePair::to) - pairs.begin();
  }
};

/** Matches two textures from the expected move in the plane, and searches further if that fails. The pair's frames are
 *  not set. */
FramePair MatchOrSearch(const FramePairs & all, const SpeckleTexture & from, const SpeckleTexture & to,
                        const Vector3 & expected);

/** Matches each frame with earlier ones at growing distances, until the speckle is lost, and with one beyond that.
 *  Patches that never decorrelate get no weight. */
FramePairs MatchFrames(const Sweep & sweep, const Vector2 & pixelMm, const Progress & progress);
} // namespace sono
