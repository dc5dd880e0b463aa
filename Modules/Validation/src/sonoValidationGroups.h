#pragma once

#include "sonoPrepareSweep.h"
#include "sonoSweepSimulator.h"
#include "sonoValidation.h"

namespace sono
{
/** For one call of a workflow, whose messages are of no interest. */
inline std::unique_ptr<Context> Quiet()
{
  return std::make_unique<Context>();
}

/** What a group of figures works with. */
struct Trial
{
  ValidationOptions options;
  std::function<void(const Figure &)> report;
  Progress progress; // lets the caller cancel

  void AtMost(double bar, std::string name, double value) const
  {
    report({ std::move(name), value, Figure::AtMost, bar });
  }
  void AtLeast(double bar, std::string name, double value) const
  {
    report({ std::move(name), value, Figure::AtLeast, bar });
  }

  struct Tracked
  {
    Sweep::Pointer truth;
    Sweep::Pointer posed; // from the tracker's record and the calibration, as a user's would be
  };
  Tracked ScanTracked(SimulationOptions simulation) const;
};

void ValidateTracking(const Trial & trial);
void ValidateOnTube(const Trial & trial);
void ValidateOnCarotid(const Trial & trial);
void ValidateOnChannels(const Trial & trial);
void ValidateOnSpheres(const Trial & trial);
void ValidateFusion(const Trial & trial);
void ValidateLivingFusion(const Trial & trial);
void ValidateGating(const Trial & trial);
void ValidateVessels(const Trial & trial);
void ValidateIntervals(const Trial & trial);
void ValidateSensorless(const Trial & trial);
void ValidatePullback(const Trial & trial);
void ValidateCalibration(const Trial & trial);
void ValidateRefining(const Trial & trial);
void ValidateRegistration(const Trial & trial);
} // namespace sono
