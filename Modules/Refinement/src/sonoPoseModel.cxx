#include "sonoPoseModel.h"

#include <numeric>

namespace sono
{
namespace
{
using SixUnknowns = Eigen::Vector<double, 6>;

// How far a patient may move, or a calibration that was measured with a ruler may be off, as a share of the image.
constexpr double grossErrorShare = 0.15;

Pose MotionAbout(const Vector3 & centreMm, const SixUnknowns & unknowns, const Passes & passes)
{
  return Eigen::Translation3d(centreMm) * Rigid(unknowns.tail<3>() / (passes.SizeMm() / 2), unknowns.head<3>()) *
         Eigen::Translation3d(-centreMm);
}

std::vector<Eigen::Index> IndicesFrom(std::size_t first, std::size_t count)
{
  std::vector<Eigen::Index> indices(count);
  std::iota(indices.begin(), indices.end(), first);
  return indices;
}

Eigen::MatrixXd GrossPrior(std::size_t unknowns, const Passes & passes)
{
  return Eigen::MatrixXd::Identity(unknowns, unknowns) / std::pow(grossErrorShare * passes.SizeMm(), 2);
}

bool IsAnchor(const Passes & passes, std::size_t pass)
{
  return std::ranges::none_of(passes.All()[pass].partners, [&](std::size_t partner) { return partner < pass; });
}

/** Even places along a pass, between which its correction is interpolated. */
struct PassKnots
{
  std::size_t first = 0; // among those of all passes
  std::size_t count = 0;
  double stepMm = 1;

