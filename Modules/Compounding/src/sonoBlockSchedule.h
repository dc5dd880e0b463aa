#pragma once

#include "sonoEstimator.h"

namespace sono
{
/** Which blocks each batch of steps touches, and when each block is complete. All poses are known beforehand, so only
 *  the blocks that the probe has entered and will touch again need their sums in memory. If those are too many, the
 *  blocks are shared out over several passes through the frames. */
class BlockSchedule
{
public:
  struct Visit
  {
    std::size_t block = 0;
    std::vector<std::size_t> steps = {}; // counted within the batch
    bool opens = false;
    bool completes = false;
  };

  BlockSchedule(const Scan & scan, std::span<const Step> steps);

  std::size_t Blocks() const { return m_Lives.size(); }
  std::size_t Passes() const { return m_Passes; }
  std::size_t Batches() const { return (m_Steps.size() + m_BatchSteps - 1) / m_BatchSteps; }
  /** Without those that open and complete in one batch, which need their sums only while a thread works on them. */
  std::size_t MostOpenBlocks() const { return m_MostOpenBlocks; }

  Index3 OriginOf(std::size_t block) const;
  std::span<const Step> StepsOf(std::size_t batch) const;
  std::vector<Visit> VisitsOf(std::size_t pass, std::size_t batch) const;

private:
  struct Life
  {
    std::size_t firstBatch = 0;
    std::size_t lastBatch = 0;
    std::size_t pass = 0;
  };

  std::vector<std::size_t> BlocksOf(const Step & step) const;

  const Scan & m_Scan;
  std::span<const Step> m_Steps;
  Index3 m_BlockCounts;
  std::size_t m_BatchSteps;
  std::vector<Life> m_Lives;
  std::size_t m_Passes = 1;
  std::size_t m_MostOpenBlocks = 0;
};
} // namespace sono
