#include "sonoBlockCompounding.h"

#include "sonoBlockSchedule.h"
#include "sonoFrameBuffers.h"
#include "sonoMemory.h"

#include <atomic>

namespace sono
{
namespace
{
/** Lends out zeroed sums for one block at a time. They must come back zeroed. */
class TallyPool
{
public:
  TallyPool(std::size_t blocks, std::size_t talliesPerBlock)
    : m_Tallies(std::make_unique_for_overwrite<Tally[]>(blocks * talliesPerBlock))
  {
    ZeroFreshMemory(m_Tallies.get(), blocks * talliesPerBlock * sizeof(Tally));
    for (std::size_t block = 0; block < blocks; ++block)
    {
      m_Free.push_back(&m_Tallies[block * talliesPerBlock]);
    }
  }

  Tally * Take()
  {
    Tally * tallies = m_Free.back();
    m_Free.pop_back();
    return tallies;
  }

  void GiveBack(Tally * tallies) { m_Free.push_back(tallies); }

private:
  std::unique_ptr<Tally[]> m_Tallies;
  std::vector<Tally *> m_Free;
};

std::size_t LargestFrameBytes(const Scan & scan)
{
  std::size_t bytes = 0;
  for (const auto & path : scan.paths)
  {
    bytes = std::max(bytes, path.sweep->Format().Bytes());
  }
  return bytes;
}

/** Loads the frames of one batch after another. Batches share a frame, which is read once. */
class BatchLoader
{
public:
  /** A step brings one new frame at most, and a batch may start with another. Two batches are held at a time. */
  BatchLoader(const Scan & scan, std::size_t stepsPerBatch)
    : m_Scan(scan)
    , m_Buffers(2 * (stepsPerBatch + 1), LargestFrameBytes(scan) + vectorSlack)
  {
    for (const auto & path : scan.paths)
    {
      m_Loaders.emplace_back(*path.sweep, scan.rejectBelow);
    }
  }

  void Read(std::span<const Step> steps)
  {
    for (const Step & step : steps)
    {
      auto first = FrameAt(step.path, step.first);
      m_Steps.push_back({ step, std::move(first), FrameAt(step.path, step.second) });
    }
  }

  /** Hands over what was read. */
  std::vector<LoadedStep> Complete()
  {
    ParallelFor(m_Fresh.size(),
                [&](std::size_t i) { m_Loaders[m_Fresh[i].path].Complete(m_Fresh[i].index, *m_Fresh[i].frame); });
    m_Fresh.clear();
    return std::exchange(m_Steps, {});
  }

private:
  struct Entry
  {
    std::size_t path = 0;
    std::size_t index = 0;
    std::shared_ptr<LoadedFrame> frame = nullptr;
  };

  std::shared_ptr<const LoadedFrame> FrameAt(std::size_t path, std::size_t position)
  {
    const std::size_t index = m_Scan.paths[path].frames[position];
    if (!m_Latest.frame || m_Latest.path != path || m_Latest.index != index)
    {
      m_Latest = { path, index, m_Loaders[path].Read(index, m_Buffers.Take()) };
      m_Fresh.push_back(m_Latest);
    }
    return m_Latest.frame;
  }

