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

/** Smooths over about `reach` frames to either side. A cubic spline's reach is the fourth root of its stiffness. */
SmoothingSpline SplineOverFrames(const SensedPoses & sensed, double reach)
{
  constexpr double knotsInReach = 4; // more would not change the curve
  const auto frames = SensedFrames(sensed);
  const auto last = static_cast<double>(sensed.size() - 1);
  const double knotStep = std::max(1.0, reach / knotsInReach), stiffness = std::pow(reach, 4);
  return { 0, last, knotStep, frames, Eigen::VectorXd::Ones(std::ssize(frames)), stiffness };
}

Twist TwistOf(const Vector3 & turn, const Vector3 & shift)
{
  return (Twist() << turn, shift).finished();
}

Pose RigidOf(const Twist & twist)
{
  return Rigid(twist.head<3>(), twist.tail<3>());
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
      const Vector3 turn = TurnOf(back * sensed[i]->linear());
      const Vector3 shift = back * (sensed[i]->translation() - poses[i].translation());
      misfits.row(row++) = TwistOf(turn, shift).cwiseProduct(weights).transpose();
    }
  }
  return misfits;
}

/** Changes each step by its share of the way times a cubic in the way so far, in each of six degrees of freedom. */
class StepBending
{
public:
  static constexpr int freedoms = 6, cubicTerms = 4;
  /** The first pose's twist, and then the cubics. */
  static constexpr int unknowns = freedoms + freedoms * cubicTerms;

  StepBending(const RigidPoses & poses, const Vector2 & halfSizeMm)
  {
    double wayMm = 0;
    for (std::size_t i = 1; i < poses.size(); ++i)
    {
      const Pose & step = m_Steps.emplace_back(poses[i - 1].inverse(Eigen::Isometry) * poses[i]);
      const Vector3 heights(step.translation().z(), step(2, 0) * halfSizeMm.x(), step(2, 1) * halfSizeMm.y());
      m_Shares.push_back(std::copysign(heights.norm(), heights.x()));
      wayMm += heights.norm();
    }
    std::ranges::for_each(m_Shares, [&](double & share) { share /= wayMm; });
  }

  RigidPoses Bent(const Pose & first, const Eigen::VectorXd & x) const
  {
    RigidPoses poses{ first * RigidOf(x.head<freedoms>()) };
    const Eigen::Matrix<double, freedoms, cubicTerms> cubics =
      x.tail<freedoms * cubicTerms>().reshaped(freedoms, cubicTerms);
    double done = 0;
    for (std::size_t i = 0; i < m_Steps.size(); ++i)
    {
      done += std::abs(m_Shares[i]);
      const double t = 2 * done - 1; // from -1 to 1
      Twist change = cubics * Eigen::Vector4d(1, t, t * t, t * t * t) * std::abs(m_Shares[i]);
      // Going back, a bias out of the plane goes back too.
      constexpr int tilt = 0, yaw = 1, elevation = 5;
      for (const int part : { tilt, yaw, elevation })
      {
        change[part] *= std::copysign(1.0, m_Shares[i]);
      }
      poses.push_back(poses.back() * m_Steps[i] * RigidOf(change));
    }
    return poses;
  }

private:
  std::vector<Pose> m_Steps;
  std::vector<double> m_Shares; // of the way out of the plane, with their signs
};
} // namespace

RigidPoses ChainMoves(const Course & inPlane, const Course & planes, double scale)
{
  RigidPoses poses{ Pose::Identity() };
  for (Eigen::Index i = 1; i < planes.rows(); ++i)
  {
    const Vector3 along = (inPlane.row(i) - inPlane.row(i - 1)).transpose();
    const Vector3 out = scale * (planes.row(i) - planes.row(i - 1)).transpose();
    // A slope down is a turn about the rows, and a slope across is one against the columns.
    const Vector3 turn(out.z(), -out.y(), along.z()), shift(along.x(), along.y(), out.x());
    poses.push_back(poses.back() * Rigid(turn, shift));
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
  // Each entry of the 3 x 4 matrices is smoothed alone.
  Eigen::MatrixXd entries(std::ranges::count_if(sensed, &std::optional<Pose>::has_value), 3 * 4);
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
  // What the sensor does not determine stays as it is.
  constexpr double faintPull = 1e-3;
  // In frames: from a spline that is all but straight, to one that follows a fifth of a second at 30 Hz.
  constexpr std::array reaches{ 400.0, 100.0, 50.0, 25.0, 12.0, 6.0 };

  const Vector3 leversMm(halfSizeMm.y(), halfSizeMm.x(), halfSizeMm.norm());
  const Twist weights = rotationOnly ? TwistOf(Vector3::Ones(), Vector3::Zero()) : TwistOf(leversMm, Vector3::Ones());
  const StepBending bending(poses, halfSizeMm);
  const auto known = static_cast<std::size_t>(SensedFrames(sensed).front());
  const Pose first = *sensed[known] * poses[known].inverse(Eigen::Isometry) * poses[0];
  const auto fit = FitLeastSquares(
    [&](const Eigen::VectorXd & x)
    {
      const Eigen::MatrixXd misfits = MisfitsOf(bending.Bent(first, x), sensed, weights);
      return (Eigen::VectorXd(misfits.size() + x.size()) << misfits.reshaped(), faintPull * x).finished();
    },
    Eigen::VectorXd::Zero(StepBending::unknowns));
  DriftCorrection corrected{ bending.Bent(first, fit.unknowns) };

  const Eigen::MatrixXd misfits = MisfitsOf(corrected.poses, sensed, weights);
  const auto leftOutErrorOf = [&](double tried)
  { return SplineOverFrames(sensed, tried).LeftOutDistances(misfits).squaredNorm(); };
  const double reach = std::ranges::min(reaches, {}, leftOutErrorOf);
  const auto spline = SplineOverFrames(sensed, reach);
  const Eigen::MatrixXd knots = spline.Fit(misfits);
  for (std::size_t i = 0; i < poses.size(); ++i)
  {
    const Twist change =
      spline.At(knots, static_cast<double>(i)).transpose().cwiseQuotient(weights.cwiseMax(againstZero));
    corrected.poses[i] = corrected.poses[i] * RigidOf(change);
  }
  if (rotationOnly)
  {
    // The middle of each frame keeps its step from the frame before.
    corrected.poses[0].translation().setZero();
    for (std::size_t i = 1; i < poses.size(); ++i)
    {
      const Vector3 stepMm = poses[i - 1].inverse(Eigen::Isometry) * poses[i].translation();
      corrected.poses[i].translation() = corrected.poses[i - 1] * stepMm;
    }
  }
  const auto samples = static_cast<double>(misfits.rows());
  corrected.residual = MisfitsOf(corrected.poses, sensed, weights).norm() / std::sqrt(samples);
  // A fit keeps a share of the sensor's variance: its unknowns over its samples. A smoothing spline has one unknown in
  // 2 sqrt(2) reaches (Silverman 1984).
  constexpr double bendingUnknowns = 1 + StepBending::cubicTerms, splineUnknownsInReach = 0.35;
  const double keptShare = std::min(1.0, bendingUnknowns / samples + splineUnknownsInReach / reach);
  corrected.uncertainty = corrected.residual * std::sqrt(keptShare);
  return corrected;
}
} // namespace sono
