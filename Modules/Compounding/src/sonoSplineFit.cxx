#include "sonoSplineFit.h"

namespace sono
{
namespace
{
using Values = Eigen::Map<Eigen::ArrayXf>;

/** The normal equations (data + bending + tension) f = data * means, on a region whose border is free. */
class SplineSystem
{
public:
  SplineSystem(const VoxelMask & region, const Volume & counts, const SplineOptions & options)
    : m_Grid(Grid::Of(region))
    , m_Region(region.GetBufferPointer())
    , m_Counts(counts.GetBufferPointer())
    , m_Stiffness(m_Grid.spacingMm.array().square().inverse().cast<float>())
    , m_Tension(static_cast<float>(1 / std::pow(options.tensionMm, 2)))
    , m_PerPixel(static_cast<float>(options.pixelAreaMm2 / m_Grid.spacingMm.prod() / std::pow(options.smoothingMm, 3)))
    , m_Laplacian(MakeVolume(m_Grid))
  {
    const float centre = 2 * m_Stiffness.sum();
    m_Diagonal = centre * centre + 2 * m_Stiffness.square().sum() + m_Tension * centre;
  }

  /** Calls work(offset, y, z) for each row of voxels, and adds up what it returns. */
  template <typename Work>
  double SumOverRows(Work work) const
  {
    return ParallelSum(m_Grid.size.z(),
                       [&](std::size_t z)
                       {
                         double sum = 0;
                         for (int y = 0; y < m_Grid.size.y(); ++y)
                         {
                           sum += work(m_Grid.Offset({ 0, y, static_cast<int>(z) }), y, static_cast<int>(z));
                         }
                         return sum;
                       });
  }

  Values Row(Volume & volume, std::size_t offset) const
  {
    return { volume.GetBufferPointer() + offset, m_Grid.size.x() };
  }
  auto Inside(std::size_t offset) const
  {
    return Eigen::ArrayX<std::uint8_t>::Map(m_Region + offset, m_Grid.size.x()).cast<float>();
  }
  auto DataWeight(std::size_t offset) const
  {
    return m_PerPixel * Eigen::ArrayXf::Map(m_Counts + offset, m_Grid.size.x());
  }
  auto Diagonal(std::size_t offset) const { return DataWeight(offset) + m_Diagonal; }

  /** Sets `product` to the system's matrix times `input`, and returns their dot product. */
  double Multiply(Volume & input, Volume & product) const
  {
    SumOverRows(
      [&](std::size_t offset, int y, int z)
      {
        MinusLaplacian(input, *m_Laplacian, offset, y, z);
        return 0;
      });
    return SumOverRows(
      [&](std::size_t offset, int y, int z)
      {
        MinusLaplacian(*m_Laplacian, product, offset, y, z);
        Row(product, offset) += m_Tension * Row(*m_Laplacian, offset) + DataWeight(offset) * Row(input, offset);
        return (Row(product, offset) * Row(input, offset)).sum();
      });
  }

private:
  /** Only neighbours inside the region pull on a voxel. */
  void MinusLaplacian(const Volume & input, Volume & output, std::size_t offset, int y, int z) const
  {
    const int width = m_Grid.size.x();
    const std::ptrdiff_t slice = static_cast<std::ptrdiff_t>(width) * m_Grid.size.y();
    const std::ptrdiff_t up = y > 0 ? -width : 0;
    const std::ptrdiff_t down = y + 1 < m_Grid.size.y() ? width : 0;
    const std::ptrdiff_t back = z > 0 ? -slice : 0;
    const std::ptrdiff_t ahead = z + 1 < m_Grid.size.z() ? slice : 0;
    const float * __restrict values = input.GetBufferPointer() + offset;
    const std::uint8_t * __restrict inside = m_Region + offset;
    float * __restrict result = output.GetBufferPointer() + offset;
    const Eigen::Array3f stiffness = m_Stiffness;
    const auto at = [=](int x, int left, int right)
    {
      const auto pull = [=](std::ptrdiff_t to) { return inside[x + to] * (values[x] - values[x + to]); };
      return inside[x] * (stiffness.x() * (pull(left) + pull(right)) + stiffness.y() * (pull(up) + pull(down)) +
                          stiffness.z() * (pull(back) + pull(ahead)));
    };
    for (int x = 1; x < width - 1; ++x)
    {
      result[x] = at(x, -1, 1);
    }
    result[0] = at(0, 0, width > 1 ? 1 : 0);
    result[width - 1] = at(width - 1, width > 1 ? -1 : 0, 0);
  }

  Grid m_Grid;
  const std::uint8_t * m_Region;
  const float * m_Counts;
  Eigen::Array3f m_Stiffness;
  float m_Tension;
  float m_PerPixel;
  float m_Diagonal;
  Volume::Pointer m_Laplacian;
};
} // namespace

bool FitSpline(Volume & volume, const VoxelMask & region, Volume & means, const Volume & counts,
               const SplineOptions & options, const Progress & progress)
{
  const SplineSystem system(region, counts, options);
  const auto direction = MakeVolume(Grid::Of(volume));
  const auto product = MakeVolume(Grid::Of(volume));
  Volume & residual = means;
  const auto row = [&](Volume & vector, std::size_t offset) { return system.Row(vector, offset); };
  const auto [darkest, brightest] = std::ranges::minmax(VoxelsOf(means));

  // Conjugate gradients, preconditioned by the diagonal.
  system.Multiply(volume, *product);
  double energy = system.SumOverRows(
    [&](std::size_t offset, int, int)
    {
      row(residual, offset) =
        system.Inside(offset) * (system.DataWeight(offset) * row(means, offset) - row(*product, offset));
      row(*direction, offset) = row(residual, offset) / system.Diagonal(offset);
      return (row(residual, offset) * row(*direction, offset)).sum();
    });
  constexpr double reduction = 1e-6;
  constexpr int mostIterations = 500;
  const double start = energy;
  for (int iteration = 0; iteration < mostIterations && energy > reduction * start; ++iteration)
  {
    const auto step = static_cast<float>(energy / system.Multiply(*direction, *product));
    const double previous =
      std::exchange(energy, system.SumOverRows(
                              [&](std::size_t offset, int, int)
                              {
                                row(residual, offset) -= step * row(*product, offset);
                                return (row(residual, offset).square() / system.Diagonal(offset)).sum();
                              }));
    system.SumOverRows(
      [&, keep = static_cast<float>(energy / previous)](std::size_t offset, int, int)
      {
        row(volume, offset) += step * row(*direction, offset);
        row(*direction, offset) = row(residual, offset) / system.Diagonal(offset) + keep * row(*direction, offset);
        return 0;
      });
    progress(std::clamp(std::log(energy / start) / std::log(reduction), 0.0, 1.0));
  }

  system.SumOverRows(
    [&, low = darkest, high = brightest](std::size_t offset, int, int)
    {
      row(volume, offset) = system.Inside(offset) * row(volume, offset).max(low).min(high);
      return 0;
    });
  return energy <= reduction * start;
}
} // namespace sono
