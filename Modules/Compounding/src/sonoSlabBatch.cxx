#include "sonoSlabBatch.h"

namespace sono
{
namespace
{
/** Whether the probe passes from `depthMm` on one side of all of a frame to as far on the other, without a jump. */
bool IsPassedThrough(const ProbePath & path, std::size_t position, double depthMm)
{
  constexpr std::size_t farthestLook = 64; // frames; giving up only costs a rim that was not needed
  const auto corners = path.sweep->mask.bounds.Corners();
  const Eigen::Hyperplane<double, 3> plane(NormalOf(path.PoseAt(position)), path.PoseAt(position).translation());
  bool below = false;
  bool above = false;
  const auto look = [&](std::size_t other)
  {
    Eigen::Array4d heights;
    std::ranges::transform(corners, heights.data(),
                           [&](const Vector3 & corner) { return plane.signedDistance(path.PoseAt(other) * corner); });
    below = below || heights.maxCoeff() <= -depthMm;
    above = above || heights.minCoeff() >= depthMm;
  };
  std::size_t back = position;
  std::size_t ahead = position;
  for (std::size_t turn = 0; turn < farthestLook && !(below && above); ++turn)
  {
    back -= path.BridgedBefore(back) ? 1 : 0;
    ahead += path.BridgedAfter(ahead) ? 1 : 0;
    look(back);
    look(ahead);
  }
  return below && above;
}
} // namespace

std::vector<Step> SweptSteps(const Scan & scan)
{
  std::vector<Step> steps;
  for (std::size_t index = 0; index < scan.paths.size(); ++index)
  {
    const auto & path = scan.paths[index];
    for (std::size_t position = 0; position < path.frames.size(); ++position)
    {
      // A hair more, for the voxel whose centre is exactly half a voxel beyond the last frame.
      constexpr double reachVoxels = 0.5005;
      const double half = reachVoxels * scan.ThicknessMm(path.PoseAt(position));
      if (!path.BridgedBefore(position))
      {
        steps.push_back({ index, position, position, half, half });
      }
      steps.push_back({ index, position, path.BridgedAfter(position) ? position + 1 : position, half, half });
    }
  }
  return steps;
}

std::vector<Step> SweptStepsWithRim(const Scan & scan)
{
  std::vector<Step> steps;
  for (const Step & step : SweptSteps(scan))
  {
    const auto & path = scan.paths[step.path];
    const bool firstOfFrame = steps.empty() || steps.back().path != step.path || steps.back().first != step.first;
    const double reachMm = scan.ReadingReachMm(path.PoseAt(step.first));
    if (firstOfFrame && !IsPassedThrough(path, step.first, reachMm - step.aboveMm))
    {
      steps.push_back({ step.path, step.first, step.first, reachMm, reachMm, true });
    }
    steps.push_back(step);
  }
  return steps;
}

std::vector<WorkingFrameMaker> WorkingFrameMakers(const Scan & scan, bool reduce)
{
  std::vector<WorkingFrameMaker> makers;
  makers.reserve(scan.paths.size());
  for (const auto & path : scan.paths)
  {
    makers.emplace_back(path, scan.grid, reduce);
  }
  return makers;
}

SlabBatch::SlabBatch(const std::vector<LoadedStep> & steps, const Grid & grid,
                     std::span<const WorkingFrameMaker> makers)
  : m_GridAxes(grid.axes)
{
  std::vector<std::pair<const LoadedFrame *, std::size_t>> sources; // with their paths
  for (const auto & [step, first, second] : steps)
  {
    const auto slotOf = [&, path = step.path](const LoadedFrame * frame)
    {
      if (sources.empty() || sources.back().first != frame)
      {
        sources.emplace_back(frame, path);
      }
      return sources.size() - 1;
    };
    m_Entries.push_back({ step, slotOf(first.get()), slotOf(second.get()) });
  }
  m_Frames.resize(sources.size());
  m_IndexToPlane.resize(sources.size());
  ParallelFor(sources.size(),
              [&](std::size_t slot)
              {
                m_Frames[slot] = makers[sources[slot].second].Make(*sources[slot].first);
                m_IndexToPlane[slot] = m_Frames[slot].planeToWorld.inverse() * grid.IndexToWorld();
              });
}

std::span<WorkingFrame> SlabBatch::FramesOf(std::size_t firstStep, std::size_t lastStep)
{
  return { &m_Frames[m_Entries[firstStep].first], &m_Frames[m_Entries[lastStep].second] + 1 };
}

FrameView SlabBatch::ViewOf(std::size_t frame, const Block & block) const
{
  const auto & working = m_Frames[frame];
  const Pose fromVoxel =
    m_IndexToPlane[frame] * Eigen::Translation3d(Index3(block.origin.data()).cast<double>().matrix());
  FrameView view{};
  view.values = working.values.values.data();
  view.weights = working.weights ? working.weights->values.data() : nullptr;
  view.columns = working.values.columns;
  view.rows = working.values.rows;
  Eigen::Vector2f::Map(view.low.data()) = working.low.cast<float>();
  Eigen::Vector2f::Map(view.high.data()) = working.high.cast<float>();
  const Vector2 reach = readingReach * fromVoxel.linear().topRows<2>().rowwise().lpNorm<1>();
  Eigen::Vector2f::Map(view.rim.data()) = (reach - working.margin).cast<float>();
  for (int row = 0; row < 3; ++row)
  {
    Eigen::RowVector4f::Map(view.fromVoxel[row].data()) = fromVoxel.matrix().row(row).cast<float>();
  }
  return view;
}

Slab SlabBatch::SlabOf(std::size_t step, const Block & block) const
{
  const auto & entry = m_Entries[step];
  int axis = 0;
  const Vector3 normalInGrid = m_GridAxes.transpose() * FirstOf(step).planeToWorld.linear().col(2);
  normalInGrid.cwiseAbs().maxCoeff(&axis);
  return { ViewOf(entry.first, block), ViewOf(entry.second, block), static_cast<float>(entry.step.belowMm),
           static_cast<float>(entry.step.aboveMm), axis };
}
} // namespace sono
