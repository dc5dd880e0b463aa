#pragma once

#include "sonoGeometry.h"
#include "sonoParallel.h"

#include <itkImage.h>

#include <span>

namespace sono
{
using Volume = itk::Image<float, 3>;

/** Above 0 where a voxel has a value. */
using VoxelMask = itk::Image<std::uint8_t, 3>;

using Index3 = Eigen::Array3i;

/** Where the voxels of a volume lie. */
struct Grid
{
  Index3 size = Index3::Zero();
  Vector3 spacingMm = Vector3::Ones();
  Vector3 originMm = Vector3::Zero(); // the centre of the first voxel
  Matrix3 axes = Matrix3::Identity(); // in its columns

  static Grid Of(const itk::ImageBase<3> & image);

  /** Sets the image's geometry and its largest region, and allocates nothing. */
  void Describe(itk::ImageBase<3> & image) const;

  /** Along the world's axes, from the box's lowest corner to the voxel nearest its highest. Throws if that is too
   * large. */
  static Grid Over(const Box & box, double spacingMm);

  Pose IndexToWorld() const;
  Vector3 Centre() const { return IndexToWorld() * ((size - 1).cast<double>() / 2).matrix(); }
  std::size_t Voxels() const { return static_cast<std::size_t>(size.x()) * size.y() * size.z(); }
  std::size_t Offset(const Index3 & index) const
  {
    return (static_cast<std::size_t>(index.z()) * size.y() + index.y()) * size.x() + index.x();
  }
};

template <typename Visit>
void ForEachVoxelOfSlice(const Grid & grid, int z, Visit & visit)
{
  std::size_t offset = grid.Offset({ 0, 0, z });
  for (int y = 0; y < grid.size.y(); ++y)
  {
    for (int x = 0; x < grid.size.x(); ++x)
    {
      visit(Index3(x, y, z), offset++);
    }
  }
}

/** Calls visit(index, offset) for each voxel, in the order of memory. */
template <typename Visit>
void ForEachVoxel(const Grid & grid, Visit visit)
{
  for (int z = 0; z < grid.size.z(); ++z)
  {
    ForEachVoxelOfSlice(grid, z, visit);
  }
}

template <typename Visit>
void ForEachVoxelInParallel(const Grid & grid, const Visit & visit)
{
  ParallelFor(grid.size.z(), [&](std::size_t z) { ForEachVoxelOfSlice(grid, static_cast<int>(z), visit); });
}

template <typename Image>
auto VoxelsOf(Image & image)
{
  return std::span(image.GetBufferPointer(), image.GetBufferedRegion().GetNumberOfPixels());
}

/** Allocates the whole of an image whose geometry is set, as zeros. */
void AllocateZeros(Volume & image);
void AllocateZeros(VoxelMask & image);

template <typename Image = Volume>
typename Image::Pointer MakeVolume(const Grid & grid)
{
  auto image = Image::New();
  grid.Describe(*image);
  AllocateZeros(*image);
  return image;
}
} // namespace sono
