#include "sonoProfiles.h"

#include "sonoError.h"

namespace sono
{
namespace
{
/** Chosen on a living leg, whose views share layers up to about 10 mm apart and little that is slower. */
constexpr double slowChangeMm = 2.5;
constexpr double contrastWindowMm = 3;

Profiles SmoothedInDepth(const Profiles & profiles, double sigmaRows)
{
  Plane plane(static_cast<int>(profiles.rows()), static_cast<int>(profiles.cols()));
  ArrayOf(plane) = profiles.reshaped();
  plane = BlurKnown(plane, sigmaRows, 0);
  return Profiles::Map(plane.values.data(), profiles.rows(), profiles.cols());
}
} // namespace

ProfileGrid::ProfileGrid(const std::array<const Sweep *, 2> & sweeps, const std::array<Vector2, 2> & pixelMm)
{
  // The table of all pairs of columns grows with the square of the columns and with the rows.
  constexpr int mostColumns = 48;
  constexpr int mostRows = 110;
  // The finest steps: about a beam's width across, and a layer's thickness in depth.
  constexpr double finestColumnMm = 1;
  constexpr double finestRowMm = 0.4;
  // The depths of linear probes' images, for which this module's lengths are meant.
  constexpr double shallowestMm = 24;
  constexpr double deepestMm = 70;
  double widthMm = 0;
  double depthMm = INFINITY;
  for (std::size_t sweep = 0; sweep < 2; ++sweep)
  {
    RequirePositive(pixelMm[sweep].minCoeff(), "The pixel size");
    widthMm = std::max(widthMm, sweeps[sweep]->mask.bounds.columns * pixelMm[sweep].x());
    depthMm = std::min(depthMm, sweeps[sweep]->mask.bounds.rows * pixelMm[sweep].y());
  }
  scale = depthMm / std::clamp(depthMm, shallowestMm, deepestMm);
  columnMm = std::max(finestColumnMm * scale, widthMm / mostColumns);
  rowMm = std::max(finestRowMm * scale, depthMm / mostRows);
  rows = static_cast<int>(depthMm / rowMm);
}

Profiles ProfilesOf(const SlopedPlane & plane, int columns, const ProfileGrid & grid, std::optional<double> leanDepthMm)
{
  Profiles profiles(grid.rows, columns);
  for (int column = 0; column < columns; ++column)
  {
    const double acrossMm = (column - (columns - 1) / 2.0) * grid.columnMm;
    const Vector2 top(leanDepthMm ? 0 : acrossMm, 0);
    const Vector2 down = leanDepthMm ? Vector2(acrossMm, *leanDepthMm).normalized() : Vector2::UnitY();
    for (int row = 0; row < grid.rows; ++row)
    {
      profiles(row, column) = plane.At((top + (row + 0.5) * grid.rowMm * down).cast<float>())[0];
    }
  }
  return profiles;
}

Profiles LayersOf(const Profiles & profiles, double rowMm, double scale)
{
  return profiles.isNaN().select(0, profiles - SmoothedInDepth(profiles, slowChangeMm * scale / rowMm));
}

void RemoveMeanProfile(Profiles & layers, std::span<const int> firstRows)
{
  const auto firstOf = [&](Eigen::Index column) { return firstRows.empty() ? 0 : firstRows[column]; };
  Eigen::ArrayXf sums = Eigen::ArrayXf::Zero(layers.rows() + (firstRows.empty() ? 0 : std::ranges::max(firstRows)));
  Eigen::ArrayXf counts = sums;
  for (Eigen::Index column = 0; column < layers.cols(); ++column)
  {
    sums.segment(firstOf(column), layers.rows()) += layers.col(column);
    counts.segment(firstOf(column), layers.rows()) += (layers.col(column) != 0).cast<float>();
  }
  sums /= counts.max(1);
  for (Eigen::Index column = 0; column < layers.cols(); ++column)
  {
    layers.col(column) -= (layers.col(column) != 0).select(sums.segment(firstOf(column), layers.rows()), 0);
  }
}

Profiles Normalised(Profiles layers, double rowMm, double scale)
{
  // These shares of the usual power stand for noise, which must not be raised to full contrast.
  constexpr float faintStretch = 0.3F;
  constexpr float faintProfile = 0.1F;
  const Profiles power = SmoothedInDepth(layers.square(), contrastWindowMm * scale / rowMm);
  layers /= (power + faintStretch * power.mean() + 1e-20F).sqrt();
  const Eigen::Array<float, 1, Eigen::Dynamic> squares = layers.square().colwise().sum();
  layers.rowwise() /= (squares + faintProfile * squares.mean() + 1e-20F).sqrt();
  return layers;
}

Profiles SketchOf(const ReducedFrames & frames, std::size_t position, const ProfileGrid & grid)
{
  const SlopedPlane smooth = frames.Smoothed(position, grid.SmoothingMm());
  const Profiles profiles = ProfilesOf(smooth, grid.ColumnsOf(frames), grid);
  return LayersOf(profiles, grid.rowMm, grid.scale);
}

std::vector<Profiles> SketchesOf(const ReducedFrames & frames, const ProfileGrid & grid)
{
  std::vector<Profiles> sketches(frames.Count());
  ParallelFor(frames.Count(), [&](std::size_t position) { sketches[position] = SketchOf(frames, position, grid); });
  return sketches;
}
} // namespace sono
