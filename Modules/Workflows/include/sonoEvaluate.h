#pragma once

#include "sonoCompound.h"
#include "sonoRegisterVolumes.h"

#include <variant>

/** Measures of how good a result is. */
namespace sono
{
using VolumeOrPoses = FileOr<std::variant<Volume::ConstPointer, PoseTable>>;

struct CompareOptions
{
  bool align = false; // moves the result rigidly onto the truth first

  // Of volumes: the structure, for Dice and the surface distance.
  std::optional<double> threshold = std::nullopt; // by default Otsu's, for each volume its own
  bool dark = false;                              // it lies below the threshold
  std::optional<int> label = std::nullopt;        // the truth is a label volume
  std::optional<double> marginMm = std::nullopt;  // it is looked for only this near to the true one

  std::optional<Eigen::Vector2i> size = std::nullopt; // of poses: the frames' columns and rows
};

/** Measures a volume or a pose table against its truth. */
Findings Compare(const VolumeOrPoses & result, const VolumeOrPoses & truth, const CompareOptions & options,
                 Context & context);

struct PredictionOptions
{
  InputOptions input = {};
  GridChoice grid = {};
  MethodChoice method = {};
  std::size_t trials = 20;
};

/** How well a method predicts frames that it did not get. */
Findings EvaluateLeaveOneOut(const SweepSource & sweep, const PredictionOptions & options, Context & context);

struct LineOptions
{
  InputOptions input = {};
  double diameterMm = 0;
};

/** How far the centres of a straight channel lie from a line. */
Findings EvaluateLine(const SweepSource & sweep, const LineOptions & options, Context & context);

struct SpheresOptions
{
  FileOr<std::vector<Eigen::Vector4d>> known = {}; // x, y, z and the diameter of each
};

/** The distances between spheres whose places are known. */
Findings EvaluateSpheres(const VolumeSource & volume, const SpheresOptions & options, Context & context);
} // namespace sono
