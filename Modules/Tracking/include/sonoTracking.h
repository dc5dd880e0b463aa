#pragma once

#include "sonoPoseTable.h"
#include "sonoTransformGraph.h"
#include <functional>

namespace sono
{
struct Recording;

/** The field that says how much latency has been taken off the frames' times. */
constexpr const char * latencyField = "AppliedLatencyMs";

/** What is known of a sweep's poses apart from its own file. */
struct PosingOptions
{
  FixedTransforms calibration = {};
  /** By default from the image (the cropped one, if it is) to Reference, or to Tracker where there is no reference. */
  std::optional<TransformName> transform = std::nullopt;
  /** Transforms that were recorded apart from the images. They are matched by time, and replace those of their name. */
  PoseTracks tracks = {};
  /** Poses from a table, by frame if every row has one, else by time. They take the place of all recorded transforms.
   *  Rigid ones place the probe if there is a calibration, and else the image's first pixel. */
  PoseTable table = {};
  double latencyS = 0;                               // how late the images' times are against the tracker's
  double maxGapS = 0.2;                              // no pose is interpolated across a longer gap
  std::optional<Vector2> pixelSizeMm = std::nullopt; // replaces the calibration's
};

/** Takes all of that into the sweep's recording, with a sample of each transform for each frame, and takes the latency
 *  off the frames' times. A file written from the sweep then gives the poses by itself. */
void AttachTracking(Sweep & sweep, const PosingOptions & options);

/** The same plane through the same first pixel, with pixels of this size. */
Pose WithPixelSize(Pose imageToWorld, const Vector2 & sizeMm);

/** The same for a transform that holds the image's scale. Any other stays as it is. */
ToolSample WithPixelSize(const TransformName & name, ToolSample sample, const Vector2 & sizeMm);

/** The pose of a track whose valid samples are all the same, as those of a calibration in a PLUS sequence are. */
std::optional<Pose> ConstantPoseOf(const PoseTrack & track);

/** Of the calibration and of all tracks. */
void ForEachSample(Recording & recording, const std::function<void(const TransformName &, ToolSample &)> & visit);

/** Replaces the times of the frames, and of the transforms that were recorded with them. NaN is no time. */
void SetFrameTimes(Sweep & sweep, const std::vector<double> & timesS);
std::vector<double> FrameTimesOf(const Sweep & sweep);
} // namespace sono
