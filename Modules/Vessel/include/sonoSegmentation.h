#pragma once

#include "sonoContour.h"
#include "sonoSweep.h"
#include "sonoVolume.h"

namespace sono
{
struct SegmentationOptions
{
  struct Seed
  {
    std::size_t frame;
    Vector2 pixel; // as stored
  };

  Vector2 pixelSizeMm;
  std::optional<Seed> seed = std::nullopt; // inside the lumen
  double usualRadiusMm = 3.3;              // arteries of half to twice this are looked for
  Artery single = Artery::Common;          // the name of a vessel without a fork
  bool narrowerIsInternal = false;
};

struct Segmentation
{
  std::vector<Contour> contours;
  Sweep::Pointer sweep; // with the frames that show no artery left out
  std::optional<std::size_t> forkFrame = std::nullopt;
};

/** Finds the lumen and the wall of an artery that the frames cut across, and follows them through the sweep and one
 * fork. Poses help, but are not needed. Throws if there is no artery. */
Segmentation SegmentArtery(
  const Sweep & sweep, const SegmentationOptions & options, const Progress & progress = [](double) {});

/** A volume as posed slices, in the one of 13 directions that cuts an artery most squarely. Given
 * contours that were made on such slices, it is the direction in which they lie on the artery. */
Sweep::Pointer SliceAcrossArtery(const Volume & volume, std::span<const Contour> contours = {});
} // namespace sono
