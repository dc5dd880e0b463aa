#include "sonoFrameSettling.h"

#include "sonoArrangement.h"

#include <Eigen/Cholesky>

namespace sono
{
namespace
{
/** How likely a rival place is, beside the best one. Speckle makes some places fit better by chance, so the lead of
 *  the best counts only as far as its crossings agree on it. This is Vuong's (1989) test of two models. */
double OddsOfRival(const FrameSettler::Settled & rival, const FrameSettler::Settled & best)
{
  const double lead = rival.cost - best.cost;
  const Eigen::ArrayXd leads = rival.costOfLines - best.costOfLines;
  const double deviation = std::sqrt((leads - leads.mean()).square().sum()) + 1e-9;
  const double chance = std::erfc(lead / deviation / std::numbers::sqrt2) / 2;
  return std::max(std::exp(-lead), chance / (1 - chance));
}

/** The RMS distance from the best place to all, as far as they are likely. Tries that end within about `sameMm` of
 *  each other have found one minimum, which counts once however many starts lead to it. */
double ScatterAbout(const FrameSettler::Settled & best, std::span<const FrameSettler::Settled> tries,
                    const Vector2 & sizeMm, double sameMm)
{
  double squares = 0;
  double weights = 0;
  for (const auto & tried : tries)
  {
    double copies = 0;
    for (const auto & other : tries)
    {
      copies += std::exp(-MeanSquareBetween(tried.belief.place, other.belief.place, sizeMm) / (2 * sameMm * sameMm));
    }
    const double weight = OddsOfRival(tried, best) / copies;
    squares += weight * MeanSquareBetween(tried.belief.place, best.belief.place, sizeMm);
    weights += weight;
  }
  return std::sqrt(squares / weights);
}
} // namespace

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
  Settled settled{ .belief = { start }, .costOfLines = Eigen::ArrayXd::Zero(std::ssize(others)) };
  Placement & place = settled.belief.place;
  for (int iteration = 0; iteration < iterations; ++iteration)
  {
    const FrameStep away = StepBetween(expected.place, place);
    LineEquations sums;
    for (Eigen::Index i = 0; i < std::ssize(others); ++i)
    {
      const PlacedPlane own{ plane, place };
      const PlacedPlane other = m_Crossings.OfKey(m_Layout[others[i]]);
      LineResiduals residuals;
      const auto line = LineariseLine(m_Crossings, first ? own : other, first ? other : own, m_Noise, residuals);
      const double weight = share * m_Noise.IndependentShareOf(m_Stacks, other.place);
      sums.curvature += weight * line.curvature;
      sums.slope += weight * line.slope;
      settled.costOfLines[i] = weight * residuals.cost;
    }
    settled.cost = away.dot(prior * away) / 2 + settled.costOfLines.sum();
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
  // A frame that shows little fits at several slides, which may lie far apart.
  for (const double farDeviations : { -3.0, -1.5, 1.5, 3.0 })
  {
    const double aside = farDeviations * std::sqrt(expected.covariance(slide, slide));
    tries.push_back(
      Settle(plane, expected, key.Stepped((back[slide] + aside) * FrameStep::Unit(slide)), share, iterations));
  }

  const Settled & best = *std::ranges::min_element(tries, {}, &Settled::cost);
  const Vector2 & sizeMm = m_Stacks.frames[key.sweep].sizeMm;
  return { best.belief.place, ScatterAbout(best, tries, sizeMm, m_Crossings.SmoothingMm()) };
}
} // namespace sono
