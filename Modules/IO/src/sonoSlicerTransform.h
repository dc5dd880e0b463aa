#pragma once

#include "sonoFiles.h"
#include "sonoGeometry.h"

namespace sono
{
/** .tfm, .h5, .hdf5, or text that starts with "#Insight". */
bool IsItkTransformFile(const Path & path);

/** The matrix to the parent in RAS, as the Transforms module of 3D Slicer shows it. The file holds its inverse, in
 *  LPS. A composite of linear transforms gives their product. */
Pose ReadSlicerTransform(const Path & path);

/** Takes RAS coordinates to LPS, and back. */
inline Pose RasToLps()
{
  return Pose(Eigen::Scaling(Vector3(-1, -1, 1)));
}
} // namespace sono
