#pragma once

#include "sonoNWire.h"
#include "sonoRandom.h"
#include "sonoSweep.h"

namespace sono
{
/** What calibrations and gating are tried on, beside the scenes. */

/** Frames of 128 x 160 pixels of 0.4 mm that show the plane z = 0 as a bright line in noise. The poses are rigid, from
 * millimetres in the image. */
Sweep::Pointer ScanFloor(std::span<const Pose> imageToTank, std::uint64_t seed);
constexpr double floorPixelMm = 0.4;

/** A stylus whose tip stays at the origin while it swivels by up to these angles about x and y. */
PoseTrack SwivelStylus(const Vector3 & tipMm, const Vector2 & swivelDeg, double noiseMm, Random & random);

/** The Ns of a scene of wires. */
struct Scene;
std::vector<NWire> NWiresOf(const Scene & scene);

struct EcgFaults
{
  double gain = 1;
  double tallerT = 0; // added to the T wave, in heights of the R wave
  double swing = 0;   // the amplitude goes up and down by up to this share, over 20 s
  double noise = 0;   // in heights of the R wave
};
class Heartbeat;
Ecg SampleEcg(const Heartbeat & heart, double durationS, double rateHz, const EcgFaults & faults = {});
} // namespace sono
