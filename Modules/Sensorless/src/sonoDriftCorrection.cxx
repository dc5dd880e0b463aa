#include "sonoDriftCorrection.h"
#include "sonoLeastSquares.h"
#include "sonoSmoothingSpline.h"

namespace sono
{
namespace
{
using Twist = Eigen::Matrix<double, 6, 1>; // a turn, and a shift

Vector3 TurnOf(const Matrix3 & rotation)
{
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

std::vector<double> SensedFrames(const SensedPoses & sensed)
{
  std::vector<double> frames;
  for (std::size_t i = 0; i < sensed.size(); ++i)
  {
    if (sensed[i])
    {
      frames.push_back(static_cast<double>(i));
    }
  }
  return frames;
}

SmoothingSpline SplineOverFrames(const SensedPoses & sensed, double reach)
{
  const auto frames = SensedFrames(sensed);
  return { 0,      static_cast<double>(sensed.size() - 1),    std::max(1.0, reach / 4),
           frames, Eigen::VectorXd::Ones(std::ssize(frames)), std::pow(reach, 4) };
}

/** A turn is weighed by how far it moves the corners. */
Eigen::MatrixXd MisfitsOf(const RigidPoses & poses, const SensedPoses & sensed, const Twist & weights)
{
  Eigen::MatrixXd misfits(std::ranges::count_if(sensed, &std::optional<Pose>::has_value), 6);
  for (std::size_t i = 0, row = 0; i < poses.size(); ++i)
  {
    if (sensed[i])
    {
      const Matrix3 back = poses[i].linear().transpose();
      misfits.row(row++) =
        (Twist() << TurnOf(back * sensed[i]->linear()), back * (sensed[i]->translation() - poses[i].translation()))
          .finished()
          .cwiseProduct(weights)
          .transpose();
    }
  }
  return misfits;
}

class StepBending
{
public:
  StepBending(const RigidPoses & poses, const Vector2 & halfSizeMm)
  {
    double wayMm = 0;
    for (std::size_t i = 1; i < poses.size(); ++i)
    {
      const Pose & step = m_Steps.emplace_back(poses[i - 1].inverse(Eigen::Isometry) * poses[i]);
      const Vector3 heights(step.translation().z(), step(2, 0) * halfSizeMm.x(), step(2, 1) * halfSizeMm.y());
      wayMm += std::abs(m_Shares.emplace_back(std::copysign(heights.norm(), heights.x())));
    }
    std::ranges::for_each(m_Shares, [&](double & share) { share /= wayMm; });
  }

  /** Six numbers for the first pose, and four for each of the six changes. */
  RigidPoses Bent(const Pose & first, const Eigen::VectorXd & x) const
  {
    RigidPoses poses{ first * Rigid(x.head<3>(), x.segment<3>(3)) };
    double done = 0;
    for (std::size_t i = 0; i < m_Steps.size(); ++i)
    {
      const double t = 2 * (done += std::abs(m_Shares[i])) - 1;
      Twist change = x.tail<24>().reshaped(6, 4) * Eigen::Vector4d(1, t, t * t, t * t * t) * std::abs(m_Shares[i]);
      // Going back, a bias out of the plane goes back too.
      for (const int part : { 0, 1, 5 })
      {
        change[part] *= std::copysign(1.0, m_Shares[i]);
      }
      poses.push_back(poses.back() * m_Steps[i] * Rigid(change.head<3>(), change.tail<3>()));
    }
    return poses;
  }

private:
  std::vector<Pose> m_Steps;
  std::vector<double> m_Shares;
};
} // namespace

RigidPoses ChainMoves(const Course & inPlane, const Course & planes, double scale)
{
  RigidPoses poses{ Pose::Identity() };
  for (Eigen::Index i = 1; i < planes.rows(); ++i)
  {
    const Vector3 along = (inPlane.row(i) - inPlane.row(i - 1)).transpose();
    const Vector3 out = scale * (planes.row(i) - planes.row(i - 1)).transpose();
    poses.push_back(poses.back() * Rigid({ out.z(), -out.y(), along.z() }, { along.x(), along.y(), out.x() }));
  }
  return poses;
}

Course PlanesOf(const RigidPoses & poses)
{
  Course planes = Course::Zero(std::ssize(poses), 3);
  for (Eigen::Index i = 1; i < planes.rows(); ++i)
  {
    const Pose step = poses[i - 1].inverse(Eigen::Isometry) * poses[i];
    planes.row(i) = planes.row(i - 1) + Eigen::RowVector3d(step(2, 3), step(2, 0), step(2, 1));
  }
  return planes;
}

RigidPoses SmoothPoses(const SensedPoses & sensed, double frames)
{
  Eigen::MatrixXd entries(std::ranges::count_if(sensed, &std::optional<Pose>::has_value), 12);
  for (Eigen::Index row = 0; const auto & pose : sensed)
  {
    if (pose)
    {
      entries.row(row++) = pose->affine().reshaped().transpose();
    }
  }
  const auto spline = SplineOverFrames(sensed, frames);
  const Eigen::MatrixXd knots = spline.Fit(entries);
  RigidPoses poses(sensed.size(), Pose::Identity());
  for (std::size_t i = 0; i < poses.size(); ++i)
  {
    poses[i].affine() = spline.At(knots, static_cast<double>(i)).reshaped(3, 4);
    poses[i].linear() = NearestRotation(poses[i].linear());
  }
  return poses;
}

DriftCorrection CorrectDrift(const RigidPoses & poses, const SensedPoses & sensed, const Vector2 & halfSizeMm,
                             bool rotationOnly)
{
  const Twist weights = rotationOnly
                          ? (Twist() << 1, 1, 1, 0, 0, 0).finished()
                          : (Twist() << halfSizeMm.y(), halfSizeMm.x(), halfSizeMm.norm(), 1, 1, 1).finished();
  const StepBending bending(poses, halfSizeMm);
  const auto known = static_cast<std::size_t>(SensedFrames(sensed).front());
  const Pose first = *sensed[known] * poses[known].inverse(Eigen::Isometry) * poses[0];
  const auto fit = FitLeastSquares(
    [&](const Eigen::VectorXd & x)
    {
      const Eigen::MatrixXd misfits = MisfitsOf(bending.Bent(first, x), sensed, weights);
      // What the sensor does not determine stays as it is.
      return (Eigen::VectorXd(misfits.size() + x.size()) << misfits.reshaped(), 1e-3 * x).finished();
    },
    Eigen::VectorXd::Zero(30));
  DriftCorrection corrected{ bending.Bent(first, fit.unknowns) };

  const Eigen::MatrixXd misfits = MisfitsOf(corrected.poses, sensed, weights);
  const double reach = std::ranges::min(
    std::array{ 400.0, 100.0, 50.0, 25.0, 12.0, 6.0 }, {},
    [&](double tried) { return SplineOverFrames(sensed, tried).LeftOutDistances(misfits).squaredNorm(); });
  const auto spline = SplineOverFrames(sensed, reach);
  const Eigen::MatrixXd knots = spline.Fit(misfits);
  for (std::size_t i = 0; i < poses.size(); ++i)
  {
    const Twist change = spline.At(knots, static_cast<double>(i)).transpose().cwiseQuotient(weights.cwiseMax(1e-9));
    corrected.poses[i] = corrected.poses[i] * Rigid(change.head<3>(), change.tail<3>());
  }
  for (std::size_t i = 0; rotationOnly && i < poses.size(); ++i)
  {
    // The middle of each frame keeps its step from the frame before.
    corrected.poses[i].translation() =
      i == 0 ? Vector3::Zero()
             : corrected.poses[i - 1] * (poses[i - 1].inverse(Eigen::Isometry) * poses[i].translation());
  }
  const auto samples = static_cast<double>(misfits.rows());
  corrected.residual = MisfitsOf(corrected.poses, sensed, weights).norm() / std::sqrt(samples);
  corrected.uncertainty = corrected.residual * std::sqrt(std::min(1.0, 5 / samples + 0.35 / reach));
  return corrected;
}
} // namespace sono
