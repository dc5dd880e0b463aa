#pragma once

#include "sonoReducedFrames.h"

/** What two views of one line of tissue share. Their brightness differs slowly with depth, since shadows fall
 *  differently and muscle is brighter from one side. The layers along the line are the same. */
namespace sono
{
/** A profile in depth in each column. NaN where nothing is seen, until the slow part is taken off. */
using Profiles = Eigen::ArrayXXf;

/** The coarse grid on which the frames of both sweeps are first compared. */
struct ProfileGrid
{
  ProfileGrid(const std::array<const Sweep *, 2> & sweeps, const std::array<Vector2, 2> & pixelMm);

  /** Lengths in this module suit images 24 to 70 mm deep. For others they are multiplied by this. */
  double scale;
  double columnMm;
  double rowMm;
  int rows; // as deep as both sweeps reach

  int ColumnsOf(const ReducedFrames & frames) const
  {
    return std::max(2, static_cast<int>(frames.sizeMm.x() / columnMm));
  }

  /** A little under the grid's steps: enough against aliasing and speckle. */
  Vector2 SmoothingMm() const
  {
    constexpr double sigmaColumns = 0.7;
    constexpr double sigmaRows = 0.9;
    return { sigmaColumns * columnMm, sigmaRows * rowMm };
  }
};

/** The columns of a frame. With `leanDepthMm`, rays from the middle of its top edge to those columns at that depth. */
Profiles ProfilesOf(const SlopedPlane & plane, int columns, const ProfileGrid & grid,
                    std::optional<double> leanDepthMm = std::nullopt);

/** Less their slow change with depth, and 0 where nothing is seen. */
Profiles LayersOf(const Profiles & profiles, double rowMm, double scale);

/** Takes off what all profiles share, with each one's rows counted from its `firstRows`, or from 0 if there are none.
 */
void RemoveMeanProfile(Profiles & layers, std::span<const int> firstRows = {});

/** Evens out the contrast along each profile, and scales it so that the product of two is their correlation. That of a
 *  blank profile stays near 0. */
Profiles Normalised(Profiles layers, double rowMm, double scale);

/** The layers of a whole frame. */
Profiles SketchOf(const ReducedFrames & frames, std::size_t position, const ProfileGrid & grid);
std::vector<Profiles> SketchesOf(const ReducedFrames & frames, const ProfileGrid & grid);
} // namespace sono
