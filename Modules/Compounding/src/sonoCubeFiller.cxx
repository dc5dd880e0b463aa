#include "sonoHoleFillers.h"

#include <bit>

namespace sono
{
namespace
{
template <typename Voxel>
class CubeFiller
{
public:
  using Bits = KnownVoxels::Bits;

  CubeFiller(FillTarget<Voxel> target, const FillStage & stage)
    : m_Target(std::move(target))
    , m_Stage(stage)
    , m_Radius(stage.size / 2)
    , m_WeightBySquare(3 * m_Radius * m_Radius + 1, 1)
  {
    for (std::size_t square = 1; square < m_WeightBySquare.size() && stage.method != FillMethod::Grow; ++square)
    {
      const auto distance = std::sqrt(static_cast<double>(square));
      m_WeightBySquare[square] =
        stage.method == FillMethod::Distance ? 1 / distance : std::exp(-0.5 * std::pow(distance / stage.sigma, 2));
    }
  }

  Bits operator()(const Index3 & start, Bits holes) const
  {
    Bits filled = 0;
    Voxel * run = m_Target.values + m_Target.grid.Offset(start);
    for (int radius = m_Stage.method == FillMethod::Grow ? 1 : m_Radius; radius <= m_Radius && holes != 0; ++radius)
    {
      const Bits reached = holes & WithKnownNear(start, radius);
      holes &= ~reached;
      for (Bits bits = reached; bits != 0; bits &= bits - 1)
      {
        const int lane = std::countr_zero(bits);
        if (const auto value = MeanAround(start + Index3(lane, 0, 0), radius))
        {
          run[lane] = Voxel(*value);
          filled |= Bits{ 1 } << lane;
        }
      }
    }
    return filled;
  }

private:
  /** The voxels of the run that have a known voxel in their cube. */
  Bits WithKnownNear(const Index3 & start, int radius) const
  {
    Bits low = 0;
    Bits high = 0;
    for (int z = -radius; z <= radius; ++z)
    {
      for (int y = -radius; y <= radius; ++y)
      {
        low |= m_Target.known->Run(start + Index3(-radius, y, z));
        high |= m_Target.known->Run(start + Index3(KnownVoxels::runLength - radius, y, z));
      }
    }
    Bits near = low;
    for (int x = 1; x <= 2 * radius; ++x)
    {
      near |= low >> x | high << (KnownVoxels::runLength - x);
    }
    return near;
  }

  std::optional<float> MeanAround(const Index3 & hole, int radius) const
  {
    const int edge = 2 * radius + 1;
    double sum = 0;
    double total = 0;
    int count = 0;
    for (int z = -radius; z <= radius; ++z)
    {
      for (int y = -radius; y <= radius; ++y)
      {
        Bits bits = m_Target.known->Run(hole + Index3(-radius, y, z)) & KnownVoxels::FirstBits(edge);
        const std::size_t middle = m_Target.grid.Offset(hole + Index3(0, y, z));
        for (; bits != 0; bits &= bits - 1, ++count)
        {
          const int x = std::countr_zero(bits) - radius;
          const double weight =
            m_WeightBySquare[x * x + y * y + z * z] * (m_Stage.weighByCoverage ? m_Target.coverage[middle + x] : 1);
          sum += weight * static_cast<float>(m_Target.values[middle + x]);
          total += weight;
        }
      }
    }
    const bool enough = count > m_Stage.leastKnownShare * std::pow(m_Stage.size, 3) && total > 0;
    return enough ? std::optional(static_cast<float>(sum / total)) : std::nullopt;
  }

  FillTarget<Voxel> m_Target;
  FillStage m_Stage;
  int m_Radius;
  std::vector<double> m_WeightBySquare; // by the square of the distance
};
} // namespace

template <typename Voxel>
HoleFiller MakeCubeFiller(const FillTarget<Voxel> & target, const FillStage & stage)
{
  return CubeFiller(target, stage);
}

template HoleFiller MakeCubeFiller(const FillTarget<float> &, const FillStage &);
template HoleFiller MakeCubeFiller(const FillTarget<FineByte> &, const FillStage &);
} // namespace sono
