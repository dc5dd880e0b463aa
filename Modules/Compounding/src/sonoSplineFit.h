#pragma once

#include "sonoParallel.h"
#include "sonoVolume.h"

namespace sono
{
struct SplineOptions
{
  double smoothingMm;
  double tensionMm; // over longer distances the spline is stiff like a membrane, which keeps it from overshooting
  double pixelAreaMm2;
};

/** Minimises, over the voxels of `region`,
 *
 *    sum over pixels of  area (f - pixel)^2  +  smoothing^3 * integral of  (laplacian f)^2 + |gradient f|^2 /
 * tension^2.
 *
 *  Pixels count at their voxel's centre, so `means` and `counts` say all that is needed of them, and the work does not
 *  grow with the frames. `volume` is the start and becomes the result; `means` is used up. Returns whether it settled.
 */
bool FitSpline(Volume & volume, const VoxelMask & region, Volume & means, const Volume & counts,
               const SplineOptions & options, const Progress & progress);
} // namespace sono
