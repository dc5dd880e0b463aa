#include "sonoPoseModel.h"

#include <numeric>

namespace sono
{
namespace
{
using SixUnknowns = Eigen::Vector<double, rigidUnknowns>;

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
      const double ofSmoothError = std::exp(-distance * distance / 2);
      const double ofRoughness = a == b ? roughShare : 0;
      const double ofRigidMove = isAnchor ? 0 : 1;
      covariance(a, b) = ofSmoothError + ofRoughness + ofRigidMove;
    }
  }
  // The accuracy is that of a point, which six unknowns share.
  return (covariance * accuracyMm * accuracyMm / rigidUnknowns)
    .llt()
    .solve(Eigen::MatrixXd::Identity(knots.count, knots.count));
}
} // namespace

PoseModel RigidPasses(const Passes & passes)
{
  return { [&passes](const PassFrame & frame, const Eigen::VectorXd & unknowns)
           {
             return MotionAbout(passes.All()[frame.pass].centreMm,
                                unknowns.segment<rigidUnknowns>(rigidUnknowns * frame.pass), passes) *
                    frame.imageToWorld;
           },
           [&passes](const PassFrame & frame)
           { return IndicesFrom(rigidUnknowns * frame.pass, IsAnchor(passes, frame.pass) ? 0 : rigidUnknowns); },
           GrossPrior(rigidUnknowns * passes.All().size(), passes) };
}

PoseModel BentPasses(const Passes & passes, const PoseOfFrame & start, double usualMm, double mostMm)
{
  constexpr std::size_t mostKnots = 120; // their equations are solved as dense ones
  // A bend spans several of the blocks that are left out, so it cannot fit one of them by itself.
  constexpr double correlationsInImage = 5;
  constexpr double knotsPerCorrelation = 1.5; // enough for straight pieces to follow such a bend
  const double correlationMm = passes.SizeMm() / correlationsInImage;
  const double shortestMm = correlationMm / 10; // so that the knots of a pass that stands still lie apart
  std::vector<PassKnots> knots;
  std::size_t all = 0;
  for (const Pass & pass : passes.All())
  {
    const double lengthMm = std::max(pass.frames.back().travelMm, shortestMm);
    const auto wanted = static_cast<std::size_t>(std::ceil(knotsPerCorrelation * lengthMm / correlationMm)) + 1;
    const std::size_t count = std::max<std::size_t>(2, std::min(wanted, mostKnots / passes.All().size()));
    knots.push_back({ all, count, lengthMm / static_cast<double>(count - 1) });
    all += count;
  }
  Eigen::MatrixXd prior = Eigen::MatrixXd::Zero(rigidUnknowns * all, rigidUnknowns * all);
  for (std::size_t pass = 0; pass < knots.size(); ++pass)
  {
    const auto along = InverseCovarianceAlong(knots[pass], usualMm, correlationMm, IsAnchor(passes, pass));
    for (int axis = 0; axis < rigidUnknowns; ++axis)
    {
      const auto indices = Eigen::seqN(rigidUnknowns * knots[pass].first + axis, knots[pass].count, rigidUnknowns);
      prior(indices, indices) = along;
    }
  }
  const auto poseOf = [&passes, start, knots, mostMm](const PassFrame & frame, const Eigen::VectorXd & unknowns) -> Pose
  {
    const auto [knot, share] = knots[frame.pass].Around(frame);
    SixUnknowns here = (1 - share) * unknowns.segment<rigidUnknowns>(rigidUnknowns * knot) +
                       share * unknowns.segment<rigidUnknowns>(rigidUnknowns * (knot + 1));
    here /= std::max(1.0, (here.head<3>().norm() + here.tail<3>().norm()) / mostMm);
    const Pose pose = start(frame);
    return MotionAbout(pose * passes.Sweeps()[frame.sweep]->mask.bounds.Centre(), here, passes) * pose;
  };
  return { poseOf,
           [knots](const PassFrame & frame)
           { return IndicesFrom(rigidUnknowns * knots[frame.pass].Around(frame).first, 2 * rigidUnknowns); },
           prior };
}

PoseModel LateImages(const Passes & passes)
{
  constexpr double latencyDeviationS = 0.5; // wider than any usual frame grabber's delay, so it hardly pulls
  constexpr double jitterStepS = 0.03;      // a speed from less time would be mostly the tracker's noise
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
           Eigen::MatrixXd::Constant(1, 1, std::pow(latencyDeviationS, -2)), jitterStepS };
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
    // The latency comes first, and puts each rigid unknown one place further back.
    const std::size_t own = IsAnchor(passes, frame.pass) ? 0 : rigidUnknowns;
    auto indices = IndicesFrom(rigidUnknowns * frame.pass, 1 + own);
    indices[0] = 0;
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
           [](const PassFrame &) { return IndicesFrom(0, rigidUnknowns); }, GrossPrior(rigidUnknowns, passes) };
}
} // namespace sono
