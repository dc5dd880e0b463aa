#pragma once

#include "sonoPixelMask.h"

namespace sono
{
/** The fine grain of an image area, and 0 where that is no speckle: in blood, in shadow and at bright edges. */
using SpeckleTexture = Raster<std::int16_t>;

SpeckleTexture TextureOf(const Plane & picture, const PixelMask & mask);

/** Squares of one size that tile the texture, row by row. */
struct PatchGrid
{
  explicit PatchGrid(const Rectangle & area);

  /** Pixels along each edge of the area that no patch covers, so that the pattern has room to shift. */
  static constexpr int margin = 4;
  /** In pixels. The least holds about a hundred speckles, and the greatest keeps a row's sums within 32 bits. */
  static constexpr int leastSide = 24, greatestSide = 96;

  int side;
  Eigen::Array2i count;
  Eigen::Array2i first;

  int Patches() const { return count.prod(); }
  Eigen::Array2i CellOf(int patch) const { return { patch % count.x(), patch / count.x() }; }
  Eigen::Array2i CornerOf(int patch) const { return first + side * CellOf(patch); }
  /** In pixels from the middle of the area. */
  Vector2 CentreOf(int patch) const
  {
    const Eigen::Array2d middle = (count - 1).cast<double>() / 2;
    return side * (CellOf(patch).cast<double>() - middle);
  }
  /** Slopes need two patches each way. */
  bool IsTooSmall() const { return count.minCoeff() < 2; }
};

/** About twice what a patch correlates by with other speckle. Below it, a peak is chance. */
constexpr double faintestPatchCorrelation = 0.15;

struct PatchMatch
{
  Eigen::Vector2f shift = Eigen::Vector2f::Zero(); // of the pattern, in pixels
  float correlation = 0;
  float weight = 0; // the share of the patch that is speckle in both
};

/** Climbs from a shift to the nearest peak of correlation, by at most `steps` pixels. */
PatchMatch MatchPatch(const SpeckleTexture & from, const SpeckleTexture & to, const Eigen::Array2i & corner, int side,
                      const Vector2 & start, int steps);

/** The whole shift within `reach` pixels at which some patches correlate best together. */
Vector2 SearchShift(const SpeckleTexture & from, const SpeckleTexture & to, const PatchGrid & grid, int reach);

/** The distance across and down at which the texture's correlation with itself falls to 0.6. */
Vector2 GrainOf(const SpeckleTexture & texture);
} // namespace sono
