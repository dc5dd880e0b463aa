#pragma once

#include "sonoRun.h"
#include "sonoSweepSimulator.h"
#include "sonoVolume.h"

namespace sono
{
enum class FrameFileFormat
{
  MetaImage,
  Nrrd,
  Pictures
};

/** Writes the frames under `name`, with the tracker's record unless the motion is one of stills. */
void WriteSimulatedSweep(Run & run, SweepSimulator & simulator, const Path & folder, const std::string & name,
                         FrameFileFormat format);

/** Writes the true volume, labels, surfaces and tables, and returns what truth.json says of them. */
Json WriteSceneTruth(const Scene & scene, const Probe & probe, const Grid & grid, const Path & folder);

void WriteHeartbeat(const Heartbeat & heart, double durationS, const Path & folder);
} // namespace sono
