#pragma once

#include "sonoPoseTable.h"
#include "sonoSweepFilter.h"
#include "sonoTransformGraph.h"

namespace sono
{
struct PosingOptions
{
  FixedTransforms calibration = {};

  /** By default from the image (the cropped one, if it is) to Reference, or to Tracker where there is no reference. */
  std::optional<TransformName> transform = std::nullopt;

  /** Transforms that were recorded apart from the images. They are matched by time, and replace those of their name. */
  PoseTracks tracks = {};

  /** Poses from a table, by frame if every row has one, else by time. They take the place of all transforms. */
  PoseTable table = {};

  double latencyS = 0;                               // how late the images' times are against the tracker's
  double maxGapS = 0.2;                              // no pose is interpolated across a longer gap
  std::optional<Vector2> pixelSizeMm = std::nullopt; // replaces the calibration's
};

/** Gives each frame its pose from the recorded and the fixed transforms. A frame whose chain is not valid is left out,
 *  with the reason. Throws if no chain leads from the image to the world. */
class PosingFilter : public WithOptions<SweepFilter, PosingOptions>
{
public:
  sonoFilterMacro(PosingFilter, SweepFilter);

  /** Whether the sweep's and the options' transforms lead from the image to the world. */
  static bool CanPose(const Sweep & sweep, const Options & options);

protected:
  PosingFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
