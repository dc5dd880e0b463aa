#include "sonoElevation.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Curves and planes are found in turn. The count was chosen on simulated necks. */
constexpr int adaptationRounds = 8;

/** Least squares for one patch:  correlation = top * share + floor * (1 - share). */
class TopAndFloor
{
public:
  void Add(double share, const PatchMatch & match)
  {
    // The steep part between these is left to tell the distance.
    constexpr double nearTop = 0.75, nearFloor = 0.06;
    if (share > nearTop || share < nearFloor)
    {
      const Vector2 shares(share, 1 - share);
      m_Normal += match.weight * shares * shares.transpose();
      m_Wanted += match.weight * match.correlation * shares;
    }
  }

  PatchCurve Curve(double widthMm, double exponent) const
  {
    // The limits keep a slope in the curve, and let chance take it a little beyond 0 and 1.
    constexpr double lowestFloor = -0.05, leastHeight = 0.3, highestTop = 1.03;
    const Vector2 found = m_Normal.ldlt().solve(m_Wanted);
    const double floor = std::clamp(found.y(), lowestFloor, highestFloor);
    return { widthMm, exponent, std::clamp(found.x(), floor + leastHeight, highestTop), floor };
  }

private:
  // Half a sample at each end pulls to pure speckle, whose top is 1 and whose floor is 0.
  static constexpr double priorSamples = 0.5;
  Eigen::Matrix2d m_Normal = priorSamples * Eigen::Matrix2d::Identity();
  Vector2 m_Wanted{ priorSamples, 0 };
};
} // namespace

ElevationFit::ElevationFit(const FramePairs & all, const SpeckleCurves & curves)
  : m_All(all)
  , m_Planes(Course::Zero(std::ssize(all.frames), 3))
{
  StartWithPureSpeckle(curves);
  PlaceInTurn();
  FindSlowTurns();
  Refine();
  for (int round = 1; round <= adaptationRounds; ++round)
  {
    Adapt();
    // Once the noise is known, the turns show more clearly.
    if (round == adaptationRounds / 2)
    {
      FindSlowTurns();
    }
    Refine();
  }
}

ElevationFit::ElevationFit(const FramePairs & all, const SpeckleCurves & curves, const Course & start)
  : m_All(all)
  , m_Planes(start.rowwise() - start.row(0))
{
  StartWithPureSpeckle(curves);
  Refine(settlingRounds);
  for (int round = 1; round <= adaptationRounds; ++round)
  {
    Adapt();
    Refine();
  }
}

void ElevationFit::StartWithPureSpeckle(const SpeckleCurves & curves)
{
  std::vector<double> widthsMm;
  std::vector<PatchCurve> pure;
  for (int patch = 0; patch < m_All.grid.Patches(); ++patch)
  {
    widthsMm.push_back(ValueAt(curves.depthsMm, curves.widthsMm, m_All.DepthMmOf(patch)));
    pure.emplace_back(widthsMm.back(), curves.exponent);
    m_Rows.push_back(m_All.HeightRowOf(patch));
  }
  m_Exponent = curves.exponent;
  m_BeamMm = Median(widthsMm);
  m_Curves.assign(m_All.frames.size() / stretchFrames + 1, pure);
  m_Dropped.assign(m_All.pairs.size(), std::vector<bool>(pure.size()));
}

double ElevationFit::ExtentMm() const
{
  return m_Planes.col(0).maxCoeff() - m_Planes.col(0).minCoeff();
}

double ElevationFit::ExtentAsPureSpeckleMm() const
{
  ElevationFit plain = *this;
  for (PatchCurve & curve : plain.m_Curves.front())
  {
    curve = PatchCurve(curve.WidthMm(), m_Exponent);
  }
  std::fill(plain.m_Curves.begin() + 1, plain.m_Curves.end(), plain.m_Curves.front());
  plain.Refine(settlingRounds);
  return plain.ExtentMm();
}

const PatchCurve & ElevationFit::CurveOf(std::size_t pair, int patch) const
{
  return m_Curves[m_All.pairs[pair].to / stretchFrames][patch];
}

double ElevationFit::DistanceOf(std::size_t pair, int patch) const
{
  return CurveOf(pair, patch).DistanceMmAt(m_All.pairs[pair].patches[patch].correlation);
}

bool ElevationFit::Counts(std::size_t pair, int patch) const
{
  return m_All.pairs[pair].patches[patch].weight > 0 && !m_Dropped[pair][patch];
}

ElevationFit::Residual ElevationFit::ResidualOf(std::size_t pair, int patch, const Vector3 & difference,
                                                double limit) const
{
  const PatchMatch & match = m_All.pairs[pair].patches[patch];
  const double distanceMm = m_Rows[patch].dot(difference);
  const auto expected = CurveOf(pair, patch).At(distanceMm, difference.z());
  const double error = match.correlation - expected.correlation;
  const double cauchyWeight = 1 / (1 + std::pow(error / limit, 2));
  return { distanceMm, expected, error, match.weight * cauchyWeight };
}

