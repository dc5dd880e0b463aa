#pragma once

#include "sonoGeometry.h"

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

  Pose IndexToWorld() const;
  std::size_t Voxels() const { return static_cast<std::size_t>(size.x()) * size.y() * size.z(); }
  std::size_t Offset(const Index3 & index) const
  {
    return (static_cast<std::size_t>(index.z()) * size.y() + index.y()) * size.x() + index.x();
  }
};

/** Calls visit(index, offset) for each voxel, in the order of memory. */
template <typename Visit>
void ForEachVoxel(const Grid & grid, Visit visit)
{
  std::size_t offset = 0;
  for (int z = 0; z < grid.size.z(); ++z)
  {
    for (int y = 0; y < grid.size.y(); ++y)
    {
      for (int x = 0; x < grid.size.x(); ++x)
      {
        visit(Index3(x, y, z), offset++);
      }
    }
  }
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
