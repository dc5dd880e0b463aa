#include "sonoPlainCompounding.h"

namespace sono::plain
{
namespace
{
bool Inside(const Grid & grid, const Index3 & voxel)
{
  return (voxel >= 0).all() && (voxel < grid.size).all();
}

void AddPixel(const Grid & grid, const Vector3 & index, double value, double weight, const CompoundingOptions & options,
              Compounded & sums)
{
  const bool linear = options.method == CompoundingMethod::PixelLinear;
  const Index3 lowest = (index.array() + (linear ? 0 : 0.5 + 0x1p-21)).floor().cast<int>();
  for (int corner = 0; corner < (linear ? 8 : 1); ++corner)
  {
    const Index3 voxel = lowest + Index3(corner & 1, corner >> 1 & 1, corner >> 2);
    const double share = linear ? (1 - (index.array() - voxel.cast<double>()).abs()).prod() : 1;
    if (!Inside(grid, voxel) || (options.combination != Combination::Mean && share < 0.125))
    {
      continue;
    }
    double & sum = sums.values[grid.Offset(voxel)];
    double & total = sums.weights[grid.Offset(voxel)];
    if (options.combination == Combination::Mean)
    {
      sum += share * weight * value;
    }
    else if (options.combination == Combination::Latest || total == 0 || value > sum)
    {
      sum = value;
    }
    total += share * weight;
  }
}

struct Sighting
{
  double height;
  double value;
};

std::optional<double> FromSightings(const std::vector<Sighting> & sightings, const CompoundingOptions & options)
{
  if (options.method == CompoundingMethod::Distance)
  {
    Vector2 sums = Vector2::Zero();
    for (const auto & [height, value] : sightings)
    {
      sums += std::max(0.0, 1 / (std::abs(height) + 1e-4) - 1 / *options.radiusMm) * Vector2(value, 1);
    }
    return sums[1] > 0 ? std::optional(sums[0] / sums[1]) : std::nullopt;
  }
  Sighting above{ HUGE_VAL, 0 };
  Sighting below{ -HUGE_VAL, 0 };
  for (const auto & sighting : sightings)
  {
    Sighting & side = sighting.height >= 0 ? above : below;
    side = std::abs(sighting.height) < std::abs(side.height) ? sighting : side;
  }
  const double share = above.height / (above.height - below.height);
  if (std::isinf(above.height - below.height))
  {
    return std::nullopt;
  }
  return std::lerp(above.value, below.value,
                   options.method == CompoundingMethod::VoxelLinear ? share : std::round(share));
}

std::optional<double> FromCube(const Compounded & volume, const Grid & grid, const Index3 & hole,
                               const FillStage & stage)
{
  for (int radius = stage.method == FillMethod::Grow ? 1 : stage.size / 2; radius <= stage.size / 2; ++radius)
  {
    const int edge = 2 * radius + 1;
    Vector3 sums = Vector3::Zero();
    for (int i = 0; i < edge * edge * edge; ++i)
    {
      const Index3 step = Index3(i % edge, i / edge % edge, i / edge / edge) - radius;
      if (Inside(grid, hole + step) && volume.weights[grid.Offset(hole + step)] > 0)
      {
        const double distance = step.cast<double>().matrix().norm();
        double weight = stage.weighByCoverage ? volume.weights[grid.Offset(hole + step)] : 1;
        weight *= stage.method == FillMethod::Distance ? 1 / distance : 1;
        weight *=
          stage.method == FillMethod::Gaussian ? std::exp(-distance * distance / (2 * stage.sigma * stage.sigma)) : 1;
        sums += Vector3(weight * volume.values[grid.Offset(hole + step)], weight, 1);
      }
    }
    if (sums[2] > 0)
    {
      return sums[2] / std::pow(stage.size, 3) > stage.leastKnownShare ? std::optional(sums[0] / sums[1])
                                                                       : std::nullopt;
    }
  }
  return std::nullopt;
}

std::optional<double> FromSticks(const Compounded & volume, const Grid & grid, const Index3 & hole,
                                 const FillStage & stage)
{
  const auto stepsToKnown = [&](const Index3 & step)
  {
    int steps = 1;
    while (Inside(grid, hole + steps * step) && volume.weights[grid.Offset(hole + steps * step)] == 0)
    {
      ++steps;
    }
    return Inside(grid, hole + steps * step) ? steps : stage.size;
  };
  std::vector<std::pair<double, double>> sticks; // length and value
  for (int i = 0; i < 13; ++i)
  {
    const Index3 step = Index3(i % 3, i / 3 % 3, i / 9) - 1;
    const int ahead = stepsToKnown(step);
    const int behind = stepsToKnown(-step);
    if (ahead + behind + 1 <= stage.size)
    {
      sticks.emplace_back((ahead + behind + 1) * step.cast<double>().matrix().norm(),
                          std::lerp(volume.values[grid.Offset(hole - behind * step)],
                                    volume.values[grid.Offset(hole + ahead * step)], 1.0 * behind / (ahead + behind)));
    }
  }
  std::ranges::sort(sticks);
  Vector2 sums = Vector2::Zero();
  for (int i = 0; i < std::ssize(sticks) && (i < stage.sticks || sticks[i].first == sticks[i - 1].first); ++i)
  {
    sums += Vector2(sticks[i].second, 1) / sticks[i].first;
  }
  return sticks.empty() ? std::nullopt : std::optional(sums[0] / sums[1]);
}
} // namespace

Compounded CompoundPixels(const Sweep & sweep, const Grid & grid, const CompoundingOptions & options)
{
  Compounded sums{ std::vector<double>(grid.Voxels()), std::vector<double>(grid.Voxels()) };
  for (const std::size_t index : sweep.PosedFrames())
  {
    const Plane frame = sweep.pixels->ReadGrey(index);
    const Pose toIndex = grid.IndexToWorld().inverse() * *sweep.frames[index].imageToWorld;
    for (int row = 0; row < frame.rows; ++row)
    {
      for (int column = 0; column < frame.columns; ++column)
      {
        if (sweep.mask.Contains(column, row) && frame(column, row) >= options.rejectBelow.value_or(-HUGE_VAL))
        {
          const double weight = sweep.mask.weights ? (*sweep.mask.weights)(column, row) / 255.0 : 1;
          AddPixel(grid, toIndex * Vector3(column, row, 0), frame(column, row), weight, options, sums);
        }
      }
    }
  }
  for (std::size_t voxel = 0; options.combination == Combination::Mean && voxel < grid.Voxels(); ++voxel)
  {
    sums.values[voxel] /= sums.weights[voxel] > 0 ? sums.weights[voxel] : 1;
  }
  return sums;
}

Compounded CompoundVoxels(const Sweep & sweep, const Grid & grid, const CompoundingOptions & options)
{
  std::vector<std::vector<Sighting>> sightings(grid.Voxels());
  for (const std::size_t index : sweep.PosedFrames())
  {
    const Plane frame = sweep.pixels->ReadGrey(index);
    const Pose & pose = *sweep.frames[index].imageToWorld;
    const Pose toImage = pose.inverse() * grid.IndexToWorld();
    ForEachVoxel(
      grid,
      [&](const Index3 & voxel, std::size_t offset)
      {
        const Vector3 foot = toImage * voxel.cast<double>().matrix();
        sightings[offset].push_back({ foot.z() * pose.linear().col(2).norm(), Sample(frame, foot.x(), foot.y()) });
      });
  }
  Compounded result;
  for (const auto & seen : sightings)
  {
    const auto value = FromSightings(seen, options);
    result.values.push_back(value.value_or(0));
    result.weights.push_back(value ? 1 : 0);
  }
  return result;
}

std::vector<double> FillHoles(const Compounded & volume, const Grid & grid, std::span<const FillStage> stages)
{
  auto filled = volume.values;
  ForEachVoxel(grid,
               [&](const Index3 & voxel, std::size_t offset)
               {
                 std::optional<double> value;
                 for (auto stage = stages.begin(); volume.weights[offset] == 0 && !value && stage != stages.end();
                      ++stage)
                 {
                   value = (stage->method == FillMethod::Stick ? FromSticks : FromCube)(volume, grid, voxel, *stage);
                 }
                 filled[offset] = value.value_or(filled[offset]);
               });
  return filled;
}
} // namespace sono::plain
