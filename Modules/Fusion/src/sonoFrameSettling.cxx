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
  // The edge is a logistic step about as wide as the smoothing. Each line is tried at three depths around the echoes.
  const double softMm = 0.5 * m_Stacks.scale;
  constexpr std::array sharesOfEchoDepth{ 0.3, 1.0, 1.7 };
  const auto inside = [&](float acrossMm, int sweep)
  {
    const double beyondMm = std::abs(acrossMm) - m_Stacks.frames[sweep].sizeMm.x() / 2;
    return 1 / (1 + std::exp(beyondMm / softMm));
  };
  double outside = 1e-9;
  double all = 1e-9;
  for (const std::size_t index : UsedFrames(m_Layout, 1 - frame.sweep))
  {
    const CrossingLine line(frame, m_Layout[index]);
    for (const double share : sharesOfEchoDepth)
    {
      const Eigen::Array4f places =
        line.places + static_cast<float>(share * m_Stacks.echoDepthMm) * line.placesPerDepth;
      const double inOwn = inside(places[0], frame.sweep);
      const double inOther = inside(places[2], 1 - frame.sweep);
      outside += inOwn * (1 - inOther);
      all += inOwn;
    }
  }
  return outside / all;
}

std::pair<Placement, double> FrameSettler::Reseat(const Placement & key, const Belief & expected) const
{
  const SlopedPlane & plane = m_Crossings.OfKey(key).plane;
  const double share = m_Noise.IndependentShareOf(m_Stacks, key);
  constexpr int iterations = 4;
  std::vector<Settled> tries{ Settle(plane, expected, key, share, iterations),
                              Settle(plane, expected, expected.place, share, 2 * iterations) };

  // The layers fix a frame's depth and roll. Local minima lie in its tilt, yaw, advance and slide.
  const int slide = ShiftAlong(AxisOfColumns(key.sweep));
  const std::array loose{ TurnAbout(AxisOfColumns(key.sweep)), TurnAbout(depthAxis), ShiftAlong(AxisAlong(key.sweep)),
                          slide };
  const FrameStep back = StepBetween(key, expected.place);
  constexpr double deviations = 1.2; // of the prior: far enough to leave a minimum, and still likely

  // The starts are those corners of a box in the four that have an even number of plus signs: a half factorial design.
  for (unsigned signs = 0; signs < 1U << loose.size(); ++signs)
  {
    if (std::popcount(signs) % 2 != 0)
    {
      continue;
    }
    FrameStep step = FrameStep::Zero();
    for (std::size_t axis = 0; axis < loose.size(); ++axis)
    {
      const int unknown = loose[axis];
      const int sign = (signs >> axis) % 2 == 0 ? -1 : 1;
      const double aside = sign * deviations * std::sqrt(expected.covariance(unknown, unknown));
      // The slide starts near where it was found, since the images determine it best.
      step[unknown] = unknown == slide ? aside / 2 : back[unknown] + aside;
    }
    tries.push_back(Settle(plane, expected, key.Stepped(step), share, iterations));
  }

  const Settled & best = *std::ranges::min_element(tries, {}, &Settled::cost);
  const auto bestPoints = LandmarksOf(best.belief.place, m_Stacks.frames[key.sweep].sizeMm);
  double squares = 0;
  double weights = 0;
  for (const Settled & tried : tries)
  {
    const auto points = LandmarksOf(tried.belief.place, m_Stacks.frames[key.sweep].sizeMm);
    const double likelihood = std::exp(best.cost - tried.cost);
    for (std::size_t i = 0; i < points.size(); ++i)
    {
      squares += likelihood * (points[i] - bestPoints[i]).squaredNorm();
      weights += likelihood;
    }
  }
  return { best.belief.place, std::sqrt(squares / weights) };
}
} // namespace sono
