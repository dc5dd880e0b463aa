#pragma once

#include "sonoNWire.h"
#include "sonoStatistics.h"
#include "sonoSweep.h"

namespace sono
{
/** Images of an N-wire phantom, with the phantom's place against the probe's marker in each. */
struct WireSweep
{
  Sweep::Pointer sweep;
  PoseTrack phantomToProbe;
};

struct WireErrors
{
  ErrorSummary allMm = {};              // between the slanted wires as seen and as tracked
  double meanOfBest95Mm = 0;            // the figure that PLUS reports
  std::vector<std::size_t> frames = {}; // in which the wires were found
};

struct ProbeCalibration
{
  Pose imageToProbe;        // with perpendicular columns and rows
  double uncertaintyMm = 0; // one standard deviation at the worst corner of the image, from the scatter alone
  WireErrors residual = {};
  std::optional<WireErrors> validation = std::nullopt;
};

/** Finds the wires by itself, whichever way round the probe is held. Throws if too few frames show them, or if their
 * places do not determine the calibration. */
ProbeCalibration FitProbe(
  std::vector<NWire> wires, const WireSweep & calibration, const std::optional<WireSweep> & validation = std::nullopt,
  const Progress & progress = [](double) {});
} // namespace sono
