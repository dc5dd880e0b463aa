#include "sonoVolumeTools.h"

#include "sonoParallel.h"
#include "sonoPlane.h"

#include <itkConnectedComponentImageFilter.h>
#include <itkSignedMaurerDistanceMapImageFilter.h>

namespace sono
{
namespace
{
/** Smooths each slice, and then each sheet of rows across the slices. */
void BlurInPlace(Volume & volume, double sigmaMm)
{
  const Grid grid = Grid::Of(volume);
  const Vector3 sigma = sigmaMm * grid.spacingMm.cwiseInverse();
  float * values = volume.GetBufferPointer();
  for (const int across : { 2, 1 })
  {
    const int down = 3 - across;
    ParallelFor(grid.size[across],
                [&](std::size_t sheet)
                {
                  const auto rowAt = [&](int row)
                  {
                    Index3 start = Index3::Zero();
                    start[across] = static_cast<int>(sheet);
                    start[down] = row;
                    return values + grid.Offset(start);
                  };
                  Plane plane(grid.size.x(), grid.size[down]);
                  for (int row = 0; row < plane.rows; ++row)
                  {
                    std::copy_n(rowAt(row), plane.columns, plane.Row(row));
                  }
                  plane = Blur(plane, across == 2 ? sigma.x() : 0, sigma[down]);
                  for (int row = 0; row < plane.rows; ++row)
                  {
                    std::copy_n(plane.Row(row), plane.columns, rowAt(row));
                  }
                });
  }
}
} // namespace

VolumeSampler::VolumeSampler(const Volume & volume)
  : m_Grid(Grid::Of(volume))
  , m_WorldToIndex(m_Grid.IndexToWorld().inverse())
  , m_Values(volume.GetBufferPointer())
{
}

float VolumeSampler::AtIndex(const Vector3 & index) const
{
  const Eigen::Array3d last = (m_Grid.size - 1).cast<double>();
  if (!((index.array() >= -0.5).all() && (index.array() <= last + 0.5).all()))
  {
    return NAN;
  }
  const Eigen::Array3d held = index.array().max(0).min(last);
  const Index3 low = held.cast<int>();
  const Eigen::Array3f share = (held - low.cast<double>()).cast<float>();
  const Index3 next = (m_Grid.size - 1 - low).min(1);
  const std::array<std::size_t, 3> step{ m_Grid.Offset({ next.x(), 0, 0 }), m_Grid.Offset({ 0, next.y(), 0 }),
                                         m_Grid.Offset({ 0, 0, next.z() }) };
  const float * corner = m_Values + m_Grid.Offset(low);
  const auto mix = [](float a, float b, float part)
  {
    // Beside a voxel without a value, the nearer of the two decides.
    const float mixed = a + part * (b - a);
    return std::isnan(mixed) ? (part < 0.5F ? a : b) : mixed;
  };
  const auto alongX = [&](const float * row) { return mix(row[0], row[step[0]], share.x()); };
  const auto alongY = [&](const float * slice) { return mix(alongX(slice), alongX(slice + step[1]), share.y()); };
  return mix(alongY(corner), alongY(corner + step[2]), share.z());
}

Volume::Pointer Resample(const Volume & volume, const Grid & grid, const Pose & gridToVolume)
{
  const VolumeSampler sampler(volume);
  const Pose toIndex = Grid::Of(volume).IndexToWorld().inverse() * gridToVolume * grid.IndexToWorld();
  auto resampled = MakeVolume(grid);
  float * values = resampled->GetBufferPointer();
  ForEachVoxelInParallel(grid, [&](const Index3 & voxel, std::size_t offset)
                         { values[offset] = sampler.AtIndex(toIndex * voxel.cast<double>().matrix()); });
  return resampled;
}

Volume::Pointer Shrink(const Volume & volume, double spacingMm)
{
  const Grid fine = Grid::Of(volume);
  const Index3 box = (spacingMm / fine.spacingMm.array() + 1e-3).min(fine.size.cast<double>()).max(1).cast<int>();
  const Grid coarse{ fine.size / box, fine.spacingMm.array() * box.cast<double>(),
                     fine.IndexToWorld() * ((box - 1).cast<double>() / 2).matrix(), fine.axes };
  auto shrunk = MakeVolume(coarse);
  const float * input = volume.GetBufferPointer();
  float * output = shrunk->GetBufferPointer();
  ForEachVoxelInParallel(coarse,
                         [&](const Index3 & voxel, std::size_t offset)
                         {
                           float sum = 0;
                           int count = 0;
                           for (int z = 0; z < box.z(); ++z)
                           {
                             for (int y = 0; y < box.y(); ++y)
                             {
                               for (const float value :
                                    std::span(input + fine.Offset(voxel * box + Index3(0, y, z)), box.x()))
                               {
                                 sum += std::isnan(value) ? 0 : value;
                                 count += std::isnan(value) ? 0 : 1;
                               }
                             }
                           }
                           output[offset] = 2 * count >= box.prod() ? sum / static_cast<float>(count) : NAN;
                         });
  return shrunk;
}

Volume::Pointer Blur(const Volume & volume, double sigmaMm)
{
  const auto values = VoxelsOf(volume);
  auto blurred = MakeVolume(Grid::Of(volume));
  std::ranges::transform(values, blurred->GetBufferPointer(),
                         [](float value) { return std::isnan(value) ? 0 : value; });
  BlurInPlace(*blurred, sigmaMm);
  if (std::ranges::any_of(values, [](float value) { return std::isnan(value); }))
  {
    const auto weights = MakeVolume(Grid::Of(volume));
    std::ranges::transform(values, weights->GetBufferPointer(), [](float value) { return std::isnan(value) ? 0 : 1; });
    BlurInPlace(*weights, sigmaMm);
    float * sums = blurred->GetBufferPointer();
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      sums[i] = std::isnan(values[i]) ? NAN : sums[i] / weights->GetBufferPointer()[i];
    }
  }
  return blurred;
}

VoxelMask::Pointer MaskOf(const Volume & volume, const std::function<bool(float)> & inside)
{
  auto mask = MakeVolume<VoxelMask>(Grid::Of(volume));
  std::ranges::transform(VoxelsOf(volume), mask->GetBufferPointer(), inside);
  return mask;
}

Volume::Pointer DistanceTo(const VoxelMask & mask)
{
  const auto set = VoxelsOf(mask);
  if (std::ranges::count(set, 0) == std::ssize(set))
  {
    auto far = MakeVolume(Grid::Of(mask));
    far->FillBuffer(INFINITY);
    return far;
  }
  const auto filter = itk::SignedMaurerDistanceMapImageFilter<VoxelMask, Volume>::New();
  filter->SetInput(&mask);
  filter->UseImageSpacingOn();
  filter->SquaredDistanceOff();
  filter->Update();
  Volume::Pointer distances = filter->GetOutput();
  distances->DisconnectPipeline();
  std::ranges::transform(VoxelsOf(*distances), set, distances->GetBufferPointer(),
                         [](float distance, std::uint8_t inside) { return inside > 0 ? 0 : distance; });
  return distances;
}

VoxelLabels::Pointer ConnectedComponentsOf(const VoxelMask & mask)
{
  const auto filter = itk::ConnectedComponentImageFilter<VoxelMask, VoxelLabels>::New();
  filter->SetInput(&mask);
  filter->Update();
  VoxelLabels::Pointer labels = filter->GetOutput();
  labels->DisconnectPipeline();
  return labels;
}
} // namespace sono