  const Scan & m_Scan;
  FrameBuffers m_Buffers;
  std::vector<FrameLoader> m_Loaders;
  Entry m_Latest;
  std::vector<Entry> m_Fresh;
  std::vector<LoadedStep> m_Steps;
};

/** Written without branches, so that the compiler vectorises it. */
int StoreRow(const Estimates & row, int width, float * __restrict values, std::uint8_t * __restrict known)
{
  int count = 0;
  for (int x = 0; x < width; ++x)
  {
    const int fresh = static_cast<int>(row.coverage[x] > 0) & static_cast<int>(known[x] == 0);
    values[x] += static_cast<float>(fresh) * row.values[x];
    known[x] |= fresh;
    count += fresh;
  }
  return count;
}

/** Calls store(first voxel, estimates, width) for each row, and adds up what it returns. */
template <typename Store>
std::size_t StoreRows(const Block & block, const Grid & grid, const Estimator & estimator, Store store)
{
  const Index3 origin(block.origin.data());
  const Index3 size = (grid.size - origin).min(blockSide);
  std::size_t stored = 0;
  Estimates row{};
  for (int z = 0; z < size.z(); ++z)
  {
    for (int y = 0; y < size.y(); ++y)
    {
      estimator.FinishRow(block, TallyIndex(0, y, z), row);
      stored += store(Index3(origin + Index3(0, y, z)), row, size.x());
    }
  }
  std::memset(block.tallies, 0, estimator.TalliesPerBlock() * sizeof(Tally));
  return stored;
}

/** Moves a block's estimates into the outputs, and zeroes its sums. */
std::size_t StoreBlock(const Block & block, const Grid & grid, const Estimator & estimator,
                       const BlockOutputs & outputs)
{
  const auto inFineBytes = [&](const Index3 & start, const Estimates & row, int width)
  { return outputs.fine->StoreRow(start, row, width); };
  const auto inOwnType = [&](const Index3 & start, const Estimates & row, int width)
  {
    std::array<float, blockSide> values{};
    std::array<std::uint8_t, blockSide> known{};
    const int count = StoreRow(row, width, values.data(), known.data());
    outputs.stored->Store(grid.Offset(start), std::span(values).first(width));
    return count;
  };
  const auto inFloats = [&](const Index3 & start, const Estimates & row, int width)
  {
    float * const values = outputs.volume->GetBufferPointer();
    std::uint8_t * const known = outputs.known->GetBufferPointer();
    const std::size_t offset = grid.Offset(start);
    const std::size_t nextSlice = start.z() + 1 < grid.size.z() ? grid.Offset(start + Index3(0, 0, 1)) : offset;
    __builtin_prefetch(values + nextSlice);
    __builtin_prefetch(values + nextSlice + width - 1);
    __builtin_prefetch(known + nextSlice);
    if (outputs.coverage)
    {
      std::copy_n(row.coverage.begin(), width, outputs.coverage->GetBufferPointer() + offset);
    }
    return StoreRow(row, width, values + offset, known + offset);
  };
  if (outputs.fine)
  {
    return StoreRows(block, grid, estimator, inFineBytes);
  }
  return outputs.stored ? StoreRows(block, grid, estimator, inOwnType) : StoreRows(block, grid, estimator, inFloats);
}
} // namespace

std::size_t CompoundBlocks(const Scan & scan, const Estimator & estimator, const BlockOutputs & outputs,
                           const Progress & progress)
{
  const auto steps = estimator.Steps();
  const BlockSchedule schedule(scan, steps);
  TallyPool pool(schedule.MostOpenBlocks(), estimator.TalliesPerBlock());
  std::vector<Tally *> talliesOf(schedule.Blocks());
  BatchLoader loader(scan, schedule.StepsOf(0).size());
  std::atomic<std::size_t> stored = 0;

  // Each round reads the frames of the next one while it adds its own.
  const std::size_t rounds = schedule.Passes() * schedule.Batches();
  std::vector<BlockSchedule::Visit> visits;
  for (std::size_t next = 0; next <= rounds; ++next)
  {
    const auto batch = estimator.Prepare(loader.Complete());
    for (const auto & visit : visits)
    {
      if (visit.opens && !visit.completes)
      {
        talliesOf[visit.block] = pool.Take();
      }
    }

    std::vector<BlockSchedule::Visit> nextVisits;
    const auto readAhead = [&]
    {
      nextVisits = schedule.VisitsOf(next / schedule.Batches(), next % schedule.Batches());
      loader.Read(nextVisits.empty() ? std::span<const Step>() : schedule.StepsOf(next % schedule.Batches()));
    };
    const auto addTo = [&](const BlockSchedule::Visit & visit)
    {
      const Index3 origin = schedule.OriginOf(visit.block);
      // A block that opens and completes in one round needs no sums from the pool.
      thread_local std::vector<Tally> passing(paddedVoxels);
      const Block block{ { origin.x(), origin.y(), origin.z() },
                         talliesOf[visit.block] ? talliesOf[visit.block] : passing.data() };
      batch->AddTo(block, visit.steps);
      if (visit.completes)
      {
        stored += StoreBlock(block, scan.grid, estimator, outputs);
      }
    };
    const auto work = [&](std::size_t task)
    {
      if (task == 0)
      {
        readAhead();
      }
      else
      {
        addTo(visits[task - 1]);
      }
    };
    ParallelFor(visits.size() + 1, work);

    for (const auto & visit : visits)
    {
      if (visit.completes && !visit.opens)
      {
        pool.GiveBack(std::exchange(talliesOf[visit.block], nullptr));
      }
    }
    visits = std::move(nextVisits);
    progress(static_cast<double>(next + 1) / static_cast<double>(rounds + 1));
  }
  return stored;
}
} // namespace sono
