#include "sonoVolume.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMemory.h"

namespace sono
{
namespace
{
template <typename Image>
void AllocateAndZero(Image & image)
{
  image.SetRegions(image.GetLargestPossibleRegion());
  image.Allocate();
  ZeroFreshMemory(image.GetBufferPointer(), VoxelsOf(image).size_bytes());
}
} // namespace

Grid Grid::Of(const itk::ImageBase<3> & image)
{
  const auto & region = image.GetLargestPossibleRegion();
  itk::Point<double, 3> origin;
  image.TransformIndexToPhysicalPoint(region.GetIndex(), origin);
  Grid grid;
  for (int axis = 0; axis < 3; ++axis)
  {
    grid.size[axis] = static_cast<int>(region.GetSize(axis));
    grid.spacingMm[axis] = image.GetSpacing()[axis];
    grid.originMm[axis] = origin[axis];
    for (int row = 0; row < 3; ++row)
    {
      grid.axes(row, axis) = image.GetDirection()(row, axis);
    }
  }
  return grid;
}

Grid Grid::Over(const Box & box, double spacingMm)
{
  RequirePositive(spacingMm, "The spacing");
  const Eigen::Array3d size = (box.sizes().array() / spacingMm).round() + 1;
  const auto what =
    fmt::format("A volume of {:.1f} mm in voxels of {:g} mm", fmt::join(box.sizes().eval(), " x "), spacingMm);
  RequireMemory(2 * sizeof(float) * size.prod(), what);
  if (size.maxCoeff() > limits::volumeSide)
  {
    throw Error("{} has more than {} voxels a side.", what, limits::volumeSide);
  }
  return { size.cast<int>(), Vector3::Constant(spacingMm), box.min() };
}

void Grid::Describe(itk::ImageBase<3> & image) const
{
  itk::ImageRegion<3> region;
  itk::Matrix<double, 3, 3> direction;
  for (int axis = 0; axis < 3; ++axis)
  {
    region.SetSize(axis, size[axis]);
    for (int row = 0; row < 3; ++row)
    {
      direction(row, axis) = axes(row, axis);
    }
  }
  image.SetLargestPossibleRegion(region);
  image.SetSpacing(spacingMm.data());
  image.SetOrigin(originMm.data());
  image.SetDirection(direction);
}

Pose Grid::IndexToWorld() const
{
  Pose pose = Pose::Identity();
  pose.linear() = axes * spacingMm.asDiagonal();
  pose.translation() = originMm;
  return pose;
}

void AllocateZeros(Volume & image)
{
  AllocateAndZero(image);
}

void AllocateZeros(VoxelMask & image)
{
  AllocateAndZero(image);
}
} // namespace sono
