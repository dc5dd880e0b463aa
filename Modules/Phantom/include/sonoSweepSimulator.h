#pragma once

#include "sonoHeartbeat.h"
#include "sonoProbeMotion.h"
#include "sonoScanner.h"
#include "sonoSweepFilter.h"

namespace sono
{
struct TrackerOptions
{
  double noiseMm = 0; // standard deviations along and about each axis of the probe's marker
  double noiseDeg = 0;
  double latencyS = 0;  // how late the images' times are
  double lostShare = 0; // of the frames, lost in runs of a few
};

struct SimulationOptions
{
  Scene scene;
  Probe probe = {};
  MotionOptions motion = {};
  int frames = 200;
  double rateHz = 30;
  std::optional<double> beatsPerMinute = std::nullopt; // without it, nothing pulses
  double distensionMm = 0.35;
  double pressureMm = 0;  // the standard deviation of how far the probe pushes the skin in
  double markedShare = 0; // of the frames, which get a pair of calipers and the outline of a Doppler box
  TrackerOptions tracker = {};
  std::uint64_t seed = 1; // of the hand, the tracker, the heart and the electronics
};

/** Scans a scene. The sweep's frames have their true poses, in the scene's coordinates. Its recording holds what a
 * tracker saw, as ProbeToTracker and ReferenceToTracker, with the scene as the reference. */
class SweepSimulator : public WithOptions<itk::ProcessObject, SimulationOptions>
{
public:
  sonoFilterMacro(SweepSimulator, ProcessObject);

  Sweep * GetOutput();

  /** The exact ImageToProbe that goes with the recording. */
  FixedTransforms GetCalibration() const;

  double GetDurationS() const;
  std::optional<Heartbeat> GetHeartbeat() const;

protected:
  SweepSimulator();
  void GenerateData() override;
};

/** A probe whose frames cover the scene, across it or along it. */
Probe ProbeFor(const Scene & scene, Probe probe, bool longitudinal);

/** The options of a transversal and a longitudinal sweep that cross at that angle. Only the second leans. */
std::array<SimulationOptions, 2> CrossingSweeps(const SimulationOptions & common, const std::array<int, 2> & frames,
                                                double angleDeg = 90);

/** A transversal and a longitudinal sweep of stills, with their true poses. */
std::array<Sweep::Pointer, 2> SimulateStills(const Scene & scene, const Probe & probe,
                                             const std::array<int, 2> & frames, MotionOptions motion,
                                             std::uint64_t seed);

/** Runs the simulator on its own. */
Sweep::Pointer Simulate(SimulationOptions options);
} // namespace sono
