#include "sonoPace.h"

#include "sonoStatistics.h"

#include <numeric>

namespace sono
{
double Pace::JitterShare(double scale) const
{
  // The change of a move is a second difference of places, with the weights 1, -2, 1.
  constexpr double variancesInChange = 6;
  std::vector<double> changes;
  for (std::size_t link = 1; link < movesInPlane.size(); ++link)
  {
    const Vector3 change = movesInPlane[link] - movesInPlane[link - 1];
    changes.insert(changes.end(), { change.y() / (usualPressMm * scale), change.z() / usualTurn });
  }
  // A prior that is too narrow does more harm than one that is too wide.
  constexpr double margin = 1.5;
  constexpr double leastShare = 0.2;
  return std::clamp(margin * RobustSpread(changes) / std::sqrt(variancesInChange), leastShare, 1.0);
}

Pace PaceOf(const SweepCourse & course, const Eigen::VectorXd & keyStepsMm)
{
  const auto count = std::ssize(course.keys);
  Eigen::VectorXd byWay(count);
  Eigen::VectorXd byDifferences = Eigen::VectorXd::Zero(count);
  std::ranges::transform(course.keys, byWay.begin(),
                         [&](std::size_t key) { return course.way[key] - course.way[course.keys[0]]; });
  std::partial_sum(keyStepsMm.begin(), keyStepsMm.end(), byDifferences.begin() + 1);
  byWay /= byWay[count - 1];
  byDifferences /= keyStepsMm.sum();

  Pace pace{ .shares = course.IsClip() ? byWay : (byWay + byDifferences) / 2,
             .doubt = (byDifferences - byWay) / 2,
             .lengthMm = keyStepsMm.sum(),
             .medianStepsMm = Median({ keyStepsMm.begin(), keyStepsMm.end() }) * static_cast<double>(count - 1) };
  for (std::size_t key = 1; !course.speckle.empty() && key < course.keys.size(); ++key)
  {
    const auto steps = std::span(course.speckle).subspan(course.keys[key - 1], course.keys[key] - course.keys[key - 1]);
    Vector3 & move = pace.movesInPlane.emplace_back(Vector3::Zero());
    std::ranges::for_each(steps, [&](const SpeckleStep & step) { move += step.inPlane; });
    pace.moveIsLost.push_back(std::ranges::any_of(steps, &SpeckleStep::lost));
  }
  pace.bySpeckle = !course.speckle.empty();
  return pace;
}
} // namespace sono
