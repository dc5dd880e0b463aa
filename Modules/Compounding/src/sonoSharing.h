#pragma once

#include "sonoDetailBands.h"

namespace sono
{
/** What the frames of a stretch of a sweep share. Over k gaps a factor's correlation is correlation^(k^smoothness): the
 *  powered exponential family of geostatistics. */
struct Sharing
{
  double gapMm = 0;
  PerBand correlation = PerBand::Ones();

  /** 2 for a beam that glides through the tissue, and near 0 where each frame has noise of its own, in its pixels or in
   *  its pose. */
  PerBand smoothness = PerBand::Ones();
};

/** From the correlations over one gap and over two. It stays near 1 where they are too low to tell. */
PerBand SmoothnessOf(const PerBand & overOne, const PerBand & overTwo);

/** The gain for each factor with which the volume best predicts a new frame in the middle of a gap: Wiener's filter. */
PerBand GainsInGap(const Sharing & sharing, double gapMm, double voxelMm);

/** The gains of the bands that undo a slight blur, and those of a frame that is shaken sideways. Variances are in
 * square pixels along each axis. */
PerBand Unblurring(double variance);
PerBand Shaking(double variance);
} // namespace sono
