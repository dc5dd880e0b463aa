#pragma once

#include "sonoGeometry.h"

#include <vector>

namespace sono
{
/** How speckle decorrelates across the image plane: exp(-(distance / width)^exponent), with a width for each depth. */
struct SpeckleCurves
{
  std::vector<double> depthsMm; // ascending, from the top of the image area
  std::vector<double> widthsMm;
  double exponent = 1.7;  // what log-compressed speckle shows in a Gaussian beam, from the simulator
  double uncertainty = 0; // of the widths, as a share: one standard deviation

  /** What tells one setting of the scanner from another. */
  struct Setting
  {
    int columns = 0;
    int rows = 0;
    std::optional<Vector2> pixelSizeMm = std::nullopt;
    Vector2 grainPixels = Vector2::Zero(); // the size of the speckle across and down
  };
  std::optional<Setting> setting = std::nullopt; // none for a beam that is only assumed

  /** How much of the correlation came from the calibration's anatomy and not its speckle, as the share of a distance
   *  that it amounts to. About 0 for a speckle block. None for an assumed beam, and in files of earlier releases. */
  std::optional<double> structure = std::nullopt;

  /** A linear probe's usual beam, in proportion to the depth of its image. Good enough where a sensor gives the scale.
   */
  static SpeckleCurves Assumed(double imageDepthMm) { return { { 0 }, { 0.017 * imageDepthMm }, 1.7, 0.5 }; }
};
} // namespace sono
