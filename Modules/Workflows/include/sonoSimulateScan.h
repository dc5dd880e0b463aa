#pragma once

#include "sonoContext.h"
#include "sonoPhantomKinds.h"
#include "sonoPoseTable.h"
#include "sonoSweep.h"
#include "sonoVolume.h"

namespace sono
{
struct SimulatedScene;

struct SimulateOptions
{
  std::uint64_t seed = 1;
  std::optional<double> spacingMm = std::nullopt; // of the true volume

  // The carotid. The neck takes the plaque alone.
  std::optional<double> stenosisPercent = std::nullopt;
  bool concentric = false;
  bool calcified = false;
  std::optional<double> angleDeg = std::nullopt;
  bool excised = false;
  std::optional<PlaqueKind> plaque = std::nullopt;

  // The scanner. By default it suits the scene.
  bool convex = false;
  std::optional<double> pixelSizeMm = std::nullopt;
  std::optional<Eigen::Vector2i> size = std::nullopt;
  std::optional<double> focusMm = std::nullopt;
  std::optional<double> gain = std::nullopt; // in decibels
  std::optional<double> despeckleMm = std::nullopt;
  bool ideal = false;

  // The sweep.
  std::optional<Motion> motion = std::nullopt; // by default freehand, and stills if it is orthogonal
  bool orthogonal = false;
  bool longitudinal = false;
  bool backwards = false;
  std::optional<std::array<int, 2>> frames = std::nullopt; // of the first sweep, and of a second
  double rateHz = 30;
  std::optional<double> extent = std::nullopt; // in millimetres or degrees
  double unsteadiness = 1;
  std::optional<double> heartRate = std::nullopt; // a minute
  std::optional<double> crossingAngleDeg = std::nullopt;
  bool lean = false;
  bool pauseAndTurn = false;
  double pressureMm = 0;
  double marks = 0; // the share of the frames that get some

  // The tracker.
  double trackerNoiseMm = 0;
  double trackerNoiseDeg = 0;
  double latencyS = 0;
  double dropOuts = 0; // a share of the frames
};

struct SimulateResult : Findings
{
  /** One, or the transversal and the longitudinal one. They hold what a scanner and its tracker would record. */
  std::vector<Sweep::Pointer> sweeps = {};
  PoseTable truePoses = {};
  Volume::Pointer truth = nullptr;
  Volume::Pointer labels = nullptr;
  std::shared_ptr<const SimulatedScene> scene = nullptr; // for Sonoweave's own use
};

/** "carotid, neck, ..." */
std::string ListScenes();

/** Scans a phantom whose geometry is known exactly: one of those by its name, or the file of a closed surface. */
SimulateResult SimulateScan(const std::string & scene, const SimulateOptions & options, Context & context);
} // namespace sono
