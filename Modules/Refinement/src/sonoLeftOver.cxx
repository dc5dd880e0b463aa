#include "sonoPassComparison.h"

#include <Eigen/Cholesky>

namespace sono
{
double LeftOverMm(const PassComparison & comparison, const PoseOfFrame & poseOf)
{
  // Each stretch of a pass gets its own least-squares shift. It must be long enough for the speckle to average out.
  constexpr double stretchInSigmas = 20;
  struct Stretch
  {
    Vector3 pull = Vector3::Zero();
    Matrix3 curvature = Matrix3::Zero();
    double shared = 0; // its trace, without the speckle's part
  };
  std::map<std::array<std::size_t, 3>, Stretch> stretches;
  const auto matches = comparison.Match(poseOf, comparison.Probes());
  for (std::size_t i = 0; i < matches.size(); ++i)
  {
    if (const PassMatch & match = matches[i]; match.isFound)
    {
      const PassFrame & frame = *comparison.Slices()[match.slices[0]].frame;
      const auto along = static_cast<std::size_t>(frame.travelMm / (stretchInSigmas * comparison.SigmaMm()));
      Stretch & stretch = stretches[{ frame.pass, comparison.Probes()[i].partner, along }];
      const Vector3 slope = (match.slopes[0] + match.slopes[1]).cast<double>() / 2;
      stretch.pull += (match.values[0] - match.values[1]) * slope;
      stretch.curvature += slope * slope.transpose();
      stretch.shared += match.slopes[0].dot(match.slopes[1]);
    }
  }
  double squares = 0, whole = 1e-12, shared = 0;
  for (const auto & [key, stretch] : stretches)
  {
    squares += stretch.pull.dot((stretch.curvature + 1e-9 * Matrix3::Identity()).llt().solve(stretch.pull));
    whole += stretch.curvature.trace();
    shared += stretch.shared;
  }
  // Speckle in the slopes makes a least-squares shift too small, by the part of their power that the passes share.
  constexpr double leastSharedSlope = 0.1; // bounds that correction
  return std::sqrt(squares / whole) / std::max(shared / whole, leastSharedSlope);
}
} // namespace sono
