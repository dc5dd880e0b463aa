#include "sonoBlockSchedule.h"

#include <queue>

namespace sono
{
namespace
{
/** Enough that fetching a block's sums pays, and few enough that the frames take little memory. */
std::size_t StepsPerBatch(const Scan & scan, std::size_t steps)
{
  std::size_t pixels = 1;
  for (const auto & path : scan.paths)
  {
    const auto & format = path.sweep->Format();
    pixels = std::max(pixels, format.Pixels() * (format.PixelBytes() > 1 ? 3 : 1));
  }
  // A few stills go in one batch, so that no block has to wait for a sweep that crosses it later.
  const bool few = steps <= 100 && steps * pixels <= std::size_t{ 32 } << 20;
  return few ? steps : std::clamp<std::size_t>((std::size_t{ 10 } << 20) / pixels, 2, 32);
}
} // namespace

BlockSchedule::BlockSchedule(const Scan & scan, std::span<const Step> steps)
  : m_Scan(scan)
  , m_Steps(steps)
  , m_BlockCounts((scan.grid.size + blockSide - 1) / blockSide)
  , m_BatchSteps(StepsPerBatch(scan, steps.size()))
  , m_Lives(m_BlockCounts.cast<std::size_t>().prod())
{
  std::vector<std::pair<std::size_t, std::size_t>> openings; // batch and block
  std::vector<bool> opened(Blocks());
  for (std::size_t step = 0; step < steps.size(); ++step)
  {
    for (const std::size_t block : BlocksOf(steps[step]))
    {
      m_Lives[block].lastBatch = step / m_BatchSteps;
      if (!opened[block])
      {
        opened[block] = true;
        m_Lives[block].firstBatch = step / m_BatchSteps;
        openings.emplace_back(step / m_BatchSteps, block);
      }
    }
  }

  // Each block goes to the first pass that has room when it opens.
  const std::size_t room = std::max<std::size_t>(1, scan.workingBytes / (paddedVoxels * sizeof(Tally)));
  std::vector<std::priority_queue<std::size_t, std::vector<std::size_t>, std::greater<>>> closings;
  for (const auto & [batch, block] : openings)
  {
    auto & life = m_Lives[block];
    for (; life.lastBatch > batch; ++life.pass)
    {
      closings.resize(std::max(closings.size(), life.pass + 1));
      auto & open = closings[life.pass];
      while (!open.empty() && open.top() < batch)
      {
        open.pop();
      }
      if (open.size() < room)
      {
        open.push(life.lastBatch);
        m_MostOpenBlocks = std::max(m_MostOpenBlocks, open.size());
        break;
      }
    }
  }
  m_Passes = std::max(m_Passes, closings.size());
}

Index3 BlockSchedule::OriginOf(std::size_t block) const
{
  const Eigen::Array<std::size_t, 3, 1> counts = m_BlockCounts.cast<std::size_t>();
  return blockSide * Index3(static_cast<int>(block % counts.x()), static_cast<int>(block / counts.x() % counts.y()),
                            static_cast<int>(block / counts.x() / counts.y()));
}

std::span<const Step> BlockSchedule::StepsOf(std::size_t batch) const
{
  const auto rest = m_Steps.subspan(batch * m_BatchSteps);
  return rest.first(std::min(rest.size(), m_BatchSteps));
}

std::vector<BlockSchedule::Visit> BlockSchedule::VisitsOf(std::size_t pass, std::size_t batch) const
{
  std::map<std::size_t, std::vector<std::size_t>> stepsOfBlock;
  const auto steps = StepsOf(batch);
  for (std::size_t step = 0; step < steps.size(); ++step)
  {
    for (const std::size_t block : BlocksOf(steps[step]))
    {
      if (m_Lives[block].pass == pass)
      {
        stepsOfBlock[block].push_back(step);
      }
    }
  }
  std::vector<Visit> visits;
  visits.reserve(stepsOfBlock.size());
  for (auto & [block, touching] : stepsOfBlock)
  {
    visits.push_back(
      { block, std::move(touching), m_Lives[block].firstBatch == batch, m_Lives[block].lastBatch == batch });
  }
  return visits;
}

std::vector<std::size_t> BlockSchedule::BlocksOf(const Step & step) const
{
  const auto & path = m_Scan.paths[step.path];
  const Pose indexToWorld = m_Scan.grid.IndexToWorld();
  const Pose worldToIndex = indexToWorld.inverse();

  Box box;
  std::array<Eigen::Hyperplane<double, 3>, 2> planes; // they give millimetres from voxel indices
  for (int i = 0; i < 2; ++i)
  {
    const Pose & pose = path.PoseAt(i == 0 ? step.first : step.second);
    for (const auto & corner : path.sweep->mask.bounds.Corners())
    {
      box.extend(worldToIndex * (pose * corner));
    }
    const Vector3 normal = NormalOf(pose);
    planes[i] = { indexToWorld.linear().transpose() * normal,
                  normal.dot(indexToWorld.translation() - pose.translation()) };
  }
  const double marginMm = std::max(step.belowMm, step.aboveMm) +
                          (step.first == step.second ? 0 : path.gapsMm[step.first]) +
                          PixelSizeMm(path.PoseAt(step.first)).maxCoeff();
  const int rimVoxels = step.aboveMm > 0 ? 1 : 0;
  const Eigen::Array3d margin = marginMm / m_Scan.grid.spacingMm.array() + 1 + rimVoxels;
  const Eigen::Array3d counts = m_BlockCounts.cast<double>();
  const Index3 low = ((box.min().array() - margin) / blockSide).floor().max(0).min(counts).cast<int>();
  const Index3 high = ((box.max().array() + margin) / blockSide).floor().max(-1).min(counts - 1).cast<int>();

  std::vector<std::size_t> blocks;
  const double halfSide = (blockSide + 1) / 2.0 + 1e-3; // a pixel reaches the voxels within 1 of it
  const Vector2 halfDepths(halfSide * planes[0].normal().lpNorm<1>(), halfSide * planes[1].normal().lpNorm<1>());
  for (int z = low.z(); z <= high.z(); ++z)
  {
    for (int y = low.y(); y <= high.y(); ++y)
    {
      for (int x = low.x(); x <= high.x(); ++x)
      {
        const Vector3 centre = blockSide * Vector3(x, y, z) + Vector3::Constant((blockSide - 1) / 2.0);
        const Vector2 heights(planes[0].signedDistance(centre), planes[1].signedDistance(centre));
        if ((heights - halfDepths).minCoeff() <= step.aboveMm && (heights + halfDepths).maxCoeff() >= -step.belowMm)
        {
          blocks.push_back((static_cast<std::size_t>(z) * m_BlockCounts.y() + y) * m_BlockCounts.x() + x);
        }
      }
    }
  }
  return blocks;
}
} // namespace sono
