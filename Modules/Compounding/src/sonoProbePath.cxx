#include "sonoProbePath.h"

#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** A hurried hand or a few lost frames leave some millimetres, and more at the far end of a large image. Far more than
 *  the steps around it is a lifted probe. */
double DefaultBridgeMm(const ProbePath & path, std::size_t link)
{
  const auto & stepsMm = path.stepsMm;
  const auto corners = path.sweep->mask.bounds.Corners();
  const double diagonalMm = (path.PoseAt(link).linear() * (corners[3] - corners[0])).norm();
  constexpr std::size_t neighbours = 5;
  const auto first = stepsMm.begin() + (link - std::min(link, neighbours));
  const auto end = stepsMm.begin() + std::min(stepsMm.size(), link + neighbours + 1);
  return std::max({ 6.0, diagonalMm / 10, 4 * Median({ first, end }) });
}
} // namespace

ProbePath TraceProbePath(const Sweep & sweep, std::optional<double> bridgeMm)
{
  ProbePath path;
  path.sweep = &sweep;
  path.frames = sweep.PosedFrames();
  for (std::size_t link = 0; link + 1 < path.frames.size(); ++link)
  {
    double step = 0;
    double gap = 0;
    for (const auto & corner : sweep.mask.bounds.Corners())
    {
      const Vector3 move = path.PoseAt(link + 1) * corner - path.PoseAt(link) * corner;
      step = std::max(step, move.norm());
      gap = std::max(gap, std::abs(move.dot(NormalOf(path.PoseAt(link)))));
    }
    path.stepsMm.push_back(step);
    path.gapsMm.push_back(gap);
  }
  for (std::size_t link = 0; link < path.stepsMm.size(); ++link)
  {
    const double cosine = NormalOf(path.PoseAt(link)).dot(NormalOf(path.PoseAt(link + 1)));
    path.bridged.push_back(cosine >= std::cos(Radians(largestBridgedTurnDeg)) - 1e-6 &&
                           path.stepsMm[link] <= bridgeMm.value_or(DefaultBridgeMm(path, link)));
  }
  return path;
}
} // namespace sono
