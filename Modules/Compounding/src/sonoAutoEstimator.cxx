#include "sonoGapModel.h"
#include "sonoSlabBatch.h"

namespace sono
{
namespace
{
class AutoBatch : public SlabBatch
{
public:
  AutoBatch(const std::vector<LoadedStep> & steps, const Grid & grid, std::span<const WorkingFrameMaker> makers)
    : SlabBatch(steps, grid, makers)
    , m_Gaps(steps.size())
  {
    ParallelFor(steps.size(), [&](std::size_t step)
                { m_Gaps[step] = ModelGap(FirstOf(step), SecondOf(step), 2 * StepAt(step).aboveMm); });
  }

  void AddTo(const Block & block, std::span<const std::size_t> steps) const override
  {
    for (const std::size_t step : steps)
    {
      const auto & gap = m_Gaps[step];
      auto slab = SlabOf(step, block);
      if (!gap.firstSoft.Empty())
      {
        slab.first.softValues = gap.firstSoft.values.data();
        slab.second.softValues = gap.secondSoft.values.data();
      }
      // A frame gets half its weight from each side; at the end of a path, a step of its own stands for the missing
      // one.
      const float weight = StepAt(step).first == StepAt(step).second ? 0.5F : 1.0F;
      AddSwept(slab, { weight, static_cast<float>(gap.follow), std::max(static_cast<float>(gap.gapMm), slab.aboveMm) },
               block);
    }
  }

private:
  std::vector<GapModel> m_Gaps;
};

/** Takes the image plane to move steadily from each frame to the next. A voxel gets the mean of what the plane shows
 *  while it passes through: many frames where they are dense, a point between two where they are sparse. */
class AutoEstimator : public Estimator
{
public:
  explicit AutoEstimator(const Scan & scan)
    : m_Scan(scan)
    , m_Makers(WorkingFrameMakers(scan, true))
  {
  }

  std::vector<Step> Steps() const override { return SweptSteps(m_Scan); }

  std::unique_ptr<Batch> Prepare(std::vector<LoadedStep> steps) const override
  {
    return std::make_unique<AutoBatch>(steps, m_Scan.grid, m_Makers);
  }

  void FinishRow(const Tally * tallies, Estimates & estimates) const override
  {
    EstimateMeans(tallies, 1e-20, estimates);
  }

private:
  const Scan & m_Scan;
  std::vector<WorkingFrameMaker> m_Makers;
};
} // namespace

std::unique_ptr<Estimator> MakeAutoEstimator(const Scan & scan)
{
  return std::make_unique<AutoEstimator>(scan);
}
} // namespace sono
