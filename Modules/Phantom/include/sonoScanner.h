#pragma once

#include "sonoPixelMask.h"
#include "sonoScene.h"

namespace sono
{
/** The probe's own coordinates are millimetres from the middle of its face: x along the array, y into the depth. Widths
 *  of the beam are standard deviations of its amplitude. */
struct Probe
{
  int columns = 400;
  int rows = 300;
  double pixelMm = 0.1;
  double faceRadiusMm = 0; // of a convex probe; 0 for a linear one
  double frequencyMHz = 7.5;

  double axialMm = 0.07;
  double lateralMm = 0.15; // at the focus, like the elevational width
  double elevationMm = 0.35;
  double focusMm = 15;
  double depthOfFocusMm = 16; // this far from the focus, the beam is 1.41 times as wide

  double rangeDb = 50; // from black to white
  double gainDb = 0;
  double noiseDb = -56; // at the face; it rises with the gain that makes up for depth
  double compensationDbPerCmMHz = 0.5;
  double smoothingMm = 0; // of the grey, as the speckle filters of clinical scanners do it

  /** Of the haze that bright echoes throw into the dark below and beside them, against those echoes. */
  std::optional<double> clutterDb = std::nullopt;
  double speckleShare = 1; // of its contrast, that is left after the scanner has averaged several views
  bool ideal = false;      // shows the true volume's grey, and nothing else

  /** A curved array of 5 MHz. Its fan is as wide as fits the frame. */
  static Probe Convex();

  /** Throws if the sizes are impossible. */
  void Check() const;

  Pose ImageToProbe() const;
  std::optional<Fan> ImagedFan() const;
  double Widening(double depthMm) const { return std::hypot(1, (depthMm - focusMm) / depthOfFocusMm); }
};

/** The mean grey of the speckle that a labelled point gives. */
float MeanGrey(const Scene & scene, int label, const Vector3 & point, const Probe & probe);

struct Exposure
{
  Pose probeToScene = Pose::Identity();
  double distensionMm = 0;     // of the scene's pulsing part
  std::uint64_t noiseSeed = 0; // for the electronics; the speckle is fixed in the scene

  /** How far the probe pushes the skin in, beyond what its pose says. The tissue below gives way less and less. */
  double pressMm = 0;
};

/** One B-mode frame, from 0 to 255.
 *
 *  Point scatterers fixed in the scene are summed with their phases under the beam, so speckle moves with the tissue
 *  and decorrelates as the probe moves or tilts. Surfaces add a mirror-like echo that fades as they turn along the
 * beam. Sound is attenuated along each line, which gives shadows, and enhancement behind fluid. Reverberation and side
 * lobes are a haze. There is no refraction, and the speed of sound is the same everywhere. */
Plane ScanFrame(const Scene & scene, const Probe & probe, const Exposure & exposure);
} // namespace sono
