#pragma once

#include "sonoStatistics.h"
#include "sonoVolume.h"

namespace sono
{
/** Dice and the surface distance are of a structure: the voxels on one side of a threshold. */
struct VolumeComparisonOptions
{
  std::optional<double> threshold = std::nullopt; // by default Otsu's, for each volume its own
  bool dark = false;                              // the structure lies below the threshold, as a lumen does
  std::optional<int> label = std::nullopt;        // the truth is a label volume, and this is the structure
  std::optional<double> marginMm = std::nullopt;  // look for the structure only this near to the true one
  bool align = false;                             // register the volume rigidly to the truth first
};

/** Over the truth's grid. Where the volume does not reach, it counts as 0. */
struct VolumeComparison
{
  double overlap = 0; // the share of the truth's voxels that the volume reaches
  double rmse = 0;
  double snrDb = 0; // the truth's power over the error's
  double correlation = 0;
  double mutualInformationBits = 0;

  double threshold = 0; // the volume's
  double dice = 0;
  std::optional<ErrorSummary> surfaceMm = std::nullopt; // from each surface to the other; none if one is missing

  Pose truthToVolume = Pose::Identity();
  std::vector<std::string> warnings = {};
};

/** Throws if the volumes do not overlap. */
VolumeComparison CompareVolumes(const Volume & volume, const Volume & truth,
                                const VolumeComparisonOptions & options = {});
} // namespace sono
