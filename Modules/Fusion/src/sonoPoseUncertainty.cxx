#include "sonoPoseUncertainty.h"

#include "sonoStatistics.h"

#include <Eigen/Cholesky>

namespace sono
{
Eigen::Matrix<double, 3, unknowns> PerUnknown(const Placement & frame, const Vector3 & point)
{
  Eigen::Matrix<double, 3, unknowns> slopes = Eigen::Matrix<double, 3, unknowns>::Zero();
  for (int axis = 0; axis < 3; ++axis)
  {
    slopes.col(TurnAbout(axis)) = Vector3::Unit(axis).cross(point - frame.face);
    slopes(axis, ShiftAlong(axis)) = 1;
  }
  return slopes;
}

double UncertaintyOf(const Stacks & stacks, const Belief & belief)
{
  const auto points = LandmarksOf(belief.place, stacks.frames[belief.place.sweep].sizeMm);
  double variance = 0;
  for (const Vector3 & point : points)
  {
    const auto slopes = PerUnknown(belief.place, point);
    variance += (slopes * belief.covariance * slopes.transpose()).trace() / static_cast<double>(points.size());
  }
  return std::sqrt(std::max(0.0, variance));
}

std::vector<std::optional<double>> UncertaintiesOf(const Stacks & stacks, const Arrangement & found,
                                                   const Eigen::MatrixXd & covariance)
{
  constexpr int marks = 9; // of LandmarksOf
  constexpr int perFrame = 3 * marks;
  const Layout & layout = found.layout;
  Eigen::MatrixXd perUnknown = Eigen::MatrixXd::Zero(perFrame * std::ssize(layout), covariance.cols());
  Eigen::MatrixXd together = Eigen::MatrixXd::Zero(perUnknown.rows(), 6);
  for (int index = 0; index < std::ssize(layout); ++index)
  {
    const Placement & frame = layout[index];
    const auto points = LandmarksOf(frame, stacks.frames[frame.sweep].sizeMm);
    for (int mark = 0; frame.used && mark < marks; ++mark)
    {
      const int row = perFrame * index + 3 * mark;
      const auto slopes = PerUnknown(frame, points[mark]);
      perUnknown.block<3, unknowns>(row, unknowns * index) = slopes;
      perUnknown.block<3, 1>(row, found.AngleUnknown()) = slopes * found.StepPerAngle(frame);
      together.middleRows<3>(row) = PerUnknown({}, points[mark]).leftCols<6>();
    }
  }
  // A rigid motion of all frames together is no error, so it is projected out.
  perUnknown -= together * (together.transpose() * together).llt().solve(together.transpose() * perUnknown);
  const Eigen::VectorXd variances = (perUnknown * covariance).cwiseProduct(perUnknown).rowwise().sum();
  std::vector<std::optional<double>> uncertainties;
  uncertainties.reserve(layout.size());
  for (int index = 0; index < std::ssize(layout); ++index)
  {
    const double variance = variances.segment<perFrame>(perFrame * index).sum() / marks;
    uncertainties.push_back(layout[index].used ? std::optional(std::sqrt(variance)) : std::nullopt);
  }
  return uncertainties;
}

double LengthUncertaintyOf(const Stacks & stacks, const Arrangement & found, const Eigen::MatrixXd & covariance,
                           int sweep)
{
  const auto used = UsedFrames(found.layout, sweep);
  const Vector3 normal = MeanNormal(found.layout, sweep);
  Eigen::VectorXd slopes = Eigen::VectorXd::Zero(found.Unknowns());
  double lengthMm = 0;
  for (const auto & [index, sign] : { std::pair(used.front(), -1.0), std::pair(used.back(), 1.0) })
  {
    const Vector3 point = found.layout[index].PointAt(stacks.echoDepthMm);
    slopes.segment<unknowns>(unknowns * index) = sign * PerUnknown(found.layout[index], point).transpose() * normal;
    lengthMm += sign * normal.dot(point);
  }
  return std::sqrt(slopes.dot(covariance * slopes)) / (std::abs(lengthMm) + 1e-9);
}

RivalDoubts DoubtsFromRival(const Stacks & stacks, const Arrangement & found, Arrangement rival, double chance)
{
  rival.Shear(found.angle - rival.angle);
  // The median shift is taken for the common one. A least-squares alignment would spread a few frames' doubt over all.
  Vector3 commonMm;
  for (int axis = 0; axis < 3; ++axis)
  {
    std::vector<double> shiftsMm;
    std::ranges::transform(found.layout, rival.layout, std::back_inserter(shiftsMm),
                           [&](const Placement & one, const Placement & other)
                           { return (one.face - other.face)[axis]; });
    commonMm[axis] = Median(shiftsMm);
  }
  RivalDoubts doubts;
  for (std::size_t index = 0; index < found.layout.size(); ++index)
  {
    Placement & other = rival.layout[index];
    other.face += commonMm;
    const double square = MeanSquareBetween(found.layout[index], other, stacks.frames[other.sweep].sizeMm);
    doubts.ofFramesMm.push_back(std::sqrt(chance * square));
  }
  const auto lengthsMm = LengthsOf(stacks, found.layout);
  const auto rivalLengthsMm = LengthsOf(stacks, rival.layout);
  for (const int sweep : { transversal, longitudinal })
  {
    const double offMm = std::abs(rivalLengthsMm[sweep] - lengthsMm[sweep]);
    doubts.ofLengths[sweep] = std::sqrt(chance) * offMm / (lengthsMm[sweep] + 1e-9);
  }
  return doubts;
}
} // namespace sono
