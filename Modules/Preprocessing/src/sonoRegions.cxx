#include "sonoRegions.h"
#include "sonoStatistics.h"
#include "sonoVolumeTools.h"

namespace sono
{
PixelWeights Majority(const PixelWeights & set, int radius)
{
  Raster<int> before(set.columns + 1, set.rows + 1);
  for (int row = 0; row < set.rows; ++row)
  {
    for (int column = 0; column < set.columns; ++column)
    {
      before(column + 1, row + 1) =
        (set(column, row) > 0 ? 1 : 0) + before(column, row + 1) + before(column + 1, row) - before(column, row);
    }
  }
  PixelWeights kept(set.columns, set.rows);
  for (int row = 0; row < set.rows; ++row)
  {
    const int top = std::max(0, row - radius);
    const int bottom = std::min(set.rows, row + radius + 1);
    for (int column = 0; column < set.columns; ++column)
    {
      const int left = std::max(0, column - radius);
      const int right = std::min(set.columns, column + radius + 1);
      const int count = before(right, bottom) - before(left, bottom) - before(right, top) + before(left, top);
      kept(column, row) = 2 * count > (right - left) * (bottom - top) ? fullWeight : 0;
    }
  }
  return kept;
}

std::vector<Region> RegionsOf(const PixelWeights & set)
{
  const auto mask = MakeVolume<VoxelMask>({ Index3(set.columns, set.rows, 1) });
  std::ranges::copy(set.values, mask->GetBufferPointer());
  const auto components = ConnectedComponentsOf(*mask);
  const std::span labels(components->GetBufferPointer(), set.values.size());
  std::vector<Region> regions(std::ranges::max(labels));
  for (int pixel = 0; pixel < std::ssize(labels); ++pixel)
  {
    if (labels[pixel] > 0)
    {
      regions[labels[pixel] - 1].emplace_back(pixel % set.columns, pixel / set.columns);
    }
  }
  std::ranges::stable_sort(regions, std::greater(), &Region::size);
  return regions;
}

Eigen::AlignedBox2i BoxOf(const Region & region)
{
  Eigen::AlignedBox2i box;
  std::ranges::for_each(region, [&](const Eigen::Vector2i & pixel) { box.extend(pixel); });
  return box;
}

float GroundOf(const Plane & frame, const Rectangle & bounds)
{
  std::vector<double> rim;
  for (int row = bounds.row; row < bounds.row + bounds.rows; ++row)
  {
    const bool whole = row == bounds.row || row == bounds.row + bounds.rows - 1;
    for (int column = 0; column < bounds.columns; column += whole ? 1 : std::max(1, bounds.columns - 1))
    {
      rim.push_back(frame(bounds.column + column, row));
    }
  }
  return static_cast<float>(Median(rim));
}

} // namespace sono
