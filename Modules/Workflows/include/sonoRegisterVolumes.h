#pragma once

#include "sonoContext.h"
#include "sonoVolume.h"

namespace sono
{
using VolumeSource = FileOr<Volume::ConstPointer>;

struct RegisterOptions
{
  FileOr<Pose> initial = {};
  std::optional<double> ignore = std::nullopt; // voxels of this value do not count
  bool resample = false;
};

struct RegisterResult : Findings
{
  Pose fixedToMoving = Pose::Identity();
  Vector3 centreMm = Vector3::Zero();  // of the fixed volume
  Volume::Pointer resampled = nullptr; // the moving volume on the fixed one's grid, if asked for
};

/** Finds the rigid transform between two volumes. See VolumeRegistrationFilter. */
RegisterResult RegisterVolumes(const VolumeSource & fixed, const VolumeSource & moving, const RegisterOptions & options,
                               Context & context);
} // namespace sono
