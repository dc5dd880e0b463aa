#include "sonoError.h"
#include "sonoFrameList.h"
#include "sonoPullbackFilters.h"
#include "sonoSignal.h"
#include "sonoTracking.h"
#include <numeric>

namespace sono
{
std::vector<double> SpreadFrames(const Sweep & sweep, const std::vector<std::size_t> & knownFrames,
                                 const std::vector<double> & knownMm)
{
  if (knownFrames.back() >= sweep.frames.size() ||
      std::ranges::adjacent_find(knownFrames, std::greater_equal()) != knownFrames.end())
  {
    throw Error("The frames of the path must ascend, and lie within the frames 0 to {} of {}. They end with {}.",
                sweep.frames.size() - 1, sweep.name, knownFrames.back());
  }
  auto clock = FrameTimesOf(sweep);
  if (std::ranges::adjacent_find(clock, std::not_fn(std::less())) != clock.end())
  {
    std::iota(clock.begin(), clock.end(), 0);
  }
  std::vector<double> knownClock;
  std::ranges::transform(knownFrames, std::back_inserter(knownClock), [&](std::size_t frame) { return clock[frame]; });
  std::vector<double> positionsMm(clock.size(), NAN);
  for (std::size_t frame = knownFrames.front(); frame <= knownFrames.back(); ++frame)
  {
    positionsMm[frame] = ValueAt(knownClock, knownMm, clock[frame]);
  }
  return positionsMm;
}

void PullbackPosingFilter::Change(Sweep & sweep)
{
  const auto & [path, positionsMm, centre, pixelMm, rollDeg] = GetOptions();
  const Pose imageToCatheter = Eigen::Scaling(Vector3(pixelMm.x(), pixelMm.y(), pixelMm.mean())) *
                               Pose(Eigen::Translation3d(-centre.x(), -centre.y(), 0));
  const double reachMm = std::max(sweep.mask.bounds.columns * pixelMm.x(), sweep.mask.bounds.rows * pixelMm.y()) / 2;
  std::vector<std::size_t> crossing;
  double tightest = 0;
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    const double positionMm = positionsMm.at(index);
    if (!(positionMm > -1e-6 && positionMm < path->LengthMm() + 1e-6))
    {
      sweep.frames[index].LeaveOut(FrameStatus::NoPose, "the frame lies beyond the known path");
      continue;
    }
    const double roll = std::lerp(
      rollDeg[0], rollDeg[1], static_cast<double>(index) / std::max(1.0, static_cast<double>(sweep.frames.size()) - 1));
    sweep.frames[index].imageToWorld =
      path->FrameAt(positionMm) * Eigen::AngleAxisd(Radians(roll), Vector3::UnitZ()) * imageToCatheter;
    if (const double curvature = path->CurvatureAt(positionMm); curvature * reachMm > 1)
    {
      crossing.push_back(index);
      tightest = std::max(tightest, curvature);
    }
  }
  sweep.RequirePosedFrames(2);
  if (!crossing.empty())
  {
    sweep.warnings.push_back(fmt::format("{}: at {} the path bends so tightly that frames cross, from {:.1f} mm "
                                         "beside the catheter on. The volume is a mixture there.",
                                         sweep.name, DescribeFrames(crossing), 1 / tightest));
  }
}
} // namespace sono