  /** The knot before a frame, and the share of the next. */
  std::pair<std::size_t, double> Around(const PassFrame & frame) const
  {
    const double place = frame.travelMm / stepMm;
    const std::size_t before = std::min(static_cast<std::size_t>(place), count - 2);
    return { first + before, place - static_cast<double>(before) };
  }
};

/** A tracker's error changes smoothly with the place, and a patient drifts. The pass's rigid part stays open. */
Eigen::MatrixXd InverseCovarianceAlong(const PassKnots & knots, double accuracyMm, double correlationMm, bool isAnchor)
{
  constexpr double roughShare = 0.02; // keeps the covariance from being singular
  Eigen::MatrixXd covariance(knots.count, knots.count);
  for (Eigen::Index a = 0; a < covariance.rows(); ++a)
  {
    for (Eigen::Index b = 0; b < covariance.rows(); ++b)
    {
      const double distance = static_cast<double>(a - b) * knots.stepMm / correlationMm;
      covariance(a, b) = std::exp(-distance * distance / 2) + (a == b ? roughShare : 0) + (isAnchor ? 0 : 1);
    }
  }
  // The accuracy is that of a point, which six unknowns share.
  return (covariance * accuracyMm * accuracyMm / 6).llt().solve(Eigen::MatrixXd::Identity(knots.count, knots.count));
}
} // namespace

PoseModel RigidPasses(const Passes & passes)
{
  return { [&passes](const PassFrame & frame, const Eigen::VectorXd & unknowns)
           {
             return MotionAbout(passes.All()[frame.pass].centreMm, unknowns.segment<6>(6 * frame.pass), passes) *
                    frame.imageToWorld;
           },
           [&passes](const PassFrame & frame)
           { return IndicesFrom(6 * frame.pass, IsAnchor(passes, frame.pass) ? 0 : 6); },
           GrossPrior(6 * passes.All().size(), passes) };
}

PoseModel BentPasses(const Passes & passes, const PoseOfFrame & start, double usualMm, double mostMm)
{
  constexpr std::size_t mostKnots = 120; // their equations are solved as dense ones
  const double correlationMm = passes.SizeMm() / 5;
  std::vector<PassKnots> knots;
  std::size_t all = 0;
  for (const Pass & pass : passes.All())
  {
    const double lengthMm = std::max(pass.frames.back().travelMm, correlationMm / 10);
    const auto wanted = static_cast<std::size_t>(std::ceil(1.5 * lengthMm / correlationMm)) + 1;
    const std::size_t count = std::max<std::size_t>(2, std::min(wanted, mostKnots / passes.All().size()));
    knots.push_back({ all, count, lengthMm / static_cast<double>(count - 1) });
    all += count;
  }
  Eigen::MatrixXd prior = Eigen::MatrixXd::Zero(6 * all, 6 * all);
  for (std::size_t pass = 0; pass < knots.size(); ++pass)
  {
    const auto along = InverseCovarianceAlong(knots[pass], usualMm, correlationMm, IsAnchor(passes, pass));
    for (int axis = 0; axis < 6; ++axis)
    {
      const auto indices = Eigen::seqN(6 * knots[pass].first + axis, knots[pass].count, 6);
      prior(indices, indices) = along;
    }
  }
  const auto poseOf = [&passes, start, knots, mostMm](const PassFrame & frame, const Eigen::VectorXd & unknowns) -> Pose
  {
    const auto [knot, share] = knots[frame.pass].Around(frame);
    SixUnknowns here = (1 - share) * unknowns.segment<6>(6 * knot) + share * unknowns.segment<6>(6 * knot + 6);
    here /= std::max(1.0, (here.head<3>().norm() + here.tail<3>().norm()) / mostMm);
    const Pose pose = start(frame);
    return MotionAbout(pose * passes.Sweeps()[frame.sweep]->mask.bounds.Centre(), here, passes) * pose;
  };
  return { poseOf,
           [knots](const PassFrame & frame) { return IndicesFrom(6 * knots[frame.pass].Around(frame).first, 12); },
           prior };
}

PoseModel LateImages(const Passes & passes)
{
  constexpr double longestLatencyS = 0.5;
  constexpr double jitterStepS = 0.03; // a speed from less time would be mostly the tracker's noise
  std::map<std::size_t, std::map<double, Pose>> tracks;
  for (const Pass & pass : passes.All())
  {
    for (const PassFrame & frame : pass.frames)
    {
      tracks[frame.sweep][passes.Sweeps()[frame.sweep]->frames[frame.number].timeS.value()] = frame.imageToWorld;
    }
  }
  const auto poseOf = [&passes, tracks](const PassFrame & frame, const Eigen::VectorXd & unknowns) -> Pose
  {
    const auto & track = tracks.at(frame.sweep);
    const double timeS = *passes.Sweeps()[frame.sweep]->frames[frame.number].timeS - unknowns[0];
    const auto after = track.upper_bound(timeS);
    if (after == track.begin() || after == track.end())
    {
      return after == track.end() ? track.rbegin()->second : after->second;
    }
    const auto before = std::prev(after);
    return Interpolate(before->second, after->second, (timeS - before->first) / (after->first - before->first));
  };
  return { poseOf, [](const PassFrame &) { return IndicesFrom(0, 1); },
           Eigen::MatrixXd::Constant(1, 1, std::pow(longestLatencyS, -2)), jitterStepS };
}

PoseModel LateAndMovedPasses(const Passes & passes)
{
  const PoseModel late = LateImages(passes);
  const PoseModel rigid = RigidPasses(passes);
  const Eigen::Index moves = rigid.prior.rows();
  Eigen::MatrixXd prior = Eigen::MatrixXd::Zero(1 + moves, 1 + moves);
  prior.topLeftCorner(1, 1) = late.prior;
  prior.bottomRightCorner(moves, moves) = rigid.prior;
  const auto poseOf = [late, rigid, moves](PassFrame frame, const Eigen::VectorXd & unknowns)
  {
    frame.imageToWorld = late.poseOf(frame, unknowns.head(1));
    return rigid.poseOf(frame, unknowns.tail(moves));
  };
  const auto unknownsOf = [&passes](const PassFrame & frame)
  {
    auto indices = IndicesFrom(6 * frame.pass, IsAnchor(passes, frame.pass) ? 1 : 7);
    indices[0] = 0; // the latency, in place of the unknown before the pass's own
    return indices;
  };
  return { poseOf, unknownsOf, prior, late.step };
}

Pose CalibrationChange(const Passes & passes, const Eigen::VectorXd & unknowns)
{
  const Sweep & first = *passes.Sweeps()[passes.All()[0].name.sweep];
  const Vector2 pixelMm = PixelSizeMm(passes.All()[0].frames[0].imageToWorld);
  const Pose toMillimetres(Eigen::Scaling(pixelMm.x(), pixelMm.y(), pixelMm.mean()));
  return toMillimetres.inverse() * MotionAbout(toMillimetres * first.mask.bounds.Centre(), unknowns, passes) *
         toMillimetres;
}

PoseModel WrongCalibration(const Passes & passes)
{
  return { [&passes](const PassFrame & frame, const Eigen::VectorXd & unknowns)
           { return WithNormalColumn(frame.imageToWorld) * CalibrationChange(passes, unknowns); },
           [](const PassFrame &) { return IndicesFrom(0, 6); }, GrossPrior(6, passes) };
}
} // namespace sono
