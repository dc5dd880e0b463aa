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
  // A few steps of the fixed point make a pixel on the border of two voxels go up, whatever the rounding did to it.
  constexpr double tieBreakVoxels = 8.0 / (1 << fractionBits);
  const double shift = linear ? 0 : 0.5 + tieBreakVoxels;

  const auto & bounds = frame.bounds;
  PlacedPixels placed{};
  placed.bytes = frame.Bytes();
  placed.grey = frame.grey.data();
  placed.weights = frame.weights ? frame.weights->data() : nullptr;
  placed.stride = frame.format.columns;
  placed.columns = { bounds.column, bounds.column + bounds.columns - 1 };
  placed.rows = { bounds.row, bounds.row + bounds.rows - 1 };
  placed.rowStarts.resize(frame.format.rows);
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
    for (int row = 0; row < frame.format.rows; ++row)
    {
      placed.rowStarts[row][axis] = ToFixedPoint(placed.origin[axis] + row * placed.perRow[axis]);
    }
  }
  return placed;
}

/** A bound on how many pixels have one voxel as their nearest. */
double MostPixelsInVoxel(const Scan & scan)
{
  const Matrix3 worldToIndex = scan.grid.IndexToWorld().linear().inverse();
  double most = 0;
  for (const auto & path : scan.paths)
  {
    for (std::size_t position = 0; position < path.frames.size(); ++position)
    {
      const Matrix3 imageToIndex = worldToIndex * path.PoseAt(position).linear();
      // The columns and the rows that one voxel spans, with one more at each end.
      const Matrix3 indexToImage = imageToIndex.inverse();
      const Eigen::Array2d pixelsAcross = indexToImage.topRows<2>().rowwise().lpNorm<1>().array() + 2;
      most += pixelsAcross.prod();
    }
  }
  return most;
}

/** Whether its pixels are bytes that count fully or not at all. */
bool HasPlainBytes(const ProbePath & path)
{
  const auto & format = path.sweep->Format();
  const auto & weights = path.sweep->mask.weights;
  const auto isPartial = [](std::uint8_t weight) { return weight > 0 && weight < fullWeight; };
  return format.type == PixelType::UInt8 && format.channels == 1 &&
         !(weights && std::ranges::any_of(weights->values, isPartial));
}

// Pixels on a voxel's centre give its neighbours no more than a rounding error, which is no measurement.
constexpr float leastPixelWeight = 1e-4F;

/** How pixels go into a block's sums, and how a row of voxels comes out. */
struct PixelRule
{
  std::function<void(PlacedFrames, const Block &)> add;
  std::size_t tallyBytes;
  void (*finishRow)(const Block & block, int first, Estimates & estimates);
};

template <typename Sums>
PixelRule MeanRule(void (*add)(PlacedFrames, const Block &))
{
  return { add, sizeof(Sums),
           [](const Block & block, int first, Estimates & estimates)
           {
             const auto * row = reinterpret_cast<const Sums *>(block.tallies) + first;
             if constexpr (std::is_same_v<Sums, ByteTally>)
             {
               EstimateMeans(row, estimates);
             }
             else
             {
               EstimateMeans(row, leastPixelWeight, estimates);
             }
           } };
}

void FinishReplaced(const Block & block, int first, Estimates & estimates)
{
  for (int x = 0; x < blockSide; ++x)
  {
    const Tally & tally = block.tallies[first + x];
    estimates.values[x] = static_cast<float>(tally.sum);
    estimates.coverage[x] = static_cast<float>(tally.weight);
  }
}

/** The smallest sums that hold the result. */
PixelRule RuleFor(const Scan & scan, bool linear, Combination combination)
{
  if (combination != Combination::Mean)
  {
    return { [=](PlacedFrames frames, const Block & block)
             { AddReplacing(frames, linear, combination == Combination::Maximum, block); },
             sizeof(Tally), FinishReplaced };
  }
  if (linear)
  {
    return MostPixelsInVoxel(scan) <= SingleTally::mostPixels ? MeanRule<SingleTally>(AddLinearMeansInSingles)
                                                              : MeanRule<Tally>(AddLinearMeans);
  }
  const bool fitsBytes =
    std::ranges::all_of(scan.paths, HasPlainBytes) && MostPixelsInVoxel(scan) <= ByteTally::mostPixels;
  return fitsBytes ? MeanRule<ByteTally>(AddBytes) : MeanRule<Tally>(AddNearestMeans);
}

class PixelBatch : public Batch
{
public:
  PixelBatch(std::vector<LoadedStep> steps, const Grid & grid, bool linear, const PixelRule & rule)
    : m_Steps(std::move(steps))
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
    m_Rule.add(frames, block);
  }

private:
  std::vector<LoadedStep> m_Steps; // they own the pixels
  std::vector<PlacedPixels> m_Placed;
  const PixelRule & m_Rule;
};

class PixelEstimator : public Estimator
{
public:
  PixelEstimator(const Scan & scan, bool linear, PixelRule rule)
    : m_Scan(scan)
    , m_Linear(linear)
    , m_Rule(std::move(rule))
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

  std::size_t TalliesPerBlock() const override { return paddedVoxels * m_Rule.tallyBytes / sizeof(Tally); }

  void FinishRow(const Block & block, int first, Estimates & estimates) const override
  {
    m_Rule.finishRow(block, first, estimates);
  }

private:
  const Scan & m_Scan;
  bool m_Linear;
  PixelRule m_Rule;
};
} // namespace

std::unique_ptr<Estimator> MakePixelEstimator(const Scan & scan, bool linear, Combination combination)
{
  return std::make_unique<PixelEstimator>(scan, linear, RuleFor(scan, linear, combination));
}
} // namespace sono
