#include "sonoVolumeComparison.h"

#include "sonoError.h"
#include "sonoVolumeRegistrationFilter.h"
#include "sonoVolumeTools.h"

#include <numeric>

namespace sono
{
namespace
{

/** The threshold that parts the values into the two most distinct classes (Otsu, 1979); the middle one if several do.
 */
double OtsuThreshold(std::span<const float> values)
{
  constexpr int count = 256;
  const EqualBins bins(values, count);
  Eigen::ArrayXd counts = Eigen::ArrayXd::Zero(count);
  for (const float value : values)
  {
    if (std::isfinite(value))
    {
      ++counts[bins.Of(value)];
    }
  }
  const Eigen::ArrayXd moments = counts * Eigen::ArrayXd::LinSpaced(count, 0, count - 1);
  double best = 0;
  Vector2 bestRange(count, count);
  for (int split = 1; split < count; ++split)
  {
    const double below = counts.head(split).sum();
    const double above = counts.sum() - below;
    const double distinct =
      below * above *
      std::pow(
        moments.head(split).sum() / std::max(below, 1.0) - moments.tail(count - split).sum() / std::max(above, 1.0), 2);
    bestRange[0] = distinct > best * (1 + 1e-9) ? split : bestRange[0];
    bestRange[1] = distinct >= best * (1 - 1e-9) && distinct > 0 ? split : bestRange[1];
    best = std::max(best, distinct);
  }
  return bins.StartOf(bestRange.mean());
}

std::string DescribeExtent(const Volume & volume)
{
  const Grid grid = Grid::Of(volume);
  const Box box = Box(Vector3::Zero(), (grid.size - 1).cast<double>()).transformed(grid.IndexToWorld());
  return fmt::format("({:.1f}) to ({:.1f}) mm", fmt::join(box.min(), ", "), fmt::join(box.max(), ", "));
}

void CompareValues(std::span<const float> values, std::span<const float> truth, VolumeComparison & result)
{
  PairMoments moments;
  double reached = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    if (!std::isnan(truth[i]))
    {
      const float value = std::isnan(values[i]) ? 0 : values[i];
      reached += std::isnan(values[i]) ? 0 : 1;
      moments.Add(value, truth[i]);
    }
  }
  result.overlap = reached / std::max(moments.Count(), 1.0);
  result.rmse = std::sqrt(moments.MeanSquareDifference());
  result.snrDb = 10 * std::log10(moments.MeanSquareOfSecond() / moments.MeanSquareDifference());
  result.correlation = moments.Correlation();
  result.mutualInformationBits = MutualInformation(values, truth);
}

/** The voxels of a structure that have a neighbour outside it. The grid's own border is no surface. */
VoxelMask::Pointer SurfaceOf(const VoxelMask & structure)
{
  const Grid grid = Grid::Of(structure);
  const std::uint8_t * inside = structure.GetBufferPointer();
  auto surface = MakeVolume<VoxelMask>(grid);
  ForEachVoxelInParallel(grid,
                         [&](const Index3 & voxel, std::size_t offset)
                         {
                           for (std::size_t axis = 0, stride = 1; inside[offset] > 0 && axis < 3;
                                stride *= grid.size[axis++])
                           {
                             if ((voxel[axis] > 0 && inside[offset - stride] == 0) ||
                                 (voxel[axis] + 1 < grid.size[axis] && inside[offset + stride] == 0))
                             {
                               surface->GetBufferPointer()[offset] = 1;
                             }
                           }
                         });
  return surface;
}

std::optional<ErrorSummary> SurfaceDistance(const VoxelMask & first, const VoxelMask & second)
{
  const std::array surfaces{ SurfaceOf(first), SurfaceOf(second) };
  std::vector<double> distances;
  for (int from = 0; from < 2; ++from)
  {
    const auto toOther = DistanceTo(*surfaces[1 - from]);
    const auto own = VoxelsOf(*surfaces[from]);
    for (std::size_t i = 0; i < own.size(); ++i)
    {
      if (own[i] > 0)
      {
        distances.push_back(toOther->GetBufferPointer()[i]);
      }
    }
  }
  return distances.empty() || std::isinf(distances[0]) ? std::nullopt : std::optional(Summarise(distances));
}

/** Spoils `seen`. */
void CompareStructures(Volume & seen, const Volume & truth, const VolumeComparisonOptions & options,
                       VolumeComparison & result)
{
  const auto beyond = [&](double threshold)
  { return [&options, threshold](float value) { return options.dark ? value < threshold : value >= threshold; }; };
  const auto wanted =
    options.label ? MaskOf(truth, [&](float value) { return std::round(value) == static_cast<float>(*options.label); })
                  : MaskOf(truth, beyond(options.threshold ? *options.threshold : OtsuThreshold(VoxelsOf(truth))));
  const auto wantedCount = std::ranges::count(VoxelsOf(*wanted), 1);
  if (options.label && wantedCount == 0)
  {
    throw Error("No voxel of the truth has the label {}.", *options.label);
  }
  if (options.marginMm)
  {
    const auto distances = DistanceTo(*wanted);
    std::ranges::transform(VoxelsOf(seen), VoxelsOf(*distances), seen.GetBufferPointer(),
                           [&](float value, float distance) { return distance <= *options.marginMm ? value : NAN; });
  }
  result.threshold = options.threshold ? *options.threshold : OtsuThreshold(VoxelsOf(seen));
  const auto found = MaskOf(seen, beyond(result.threshold));
  const auto both =
    std::inner_product(VoxelsOf(*found).begin(), VoxelsOf(*found).end(), VoxelsOf(*wanted).begin(), 0.0);
  result.dice = 2 * both / static_cast<double>(wantedCount + std::ranges::count(VoxelsOf(*found), 1));
  result.surfaceMm = SurfaceDistance(*found, *wanted);
}
} // namespace

VolumeComparison CompareVolumes(const Volume & volume, const Volume & truth, const VolumeComparisonOptions & options)
{
  VolumeComparison result;
  if (options.align)
  {
    const auto registered = Register(&truth, &volume);
    result.truthToVolume = registered.fixedToMoving;
    result.warnings = registered.warnings;
  }
  const auto seen = Resample(volume, Grid::Of(truth), result.truthToVolume);
  CompareValues(VoxelsOf(*seen), VoxelsOf(truth), result);
  if (result.overlap == 0)
  {
    throw Error(
      "The volumes do not overlap: the first spans {}, and the truth {}. If their coordinates differ, pass `align`.",
      DescribeExtent(volume), DescribeExtent(truth));
  }
  if (result.overlap < 0.95)
  {
    result.warnings.push_back(
      fmt::format("The volume reaches only {:.1f} % of the truth. The rest counts as 0.", 100 * result.overlap));
  }
  CompareStructures(*seen, truth, options, result);
  return result;
}
} // namespace sono
