#pragma once

#include "sonoVolume.h"

#include <functional>

/** In all of these, a voxel that is NaN has no value. */
namespace sono
{
/** Reads a volume between its voxels, trilinearly. The volume must outlive it. */
class VolumeSampler
{
public:
  explicit VolumeSampler(const Volume & volume);

  /** From those of the voxels around the point that have a value; NaN if the nearest has none or the point lies more
   *  than half a voxel outside the grid. */
  float At(const Vector3 & point) const { return AtIndex(m_WorldToIndex * point); }
  float AtIndex(const Vector3 & index) const;

private:
  Grid m_Grid;
  Pose m_WorldToIndex;
  const float * m_Values;
};

/** The volume as seen on another grid. `gridToVolume` takes that grid's world points to the volume's. */
Volume::Pointer Resample(const Volume & volume, const Grid & grid, const Pose & gridToVolume = Pose::Identity());

/** Means of boxes of voxels, as large as fit in `spacingMm`. A box has a value if at least half of its voxels do. */
Volume::Pointer Shrink(const Volume & volume, double spacingMm);

/** Gaussian smoothing among the voxels that have a value. */
Volume::Pointer Blur(const Volume & volume, double sigmaMm);

VoxelMask::Pointer MaskOf(const Volume & volume, const std::function<bool(float)> & inside);

/** Millimetres from each voxel to the nearest voxel of the mask; 0 within it, and infinity if it is empty. */
Volume::Pointer DistanceTo(const VoxelMask & mask);

/** Numbers the sets of voxels that are joined by their faces, from 1 on in the order of their first voxels. */
using VoxelLabels = itk::Image<std::uint32_t, 3>;
VoxelLabels::Pointer ConnectedComponentsOf(const VoxelMask & mask);
} // namespace sono
