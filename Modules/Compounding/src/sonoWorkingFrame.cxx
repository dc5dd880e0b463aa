#include "sonoWorkingFrame.h"

#include "sonoNearestWeighted.h"

#include <numeric>

namespace sono
{
namespace
{
template <int width>
void SumGroups(const float * __restrict values, int groups, float scale, float * __restrict sums)
{
  for (std::ptrdiff_t group = 0; group < groups; ++group)
  {
    float sum = values[group * width];
    for (int i = 1; i < width; ++i)
    {
      sum += values[group * width + i];
    }
    sums[group] = scale * sum;
  }
}

void SumGroups(const float * values, int groups, int width, float scale, float * sums)
{
  // The compiler vectorises the common widths once it knows them.
  static constexpr std::array known{ SumGroups<1>, SumGroups<2>, SumGroups<3>, SumGroups<4> };
  if (width <= std::ssize(known))
  {
    known[width - 1](values, groups, scale, sums);
    return;
  }
  for (int group = 0; group < groups; ++group)
  {
    sums[group] = scale * std::accumulate(values + group * width, values + (group + 1) * width, 0.0F);
  }
}
} // namespace

WorkingFrameMaker::WorkingFrameMaker(const ProbePath & path, const Grid & grid, bool reduce)
  : m_Bounds(path.sweep->mask.bounds)
{
  const Matrix3 worldToIndex = grid.IndexToWorld().linear().inverse();
  Eigen::Array2d voxelsPerPixel = Eigen::Array2d::Zero();
  for (std::size_t position = 0; position < path.frames.size(); ++position)
  {
    voxelsPerPixel = voxelsPerPixel.max(
      (worldToIndex * path.PoseAt(position).linear()).colwise().norm().head<2>().transpose().array());
  }
  const Eigen::Array2d largest(m_Bounds.columns, m_Bounds.rows);
  // Reading between the boxes smooths again. Together they then weigh about a voxel's worth of pixels.
  constexpr double boxVoxels = 0.75;
  constexpr double roundingUp = 0.501; // a hair over a half, so that rounding errors do not decide a tie
  m_Box = Eigen::Array2i::Ones();
  if (reduce)
  {
    m_Box = (boxVoxels / voxelsPerPixel + roundingUp).min(largest).max(1).cast<int>();
  }
  // A box of width w has the variance w^2 / 12, and linear reading w^2 / 6. What single pixels would have is no loss.
  const Eigen::Array2d boxSquared = m_Box.square().cast<double>();
  const Eigen::Array2d ofBoxes = (boxSquared - 1) * (1.0 / 12 + 1.0 / 6);
  const Eigen::Array2d ofVoxels = (voxelsPerPixel.inverse().min(largest).square() - 1).max(0) / 6;
  m_BlurVariance = ((ofBoxes + ofVoxels) / boxSquared).mean();
  // A frame reaches half a voxel or half a pixel beyond its outer pixels, whichever is more.
  constexpr double slackPixels = 1e-3; // for rounding
  m_Margin = (0.5 / voxelsPerPixel).max(0.5) + slackPixels;
  if (const auto & weights = path.sweep->mask.weights)
  {
    m_SharedSupport = SupportOf(weights->values.data(), weights->columns);
  }
}

/** Boxes that overhang the bounds repeat the last row and column. */
template <typename Term>
Plane WorkingFrameMaker::BoxMeans(std::size_t stride, Term term) const
{
  const int columns = m_Bounds.columns;
  Plane means(std::max(2, (columns + m_Box.x() - 1) / m_Box.x()),
              std::max(2, (m_Bounds.rows + m_Box.y() - 1) / m_Box.y()));
  std::vector<float> line(static_cast<std::size_t>(means.columns) * m_Box.x());
  for (int row = 0; row < means.rows; ++row)
  {
    float * __restrict sums = line.data();
    std::fill_n(sums, columns, 0.0F);
    for (int within = 0; within < m_Box.y(); ++within)
    {
      const std::size_t start =
        (m_Bounds.row + std::min(row * m_Box.y() + within, m_Bounds.rows - 1)) * stride + m_Bounds.column;
      for (int column = 0; column < columns; ++column)
      {
        sums[column] += term(start + column);
      }
    }
    std::fill(sums + columns, sums + line.size(), sums[columns - 1]);
    SumGroups(sums, means.columns, m_Box.x(), 1.0F / static_cast<float>(m_Box.prod()), means.Row(row));
  }
  return means;
}

WorkingFrameMaker::Support WorkingFrameMaker::SupportOf(const std::uint8_t * weights, std::size_t stride) const
{
  auto means =
    std::make_shared<Plane>(BoxMeans(stride, [=](std::size_t pixel) { return weights[pixel] * (1.0F / fullWeight); }));
  return { means, NearestWeighted(*means) };
}

WorkingFrame WorkingFrameMaker::Make(const LoadedFrame & frame) const
{
  const std::size_t stride = frame.format.columns;
  const std::uint8_t * weights = frame.weights ? frame.weights->data() : nullptr;
  const auto meansOf = [&](const auto * pixels)
  {
    return weights ? BoxMeans(stride,
                              [=](std::size_t pixel) { return pixels[pixel] * (weights[pixel] * (1.0F / fullWeight)); })
                   : BoxMeans(stride, [=](std::size_t pixel) { return static_cast<float>(pixels[pixel]); });
  };

  WorkingFrame working;
  working.values = frame.Bytes() ? meansOf(frame.Bytes()) : meansOf(frame.grey.data());
  if (weights)
  {
    const Support own = frame.hasOwnWeights ? SupportOf(weights, stride) : Support{};
    const Support & support = frame.hasOwnWeights ? own : m_SharedSupport;
    auto & values = working.values.values;
    std::ranges::transform(values, support.weights->values, values.begin(),
                           [](float sum, float weight) { return sum / std::max(weight, 1e-20F); });
    for (const auto & [to, from] : support.copies)
    {
      values[to] = values[from];
    }
    working.weights = support.weights;
  }

  const Eigen::Array2d box = m_Box.cast<double>();
  const Eigen::Array2d firstCentre = (box - 1) / 2;
  working.margin = m_Margin.array() / box;
  working.low = (-m_Margin.array() - firstCentre) / box;
  working.high = (Eigen::Array2d(m_Bounds.columns - 1, m_Bounds.rows - 1) + m_Margin.array() - firstCentre) / box;
  working.planeToWorld = frame.imageToWorld *
                         Eigen::Translation3d(m_Bounds.column + firstCentre.x(), m_Bounds.row + firstCentre.y(), 0) *
                         Eigen::Scaling(Vector3(box.x(), box.y(), 1));
  working.planeToWorld.linear().col(2) = NormalOf(frame.imageToWorld);
  return working;
}
} // namespace sono
