#pragma once

#include "sonoSweep.h"

/** Where tracked frames show the same tissue twice, the images tell how wrong the poses are. A *pass* is a part of a
 * sweep that runs one way. Corrections are fitted on three quarters of the overlap, and judged on the rest.
 *
 *  A constant of this module that names no source was chosen while the method was tried on simulated necks, a
 *  living leg and PLUS's wires. Its comment says what it must achieve. */
namespace sono
{
using SweepSpan = std::span<const Sweep::Pointer>;

struct PassName
{
  std::size_t sweep = 0;
  std::size_t firstFrame = 0;
  std::size_t lastFrame = 0;
};

/** The correlation of two passes' detail, in the tissue that the fit has not seen. */
struct Agreement
{
  double before = 0;
  double after = 0;
  bool isBetter = false; // by more than chance
};

struct Overlap
{
  std::array<PassName, 2> passes;
  double angleDeg = 0; // between their frames
  /** How far a rigid correction moves their shared tissue, RMS. Nothing if their images do not tell. */
  std::optional<double> disagreementMm = std::nullopt;
  bool isNotable = false; // large enough to blur the volume
  bool isInDoubt = false; // they do not tell, and do not agree as they lie either
  double alongMotion = 0; // the share of it that lies along the probe's motion
  double correlation = 0; // after that correction
};

/** A quick, coarse look. It reads no pixel unless passes overlap. */
std::vector<Overlap> MeasureOverlaps(SweepSpan sweeps);

struct Correction
{
  Agreement agreement = {};
  double movedMm = 0; // RMS over the frames' corners
  double largestMm = 0;
};

struct RefinedPoses
{
  std::vector<Sweep::Pointer> sweeps;             // unchanged unless a step made them agree better
  std::optional<Correction> rigid = std::nullopt; // none if nothing overlaps
  std::optional<Correction> smooth = std::nullopt;
};

/** Moves each pass rigidly onto the first, and then bends each by about as much as the tracker may be wrong. */
RefinedPoses RefinePoses(
  SweepSpan sweeps, double trackerAccuracyMm, const Progress & progress = [](double) {});

struct FoundLatency : Correction
{
  double latencyS = 0; // how much later the images are than their times say
  double uncertaintyS = 0;
  bool passesMatch = false; // with that latency, whether or not it is better than none
};

/** Throws unless a sweep has times, and comes back over its own ground. */
FoundLatency FindLatency(
  SweepSpan sweeps, const Progress & progress = [](double) {});

struct FoundCalibration : Correction
{
  Pose change = Pose::Identity(); // in the sweeps' pixels: the new calibration is the old one times this
  double uncertaintyMm = 0;       // one standard deviation, at the corner where it is largest
};

/** For sweeps that were posed with one rough calibration. Throws if their motion leaves a direction open. */
FoundCalibration FindCalibration(
  SweepSpan sweeps, const Progress & progress = [](double) {});
} // namespace sono
