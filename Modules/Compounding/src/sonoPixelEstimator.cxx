#include "sonoEstimator.h"
#include "sonoPixelKernels.h"

namespace sono
{
namespace
{
PlacedPixels Place(const LoadedFrame & frame, const Grid & grid, bool linear)
{
  const Pose imageToIndex = grid.IndexToWorld().inverse() * frame.imageToWorld;
  const Matrix3 indexToImage = imageToIndex.linear().inverse();
  // The little more makes a pixel on the border of two voxels go up, whatever the rounding did to it.
  const double shift = linear ? 0 : 0.5 + 0x1p-21;

  const auto & bounds = frame.bounds;
  PlacedPixels placed{};
  placed.bytes = frame.Bytes();
  placed.grey = frame.grey.data();
  placed.weights = frame.weights ? frame.weights->data() : nullptr;
  placed.stride = frame.format.columns;
  placed.columns = { bounds.column, bounds.column + bounds.columns - 1 };
  placed.rows = { bounds.row, bounds.row + bounds.rows - 1 };
  for (int axis = 0; axis < 3; ++axis)
  {
    placed.origin[axis] = imageToIndex(axis, 3) + shift;
    placed.perColumn[axis] = imageToIndex(axis, 0);
    placed.perRow[axis] = imageToIndex(axis, 1);
    placed.columnGradient[axis] = indexToImage(0, axis);
    placed.rowGradient[axis] = indexToImage(1, axis);
    placed.columnOffsets[axis].resize(frame.format.columns + vectorSlack);
    for (int column = 0; column < frame.format.columns; ++column)
    {
      placed.columnOffsets[axis][column] = ToFixedPoint(column * placed.perColumn[axis]);
    }
  }
  return placed;
}

class PixelBatch : public Batch
{
public:
  PixelBatch(std::vector<LoadedStep> steps, const Grid & grid, bool linear, PixelRule rule)
    : m_Steps(std::move(steps))
    , m_Linear(linear)
    , m_Rule(rule)
  {
    for (const auto & step : m_Steps)
    {
      m_Placed.push_back(Place(*step.first, grid, linear));
    }
  }

  void AddTo(const Block & block, std::span<const std::size_t> steps) const override
  {
    std::vector<const PlacedPixels *> frames(steps.size());
    std::ranges::transform(steps, frames.begin(), [&](std::size_t step) { return &m_Placed[step]; });
    AddPixels(frames, m_Linear, m_Rule, block);
  }

private:
  std::vector<LoadedStep> m_Steps; // they own the pixels
  std::vector<PlacedPixels> m_Placed;
  bool m_Linear;
  PixelRule m_Rule;
};

class PixelEstimator : public Estimator
{
public:
  PixelEstimator(const Scan & scan, bool linear, PixelRule rule)
    : m_Scan(scan)
    , m_Linear(linear)
    , m_Rule(rule)
  {
  }

  std::vector<Step> Steps() const override
  {
    std::vector<Step> steps;
    for (std::size_t path = 0; path < m_Scan.paths.size(); ++path)
    {
      for (std::size_t position = 0; position < m_Scan.paths[path].frames.size(); ++position)
      {
        steps.push_back({ path, position, position });
      }
    }
    return steps;
  }

  std::unique_ptr<Batch> Prepare(std::vector<LoadedStep> steps) const override
  {
    return std::make_unique<PixelBatch>(std::move(steps), m_Scan.grid, m_Linear, m_Rule);
  }

  void FinishRow(const Tally * tallies, Estimates & estimates) const override
  {
    // Pixels on a voxel's centre give its neighbours no more than a rounding error, which is no measurement.
    constexpr double leastWeight = 1e-4;
    if (m_Rule == PixelRule::Mean)
    {
      EstimateMeans(tallies, leastWeight, estimates);
      return;
    }
    for (int x = 0; x < blockSide; ++x)
    {
      estimates.values[x] = static_cast<float>(tallies[x].sum);
      estimates.coverage[x] = static_cast<float>(tallies[x].weight);
    }
  }

private:
  const Scan & m_Scan;
  bool m_Linear;
  PixelRule m_Rule;
};
} // namespace

std::unique_ptr<Estimator> MakePixelEstimator(const Scan & scan, bool linear, Combination combination)
{
  const auto rule = combination == Combination::Mean      ? PixelRule::Mean
                    : combination == Combination::Maximum ? PixelRule::Maximum
                                                          : PixelRule::Latest;
  return std::make_unique<PixelEstimator>(scan, linear, rule);
}
} // namespace sono
