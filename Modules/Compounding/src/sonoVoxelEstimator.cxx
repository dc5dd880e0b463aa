#include "sonoSlabBatch.h"

#include <bit>

namespace sono
{
namespace
{
/** A step for each frame. It reaches as far as the radius, except where the probe did not go on. */
std::vector<Step> RadiusSteps(const Scan & scan, std::optional<double> radiusMm)
{
  std::vector<Step> steps;
  for (std::size_t index = 0; index < scan.paths.size(); ++index)
  {
    const auto & path = scan.paths[index];
    for (std::size_t position = 0; position < path.frames.size(); ++position)
    {
      const Pose & pose = path.PoseAt(position);
      const double thickness = scan.ThicknessMm(pose);
      double widestGap = thickness;
      Vector2 reach = Vector2::Constant(0.5005 * thickness);
      std::array<bool, 2> goesOn{};
      const auto look = [&](std::size_t link, std::size_t neighbour)
      {
        widestGap = std::max(widestGap, path.gapsMm[link]);
        for (const auto & corner : path.sweep->mask.bounds.Corners())
        {
          goesOn[NormalOf(pose).dot(path.PoseAt(neighbour) * corner - pose * corner) > 0 ? 1 : 0] = true;
        }
      };
      if (path.BridgedBefore(position))
      {
        look(position - 1, position - 1);
      }
      if (path.BridgedAfter(position))
      {
        look(position, position + 1);
      }
      for (int side = 0; side < 2; ++side)
      {
        reach[side] = radiusMm.value_or(goesOn[side] ? widestGap : reach[side]);
      }
      steps.push_back({ index, position, position, reach[0], reach[1] });
    }
  }
  return steps;
}

class VoxelBatch : public SlabBatch
{
public:
  VoxelBatch(const std::vector<LoadedStep> & steps, const Grid & grid, std::span<const WorkingFrameMaker> makers,
             bool byDistance)
    : SlabBatch(steps, grid, makers)
    , m_ByDistance(byDistance)
  {
  }

  void AddTo(const Block & block, std::span<const std::size_t> steps) const override
  {
    for (const std::size_t step : steps)
    {
      const auto slab = SlabOf(step, block);
      m_ByDistance ? AddByDistance(slab, std::max(slab.belowMm, slab.aboveMm), block) : AddBrackets(slab, block);
    }
  }

private:
  bool m_ByDistance;
};

class VoxelEstimator : public Estimator
{
public:
  VoxelEstimator(const Scan & scan, CompoundingMethod method, std::optional<double> radiusMm)
    : m_Scan(scan)
    , m_Method(method)
    , m_RadiusMm(radiusMm)
    , m_Makers(WorkingFrameMakers(scan, false))
  {
  }

  std::vector<Step> Steps() const override
  {
    return m_Method == CompoundingMethod::Distance ? RadiusSteps(m_Scan, m_RadiusMm) : SweptSteps(m_Scan);
  }

  std::unique_ptr<Batch> Prepare(std::vector<LoadedStep> steps) const override
  {
    return std::make_unique<VoxelBatch>(steps, m_Scan.grid, m_Makers, m_Method == CompoundingMethod::Distance);
  }

  void FinishRow(const Block & block, int first, Estimates & estimates) const override
  {
    const Tally * tallies = block.tallies + first;
    if (m_Method == CompoundingMethod::Distance)
    {
      EstimateMeans(tallies, 1e-20, estimates);
      std::ranges::replace_if(
        estimates.coverage, [](float weight) { return weight > 0; }, 1.0F);
      return;
    }
    for (int x = 0; x < blockSide; ++x)
    {
      // Weights in inverse proportion to the two distances are linear interpolation.
      const auto [value, closeness] = std::bit_cast<Bracket>(tallies[x]);
      const float both = closeness[0] + closeness[1];
      const float share = closeness[1] / std::max(both, 1e-20F);
      estimates.values[x] = m_Method == CompoundingMethod::VoxelLinear ? value[0] + share * (value[1] - value[0])
                                                                       : value[share > 0.5F ? 1 : 0];
      estimates.coverage[x] = both > 0 ? 1 : 0;
    }
  }

private:
  const Scan & m_Scan;
  CompoundingMethod m_Method;
  std::optional<double> m_RadiusMm;
  std::vector<WorkingFrameMaker> m_Makers;
};
} // namespace

std::unique_ptr<Estimator> MakeVoxelEstimator(const Scan & scan, CompoundingMethod method,
                                              std::optional<double> radiusMm)
{
  return std::make_unique<VoxelEstimator>(scan, method, radiusMm);
}
} // namespace sono
