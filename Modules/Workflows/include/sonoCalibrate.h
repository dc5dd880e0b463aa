#pragma once

#include "sonoPrepareSweep.h"

#include <variant>

/** Each throws if the motion cannot determine its answer. Documentation/calibration.md says how to scan. */
namespace sono
{
/** A tool's poses: a sweep with transforms, or a pose table. */
using ToolSource = FileOr<std::variant<Sweep::ConstPointer, PoseTable>>;

/** A stylus's recording, or the points that it touched. */
using TouchSource = FileOr<std::variant<Sweep::ConstPointer, std::vector<Vector3>>>;

struct CalibrationResult : Findings
{
  TransformName name = {};
  Pose transform = Pose::Identity();
};

struct LatencyOptions
{
  InputOptions input = {}; // its transform is the probe's
  ToolSource tracker = {}; // by default the video's own transforms
  double maxLatencyS = 0.5;
};

struct LatencyResult : Findings
{
  double latencyS = 0;
};

/** How late the images are against the tracker, from a probe that moves up and down over a tank's floor. */
LatencyResult CalibrateTime(const SweepSource & video, const LatencyOptions & options, Context & context);

struct ProbeOptions
{
  InputOptions input = {};     // its configuration gives the wires and the phantom's place
  SweepSource validation = {}; // on which the result is measured
};

/** From Image to Probe, on an N-wire phantom. */
CalibrationResult CalibrateProbe(const SweepSource & sweep, const ProbeOptions & options, Context & context);

/** From Image to Probe, from tracked sweeps that cross in any textured object. The options hold a rough guess. */
CalibrationResult CalibrateSweeps(const std::vector<SweepSource> & sweeps, const InputOptions & options,
                                  Context & context);

struct StylusOptions
{
  FileOr<PlusConfiguration> config = {};
  std::optional<TransformName> transform = std::nullopt;
  std::optional<double> poseUnit = std::nullopt; // the millimetres in a table's unit of length
  LogOptions log = {};
};

/** The tip of a stylus that swivels about it. */
CalibrationResult CalibratePivot(const ToolSource & recording, const StylusOptions & options, Context & context);

/** The place of a phantom, from a stylus that rests on the configuration's landmarks, or from those points. */
CalibrationResult CalibrateLandmarks(const TouchSource & recording, const StylusOptions & options, Context & context);

struct OrientationOptions
{
  InputOptions input = {};
  FileOr<PoseTable> orientation = {}; // by default the video's own transforms
  Vector3 up = Vector3::UnitZ();      // in the sensor's world
};

/** From the image to an orientation sensor, from images of a tank's floor. */
CalibrationResult CalibrateOrientation(const SweepSource & video, const OrientationOptions & options,
                                       Context & context);
} // namespace sono
