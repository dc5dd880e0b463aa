#pragma once

#include "sonoSweep.h"

namespace sono
{
/** An ellipse whose axes run along the columns and the rows, in millimetres from the catheter. */
struct SceneOval
{
  Vector2 centreMm;
  Vector2 radiiMm;

  /** Where a ray from the catheter leaves it. */
  double ReachMm(double radians) const;
  double MeanRadiusMm() const { return std::sqrt(radiiMm.prod()); }
};

/** A vessel seen from a catheter: random scatterers, blurred by a beam, and shown on a scale of decibels. Echoes are in
 * decibels above the adventitia's. */
struct CatheterScene
{
  int frames = 8;
  unsigned seed = 1;
  double fieldMm = 5; // its radius; the beam and the healthy wall grow with it
  double pixelMm = 0.05;
  double rangeDb = 55;

  double catheterMm = 0.5; // the radius of the outermost ring
  int rings = 1;
  bool wire = false;

  double lumenMm = 1.7;   // the mean radius, which swells and shrinks along the vessel
  double offCentre = 0.4; // 1 puts the catheter against the wall
  double plaqueMm = 0;    // at its thickest; there is none on the opposite side
  double bloodDb = -24;
  double plaqueDb = -9;
  double outsideDb = -10; // beyond the adventitia
  double shadowDeg = 0;   // a sector without echoes beyond the catheter
  bool branch = false;    // opens the wall on the side of the first row

  Vector2 Centre() const { return Vector2::Constant(std::round(fieldMm / pixelMm)); }
  Vector2 PixelSizeMm() const { return Vector2::Constant(pixelMm); }
  SceneOval LumenIn(std::size_t frame) const;
  /** Between the media and the adventitia. */
  SceneOval WallIn(std::size_t frame) const;

  std::vector<Plane> Pictures() const;
  Sweep::Pointer Scan() const { return SweepOf(Pictures()); }
  static Sweep::Pointer SweepOf(std::span<const Plane> pictures, PixelType type = PixelType::UInt8);
};
} // namespace sono
