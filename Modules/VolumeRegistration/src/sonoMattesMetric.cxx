#include "sonoMattesMetric.h"

#include "sonoRandom.h"
#include "sonoStatistics.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
using Histogram = Eigen::Array<double, Bins::count, Bins::count>; // the moving bin is the row
constexpr std::size_t chunkSamples = 8192;

/** The cubic B-spline's weights on the four bins from floor(x) - 1, for the fraction of x, and their slopes. */
Eigen::Array4f Window(float t)
{
  return ((Eigen::Array4f(-1, 3, -3, 1) * t + Eigen::Array4f(3, -6, 3, 0)) * t + Eigen::Array4f(-3, 0, 3, 0)) *
           (t / 6) +
         Eigen::Array4f(1, 4, 1, 0) / 6;
}

Eigen::Array4f WindowSlope(float t)
{
  return (Eigen::Array4f(-0.5, 1.5, -1.5, 0.5) * t + Eigen::Array4f(1, -2, 1, 0)) * t + Eigen::Array4f(-0.5, 0, 0.5, 0);
}

} // namespace

Bins::Bins(const Volume & volume)
{
  const auto values = VoxelsOf(volume);
  std::vector<double> some;
  for (std::size_t i = 0; i < values.size(); i += (values.size() / 50'000) | 1)
  {
    if (std::isfinite(values[i]))
    {
      some.push_back(values[i]);
    }
  }
  // A few wires in water are all the contrast there is.
  for (const double tail : { 0.001, 0.0 })
  {
    darkest = static_cast<float>(Quantile(some, tail));
    if (const double range = Quantile(some, 1 - tail) - darkest; range > 1e-5 * std::abs(darkest))
    {
      perGrey = static_cast<float>((count - 3) / range);
      return;
    }
  }
}

FixedSamples::FixedSamples(const Volume & fixed, const Pose & localToWorld, std::size_t count)
{
  const Grid grid = Grid::Of(fixed);
  const Bins bins(fixed);
  const VolumeSampler sampler(fixed);
  const auto known = std::ranges::count_if(VoxelsOf(fixed), [](float grey) { return !std::isnan(grey); });
  const double perVoxel = std::min(4.0, static_cast<double>(count) / static_cast<double>(known + 1));
  const Pose indexToLocal = localToWorld.inverse() * grid.IndexToWorld();
  const Eigen::Array3d last = (grid.size - 1).cast<double>();

  std::vector<std::vector<Point>> slices(grid.size.z());
  ParallelFor(slices.size(),
              [&](std::size_t z)
              {
                Random random(z);
                double owed = random.Uniform();
                const auto draw = [&](const Index3 & voxel, std::size_t offset)
                {
                  // Off the voxels' centres, or the metric would have a ripple at every shift that lines the two grids
                  // up.
                  for (owed += std::isnan(fixed.GetBufferPointer()[offset]) ? 0 : perVoxel; owed >= 1; owed -= 1)
                  {
                    const Vector3 index =
                      (voxel.cast<double>() + random.UniformVector(-0.5, 0.5).array()).max(0).min(last);
                    if (const float grey = sampler.AtIndex(index); std::isfinite(grey))
                    {
                      slices[z].push_back({ (indexToLocal * index).cast<float>(), bins.Of(grey) });
                    }
                  }
                };
                ForEachVoxelOfSlice(grid, static_cast<int>(z), draw);
              });
  for (const auto & slice : slices)
  {
    points.insert(points.end(), slice.begin(), slice.end());
  }
}

MattesMetric::MattesMetric(const FixedSamples & samples, const Volume & moving, const Bins & bins,
                           const Pose & localToMoving)
  : m_Grid(Grid::Of(moving))
  , m_WorldToIndex(m_Grid.IndexToWorld().inverse())
  , m_Values(moving.GetBufferPointer())
  , m_Bins(bins)
{
  const Eigen::Affine3f toIndex = (m_WorldToIndex * localToMoving).cast<float>();
  const Eigen::Array3f last = (m_Grid.size - 1).cast<float>();
  const Eigen::Array3f margin = (last / 8).min(1);
  std::ranges::copy_if(samples.points, std::back_inserter(m_Points),
                       [&](const auto & point)
                       {
                         const Eigen::Array3f index = toIndex * point.place;
                         return (index >= margin).all() && (index <= last - margin).all() &&
                                !std::isnan(Probe(index)[3]);
                       });
  m_Probed.resize(m_Points.size());
}

Eigen::Vector4f MattesMetric::Probe(const Eigen::Vector3f & index) const
{
  const Eigen::Array3f held = index.array().max(0).min((m_Grid.size - 1).cast<float>());
  const Index3 low = held.cast<int>().min(m_Grid.size - 2);
  const Eigen::Array3f t = held - low.cast<float>();
  const std::size_t row = m_Grid.size.x();
  const std::size_t slice = row * m_Grid.size.y();
  const float * corner = m_Values + m_Grid.Offset(low);
  const Eigen::Array4f left(corner[0], corner[row], corner[slice], corner[slice + row]);
  const Eigen::Array4f rise =
    Eigen::Array4f(corner[1], corner[row + 1], corner[slice + 1], corner[slice + row + 1]) - left;
  const Eigen::Array4f lines = left + t.x() * rise;
  const Eigen::Array4f alongY(1 - t.y(), t.y(), 1 - t.y(), t.y());
  const Eigen::Array4f alongZ(1 - t.z(), 1 - t.z(), t.z(), t.z());
  const float grey = (lines * alongY * alongZ).sum();
  const float bin = m_Bins.Of(grey);
  const float scale = bin > 1 && bin < Bins::count - 2.001F ? m_Bins.perGrey : 0;
  return { scale * (rise * alongY * alongZ).sum(), scale * (lines * Eigen::Array4f(-1, 1, -1, 1) * alongZ).sum(),
           scale * (lines * alongY * Eigen::Array4f(-1, -1, 1, 1)).sum(), std::isnan(grey) ? grey : bin };
}

MattesMetric::Value MattesMetric::At(const Pose & localToMoving, bool withCurvature)
{
  const Eigen::Affine3f toIndex = (m_WorldToIndex * localToMoving).cast<float>();
  const std::size_t chunks = (m_Points.size() + chunkSamples - 1) / chunkSamples;

  std::vector<Eigen::Array<float, Bins::count, Bins::count>> histograms(chunks);
  ParallelForRanges(m_Points.size(), chunkSamples,
                    [&](std::size_t first, std::size_t end)
                    {
                      auto & histogram = histograms[first / chunkSamples].setZero();
                      for (std::size_t i = first; i < end; ++i)
                      {
                        m_Probed[i] = Probe(toIndex * m_Points[i].place);
                      }
                      for (std::size_t i = first; i < end; ++i)
                      {
                        if (const float bin = m_Probed[i][3]; !std::isnan(bin))
                        {
                          const int row = static_cast<int>(bin);
                          histogram.col(static_cast<int>(m_Points[i].bin)).segment<4>(row - 1) +=
                            Window(bin - static_cast<float>(row));
                        }
                      }
                    });
  Histogram joint = Histogram::Zero();
  std::ranges::for_each(histograms, [&](const auto & histogram) { joint += histogram.template cast<double>(); });
  joint = joint.max(0); // the window's tail can round below 0
  const double total = joint.sum();
  if (total == 0)
  {
    return {};
  }

  // The slope of the information is the mean slope of log p(fixed | moving) over the samples.
  const Eigen::Array<float, Bins::count, Bins::count> logs =
    ((joint + 1e-9).colwise() / (joint + 1e-9).rowwise().sum()).log().cast<float>();
  const Eigen::Matrix3f indexToLocal = toIndex.linear().transpose();
  std::vector<Value> parts(chunks);
  ParallelForRanges(m_Points.size(), chunkSamples,
                    [&](std::size_t first, std::size_t end)
                    {
                      Eigen::Matrix<float, 6, 1> slope = Eigen::Matrix<float, 6, 1>::Zero();
                      Eigen::Matrix<float, 6, 6> curvature = Eigen::Matrix<float, 6, 6>::Zero();
                      for (std::size_t i = first; i < end; ++i)
                      {
                        if (const float bin = m_Probed[i][3]; !std::isnan(bin))
                        {
                          const int row = static_cast<int>(bin);
                          const float gain = (logs.col(static_cast<int>(m_Points[i].bin)).segment<4>(row - 1) *
                                              WindowSlope(bin - static_cast<float>(row)))
                                               .sum();
                          const Eigen::Vector3f perMm = gain * (indexToLocal * m_Probed[i].head<3>());
                          const Eigen::Vector3f perRadian = m_Points[i].place.cross(perMm);
                          const Eigen::Matrix<float, 6, 1> own(perRadian.x(), perRadian.y(), perRadian.z(), perMm.x(),
                                                               perMm.y(), perMm.z());
                          slope += own;
                          if (withCurvature)
                          {
                            curvature.noalias() += own * own.transpose();
                          }
                        }
                      }
                      parts[first / chunkSamples] = { 0, slope.cast<double>(), curvature.cast<double>() };
                    });
  Value value{ MutualInformation(joint) * std::numbers::ln2 };
  for (const auto & part : parts)
  {
    value.slope += part.slope / total;
    value.curvature += part.curvature / total;
  }
  return value;
}
} // namespace sono
