#include "sonoElevation.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

// The part of ElevationFit that finds which way each step went. Its thresholds were chosen on simulated sweeps that
// turn back.
namespace sono
{
std::pair<Vector3, double> ElevationFit::PlaceNear(const Vector3 & guess, std::size_t firstPair,
                                                   std::size_t endPair) const
{
  // For the offset in mm and the slopes: less than one patch's weight, so that it holds only what they leave open.
  const Matrix3 pull = Vector3(0.3, 300, 300).asDiagonal();
  // Wider than in the final fit, since the guess is rough.
  constexpr double outlierLimit = 0.3;
  constexpr int rounds = 3;

  Vector3 plane = guess;
  double misfit = 0;
  for (int round = 0; round < rounds; ++round)
  {
    Equations sums{ pull, pull * guess };
    for (std::size_t pair = firstPair; pair < endPair; ++pair)
    {
      const Vector3 earlier = m_Planes.row(m_All.pairs[pair].from).transpose();
      const Equations own = EquationsOf(pair, plane - earlier, outlierLimit);
      sums.normal += own.normal;
      sums.wanted += own.wanted + own.normal * earlier;
      sums.misfit += own.misfit;
    }
    plane = sums.normal.ldlt().solve(sums.wanted);
    misfit = sums.misfit;
  }
  return { plane, misfit };
}

/** A correlation tells a distance and no direction, so a frame may lie ahead of the one before or behind it. Ahead it
 * is further from the still earlier frames, and its correlations with those decide. */
void ElevationFit::PlaceInTurn()
{
  // A hand goes on, unless turning back leaves less than this share of the misfit.
  constexpr double turningMisfitShare = 0.9;

  Vector3 step = Vector3::Zero();
  for (std::size_t frame = 1; frame < m_All.frames.size(); ++frame)
  {
    const std::size_t first = m_All.FirstPairTo(frame), end = m_All.FirstPairTo(frame + 1);
    std::vector<double> distancesMm; // from the frame before
    for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
    {
      if (Counts(first, patch))
      {
        distancesMm.push_back(DistanceOf(first, patch));
      }
    }
    const Vector3 before = m_Planes.row(frame - 1).transpose();
    // The slopes of one step are noisy, so only half of them is expected to go on.
    const auto placeAt = [&](double offsetMm)
    { return PlaceNear(before + Vector3(offsetMm, step.y() / 2, step.z() / 2), first, end); };
    const double onwardMm = std::copysign(Median(distancesMm), step.x());
    const auto [onward, onwardMisfit] = placeAt(onwardMm);
    const auto [back, backMisfit] = placeAt(-onwardMm);
    const Vector3 plane = backMisfit < turningMisfitShare * onwardMisfit ? back : onward;
    m_Planes.row(frame) = plane.transpose();
    step = plane - before;
  }
}

Vector2 ElevationFit::MisfitsAcross(Eigen::Index frame) const
{
  // So wide that no patch is an outlier: a wrong way shows in just those.
  constexpr double outlierLimit = 1;
  Vector2 misfits = Vector2::Zero();
  const std::size_t end = m_All.FirstPairTo(frame + longestLag + 1);
  for (std::size_t pair = m_All.FirstPairTo(frame + 1); pair < end; ++pair)
  {
    const FramePair & frames = m_All.pairs[pair];
    if (static_cast<Eigen::Index>(frames.from) < frame)
    {
      const Eigen::RowVector3d mirroredTo = 2 * m_Planes.row(frame) - m_Planes.row(frames.to);
      const Vector3 mirrored = (mirroredTo - m_Planes.row(frames.from)).transpose();
      misfits[0] += EquationsOf(pair, DifferenceOf(m_Planes, frames), outlierLimit).misfit;
      misfits[1] += EquationsOf(pair, mirrored, outlierLimit).misfit;
    }
  }
  return misfits;
}

/** At a slow turn no single frame shows the way. So at each slow place, all that follows is tried mirrored. */
void ElevationFit::FindSlowTurns()
{
  // A place is slow if the frames that are so many before and after it lie within half a beam.
  constexpr Eigen::Index slowReach = 2;
  // A promise is the misfit over the mirrored misfit. The best within so many frames is tried, if it is high enough.
  constexpr Eigen::Index framesBetweenTurns = 6;
  constexpr double leastPromise = 0.6;
  // The mirrored planes are kept if they leave less than this share of the misfit.
  constexpr double mirroredMisfitShare = 0.85;

  const Eigen::Index count = m_Planes.rows();
  Signal promises = Signal::Zero(count);
  ParallelFor(count - 2 * slowReach,
              [&](std::size_t i)
              {
                const Eigen::Index frame = slowReach + i;
                if (std::abs(m_Planes(frame + slowReach, 0) - m_Planes(frame - slowReach, 0)) < m_BeamMm / 2)
                {
                  const Vector2 misfits = MisfitsAcross(frame);
                  promises[frame] = misfits[0] / (misfits[1] + againstZero);
                }
              });
  for (const Eigen::Index frame : PeaksOf(promises, framesBetweenTurns))
  {
    if (promises[frame] <= leastPromise)
    {
      continue;
    }
    // Around a missed turn the planes are a compromise, so both ways must settle before they are judged.
    Refine(settlingRounds);
    const double misfit = MisfitsAcross(frame)[0];
    const Course kept = m_Planes;
    m_Planes.bottomRows(count - frame) = (-kept.bottomRows(count - frame)).rowwise() + 2 * kept.row(frame);
    Refine(settlingRounds);
    if (MisfitsAcross(frame)[0] >= mirroredMisfitShare * misfit)
    {
      m_Planes = kept;
    }
  }
}
} // namespace sono
