#include "sonoGapModel.h"
#include "sonoSlabBatch.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
float WeightOf(const Step & step)
{
  if (step.isRim)
  {
    return rimWeight;
  }
  // A frame gets half its weight from each side; at the end of a path, a step of its own stands for the missing one.
  return step.first == step.second ? 0.5F : 1.0F;
}

class AutoBatch : public SlabBatch
{
public:
  AutoBatch(const std::vector<LoadedStep> & steps, const Scan & scan, std::span<const WorkingFrameMaker> makers,
            bool morph, std::span<const Volume::ConstPointer> risks)
    : SlabBatch(steps, scan.grid, makers)
    , m_IndexToWorld(scan.grid.IndexToWorld())
    , m_Risks(risks)
    , m_Gaps(steps.size())
  {
    for (std::size_t first = 0, end = 0; first < steps.size(); first = end)
    {
      // A stretch of steps in which each starts at the frame where the last ended.
      end = first + 1;
      while (end < steps.size() && steps[end].first == steps[end - 1].second)
      {
        ++end;
      }
      const auto frames = FramesOf(first, end - 1);
      const Stretch stretch{ .frames = frames,
                             .voxelMm = scan.ThicknessMm(frames[0].planeToWorld),
                             .blurVariance = makers[StepAt(first).path].BlurVariance() };
      auto gaps = ModelGaps(stretch, morph);
      for (std::size_t step = first, gap = 0; step < end; ++step)
      {
        if (StepAt(step).first != StepAt(step).second)
        {
          m_Gaps[step] = std::move(gaps[gap++]);
        }
      }
    }
  }

  void AddTo(const Block & block, std::span<const std::size_t> steps) const override
  {
    std::vector<float> risks;
    std::size_t pathOfRisks = m_Risks.size();
    for (const std::size_t step : steps)
    {
      if (!m_Risks.empty() && StepAt(step).path != pathOfRisks)
      {
        pathOfRisks = StepAt(step).path;
        risks = RisksIn(block, *m_Risks[pathOfRisks]);
      }
      const auto & gap = m_Gaps[step];
      auto slab = SlabOf(step, block);
      if (!gap.firstSoft.Empty())
      {
        slab.first.softValues = gap.firstSoft.values.data();
        slab.second.softValues = gap.secondSoft.values.data();
      }
      const auto dataOf = [](const std::vector<float> & values) { return values.empty() ? nullptr : values.data(); };
      const SweptOptions options{ .weight = WeightOf(StepAt(step)),
                                  .follow = static_cast<float>(gap.follow),
                                  .gapMm = std::max(static_cast<float>(gap.gapMm), slab.aboveMm),
                                  .flow = { dataOf(gap.flow[0].values), dataOf(gap.flow[1].values) },
                                  .risks = dataOf(risks) };
      AddSwept(slab, options, block);
    }
  }

private:
  std::vector<float> RisksIn(const Block & block, const Volume & volume) const
  {
    const Vector3 firstCentre = Index3(block.origin.data()).cast<double>() + (riskCell - 1) / 2.0;
    const Pose cellToVoxel = Grid::Of(volume).IndexToWorld().inverse() * m_IndexToWorld *
                             Eigen::Translation3d(firstCentre) * Eigen::Scaling(double{ riskCell });
    const VolumeSampler sampler(volume);
    std::vector<float> risks(riskCells * riskCells * riskCells);
    ForEachVoxel({ Index3::Constant(riskCells) },
                 [&](const Index3 & cell, std::size_t offset)
                 {
                   const float risk = sampler.AtIndex(cellToVoxel * cell.cast<double>().matrix());
                   risks[offset] = risk > 0 ? risk : 0;
                 });
    return risks;
  }

  Pose m_IndexToWorld;
  std::span<const Volume::ConstPointer> m_Risks;
  std::vector<GapModel> m_Gaps;
};

/** Takes the image plane to move steadily from each frame to the next. A voxel gets the mean of what the plane shows
 *  while it passes through: many frames where they are dense, a point between two where they are sparse. */
class AutoEstimator : public Estimator
{
public:
  AutoEstimator(const Scan & scan, bool morph, std::span<const Volume::ConstPointer> risks)
    : m_Scan(scan)
    , m_Morph(morph)
    , m_Risks(risks)
    , m_Makers(WorkingFrameMakers(scan, true))
  {
  }

  std::vector<Step> Steps() const override { return SweptStepsWithRim(m_Scan); }

  std::unique_ptr<Batch> Prepare(std::vector<LoadedStep> steps) const override
  {
    return std::make_unique<AutoBatch>(steps, m_Scan, m_Makers, m_Morph, m_Risks);
  }

  void FinishRow(const Block & block, int first, Estimates & estimates) const override
  {
    constexpr double leastWeight = 1e-20; // far below that of a rim
    EstimateMeans(block.tallies + first, leastWeight, estimates);
  }

private:
  const Scan & m_Scan;
  bool m_Morph;
  std::span<const Volume::ConstPointer> m_Risks;
  std::vector<WorkingFrameMaker> m_Makers;
};
} // namespace

std::unique_ptr<Estimator> MakeAutoEstimator(const Scan & scan, bool morph, std::span<const Volume::ConstPointer> risks)
{
  return std::make_unique<AutoEstimator>(scan, morph, risks);
}
} // namespace sono
