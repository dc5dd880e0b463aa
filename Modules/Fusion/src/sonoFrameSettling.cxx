#include "sonoFrameSettling.h"

#include "sonoArrangement.h"

#include <Eigen/Cholesky>

namespace sono
{
FrameSettler::FrameSettler(const Stacks & stacks, const Crossings & crossings, const Layout & layout,
                           const CrossingNoise & noise)
  : m_Stacks(stacks)
  , m_Crossings(crossings)
  , m_Layout(layout)
  , m_Noise(noise)
{
}

FrameSettler::Settled FrameSettler::Settle(const SlopedPlane & plane, const Belief & expected, const Placement & start,
                                           double share, int iterations) const
{
  const FrameMatrix prior = expected.covariance.ldlt().solve(FrameMatrix::Identity());
  const bool first = start.sweep == transversal;
  const auto others = UsedFrames(m_Layout, 1 - start.sweep);
  Settled settled{ { start } };
  Placement & place = settled.belief.place;
  for (int iteration = 0; iteration < iterations; ++iteration)
  {
    const FrameStep away = StepBetween(expected.place, place);
    settled.cost = away.dot(prior * away) / 2;
    LineEquations sums;
    for (const std::size_t index : others)
    {
      const PlacedPlane own{ plane, place };
      const PlacedPlane other = m_Crossings.OfKey(m_Layout[index]);
      LineResiduals residuals;
      const auto line = LineariseLine(m_Crossings, first ? own : other, first ? other : own, m_Noise, residuals);
      const double weight = share * m_Noise.IndependentShareOf(m_Stacks, other.place);
      sums.curvature += weight * line.curvature;
      sums.slope += weight * line.slope;
      settled.cost += weight * residuals.cost;
    }
    const FrameMatrix map = (first ? 1 : -1) * AboutOrigin(place);
    settled.belief.covariance = (prior + map.transpose() * sums.curvature * map).ldlt().solve(FrameMatrix::Identity());
    place = place.Stepped(-settled.belief.covariance * (map.transpose() * sums.slope + prior * away));
  }
  return settled;
}

double FrameSettler::ShareAtEdge(const Placement & frame) const
{
  const double softMm = 0.5 * m_Stacks.scale;
  const auto inside = [&](float acrossMm, int sweep)
  { return 1 / (1 + std::exp((std::abs(acrossMm) - m_Stacks.frames[sweep].sizeMm.x() / 2) / softMm)); };
  Vector2 outsideAndAll(1e-9, 1e-9);
  for (const std::size_t index : UsedFrames(m_Layout, 1 - frame.sweep))
  {
    const CrossingLine line(frame, m_Layout[index]);
    for (const double share : { 0.3, 1.0, 1.7 })
    {
      const Eigen::Array4f places =
        line.places + static_cast<float>(share * m_Stacks.echoDepthMm) * line.placesPerDepth;
      outsideAndAll += inside(places[0], frame.sweep) * Vector2(1 - inside(places[2], 1 - frame.sweep), 1);
    }
  }
  return outsideAndAll[0] / outsideAndAll[1];
}

std::pair<Placement, double> FrameSettler::Reseat(const Placement & key, const Belief & expected) const
{
  const SlopedPlane & plane = m_Crossings.OfKey(key).plane;
  const double share = m_Noise.IndependentShareOf(m_Stacks, key);
  constexpr int iterations = 4;
  std::vector<Settled> tries{ Settle(plane, expected, key, share, iterations),
                              Settle(plane, expected, expected.place, share, 2 * iterations) };

  // The layers fix a frame's depth and roll. What sticks is its slide, and the three that move it out of its plane.
  const FrameStep back = StepBetween(key, expected.place);
  const std::array loose{ AxisOfColumns(key.sweep), 1, 3 + AxisAlong(key.sweep), 3 + AxisOfColumns(key.sweep) };
  constexpr double deviations = 1.2;
  for (int corner = 0; corner < 8; ++corner)
  {
    // Half of the corners of a box in four dimensions.
    const int signs = 2 * corner + std::popcount(static_cast<unsigned>(corner)) % 2;
    FrameStep step = FrameStep::Zero();
    for (int axis = 0; axis < 4; ++axis)
    {
      const int unknown = loose[axis];
      const double aside =
        ((signs >> axis) % 2 == 0 ? -1 : 1) * deviations * std::sqrt(expected.covariance(unknown, unknown));
      // The slide starts near where it was found, since the images tell it best.
      step[unknown] = axis == 3 ? aside / 2 : back[unknown] + aside;
    }
    tries.push_back(Settle(plane, expected, key.Stepped(step), share, iterations));
  }

  const Settled & best = *std::ranges::min_element(tries, {}, &Settled::cost);
  const auto bestPoints = LandmarksOf(best.belief.place, m_Stacks.frames[key.sweep].sizeMm);
  Vector2 squaresAndWeights = Vector2::Zero();
  for (const Settled & tried : tries)
  {
    const auto points = LandmarksOf(tried.belief.place, m_Stacks.frames[key.sweep].sizeMm);
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      squaresAndWeights += std::exp(best.cost - tried.cost) * Vector2((points[i] - bestPoints[i]).squaredNorm(), 1);
    }
  }
  return { best.belief.place, std::sqrt(squaresAndWeights[0] / squaresAndWeights[1]) };
}
} // namespace sono