/** Gauss and Newton's, for the difference of the pair's planes. */
ElevationFit::Equations ElevationFit::EquationsOf(std::size_t pair, const Vector3 & difference, double limit) const
{
  Equations sums;
  for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
  {
    if (Counts(pair, patch))
    {
      const auto [distanceMm, expected, error, weight] = ResidualOf(pair, patch, difference, limit);
      const Vector3 gradient = expected.slopePerMm * m_Rows[patch];
      sums.normal += weight * gradient * gradient.transpose();
      sums.wanted += weight * (error + expected.slopePerMm * distanceMm) * gradient;
      sums.misfit += weight * error * error;
    }
  }
  return sums;
}

void ElevationFit::Refine(int rounds)
{
  // For the offset in mm and the slopes. A change of speed by 0.1 mm or 0.2 degrees a frame costs as much as one
  // patch that is off by 0.1, so these count only where the images say nothing.
  const Vector3 steadiness(1, 1000, 1000);
  // Levenberg's damping, for pairs on the flat ends of the curve.
  const Matrix3 damping = Vector3(0.01, 1, 1).asDiagonal();
  constexpr std::size_t pairsAtOnce = 64;

  std::vector<Equations> equations(m_All.pairs.size());
  for (int round = 0; round < rounds; ++round)
  {
    ParallelForRanges(equations.size(), pairsAtOnce,
                      [&](std::size_t first, std::size_t end)
                      {
                        for (std::size_t pair = first; pair < end; ++pair)
                        {
                          const Vector3 difference = DifferenceOf(m_Planes, m_All.pairs[pair]);
                          equations[pair] = EquationsOf(pair, difference, outlierCorrelation);
                        }
                      });
    CourseSystem system(m_Planes.rows(), steadiness);
    for (std::size_t pair = 0; pair < equations.size(); ++pair)
    {
      const Vector3 difference = DifferenceOf(m_Planes, m_All.pairs[pair]);
      system.Add(m_All.pairs[pair], equations[pair].normal + damping, equations[pair].wanted + damping * difference);
    }
    m_Planes = system.Solve();

    Eigen::Index lowest = 0, highest = 0;
    m_Planes.col(0).minCoeff(&lowest);
    m_Planes.col(0).maxCoeff(&highest);
    m_CovarianceWithExtent = system.CovarianceWithMove(lowest, highest);
  }
}

/** Finds each patch's top and floor, from the pairs of its stretch and of half a stretch to either side. */
void ElevationFit::Adapt()
{
  const auto adaptStretch = [&](std::size_t stretch)
  {
    constexpr std::size_t margin = stretchFrames / 2;
    const std::size_t firstFrame = stretch * stretchFrames;
    const std::size_t first = m_All.FirstPairTo(firstFrame - std::min(firstFrame, margin));
    const std::size_t end = m_All.FirstPairTo(firstFrame + stretchFrames + margin);
    for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
    {
      PatchCurve & curve = m_Curves[stretch][patch];
      TopAndFloor sums;
      for (const FramePair & pair : std::span(m_All.pairs).subspan(first, end - first))
      {
        const Vector3 difference = DifferenceOf(m_Planes, pair);
        sums.Add(curve.At(m_Rows[patch].dot(difference), difference.z()).share, pair.patches[patch]);
      }
      curve = sums.Curve(curve.WidthMm(), m_Exponent);
    }
  };
  ParallelFor(m_Curves.size(), adaptStretch);
}

void ElevationFit::FilterBySlopes(const Course & known)
{
  // In beam widths: about three times the scatter of one patch's distance on the steep part of the curve.
  constexpr double tolerance = 0.3;
  struct Vote
  {
    int patch;
    double offsetMm; // at the middle of the image, if the known slopes hold
  };
  for (std::size_t pair = 0; pair < m_All.pairs.size(); ++pair)
  {
    const FramePair & frames = m_All.pairs[pair];
    if (frames.correlation <= faintestCorrelation)
    {
      continue;
    }
    const Vector3 difference = DifferenceOf(m_Planes, frames);
    const Vector2 knownSlopes = DifferenceOf(known, frames).tail<2>();
    std::vector<Vote> votes;
    for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
    {
      if (frames.patches[patch].weight > 0)
      {
        const double distanceMm = std::copysign(DistanceOf(pair, patch), m_Rows[patch].dot(difference));
        votes.push_back({ patch, distanceMm - m_Rows[patch].tail<2>().dot(knownSlopes) });
      }
    }
    const auto agrees = [&](const Vote & vote, const Vote & with)
    { return std::abs(vote.offsetMm - with.offsetMm) < tolerance * CurveOf(pair, vote.patch).WidthMm(); };
    const auto supportOf = [&](const Vote & tried)
    { return std::ranges::count_if(votes, [&](const Vote & other) { return agrees(other, tried); }); };
    const auto best = std::ranges::max_element(votes, {}, supportOf);
    for (const Vote & vote : votes)
    {
      m_Dropped[pair][vote.patch] = !agrees(vote, *best);
    }
  }
  Refine(2);
}
} // namespace sono
