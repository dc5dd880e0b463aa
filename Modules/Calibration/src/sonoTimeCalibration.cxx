#include "sonoError.h"
#include "sonoFloorLine.h"
#include "sonoPlaneCalibration.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"
#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
/** The marker's position along its main direction of motion. */
class Stroke
{
public:
  Stroke(const PoseTrack & track, double fromS, double toS)
    : m_Track(track, 0.25)
  {
    std::vector<Vector3> points;
    for (std::size_t i = 0; i < track.samples.size(); ++i)
    {
      if (track.samples[i].status == ToolStatus::Ok && track.timesS[i] >= fromS && track.timesS[i] <= toS)
      {
        points.emplace_back(track.samples[i].pose.translation());
      }
    }
    if (points.size() < 20)
    {
      throw Error("The tracker has {} valid poses between {:.1f} and {:.1f} s, when the images were taken. Both need "
                  "the same clock.",
                  points.size(), fromS, toS);
    }
    const Eigen::Map<Eigen::Matrix3Xd> matrix(points[0].data(), 3, std::ssize(points));
    const Eigen::Matrix3Xd centred = matrix.colwise() - matrix.rowwise().mean();
    const Eigen::SelfAdjointEigenSolver<Matrix3> axes(centred * centred.transpose() /
                                                      static_cast<double>(points.size()));
    m_Direction = axes.eigenvectors().col(2);
    spreadMm = std::sqrt(std::max(0.0, axes.eigenvalues()[2]));
  }

  double At(double timeS) const
  {
    const auto [pose, status] = m_Track.At(timeS);
    return status == ToolStatus::Ok ? m_Direction.dot(pose.translation()) : NAN;
  }

  double spreadMm;

private:
  PoseInterpolator m_Track;
  Vector3 m_Direction;
};

PairMoments PairsAt(const Sweep & video, const std::vector<FloorLine> & lines, const Stroke & stroke, double latencyS)
{
  PairMoments pairs;
  for (const auto & line : lines)
  {
    if (const double mm = stroke.At(*video.frames[line.frame].timeS - latencyS); std::isfinite(mm))
    {
      pairs.Add(line.middleRow, mm);
    }
  }
  return pairs;
}

/** A few frames may have found a reverberation instead. */
void DropStrayLines(const Sweep & video, std::vector<FloorLine> & lines, const Stroke & stroke, double latencyS)
{
  const auto mmOf = [&](const FloorLine & line) { return stroke.At(*video.frames[line.frame].timeS - latencyS); };
  std::erase_if(lines, [&](const FloorLine & line) { return std::isnan(mmOf(line)); });
  Signal rows(lines.size()), mm(lines.size());
  std::ranges::transform(lines, rows.begin(), &FloorLine::middleRow);
  std::ranges::transform(lines, mm.begin(), mmOf);
  rows -= rows.mean();
  mm -= mm.mean();
  const Signal errors = rows - mm * (rows * mm).sum() / mm.square().sum();
  const double limit = 1 + 5 * RobustSpread(ListOfValues(errors));
  std::vector<FloorLine> kept;
  std::ranges::copy_if(lines, std::back_inserter(kept),
                       [&](const FloorLine & line) { return !(std::abs(errors[&line - lines.data()]) > limit); });
  lines = kept;
}
} // namespace

TimeCalibration FitLatency(const Sweep & video, const PoseTrack & probe, double largestLatencyS,
                           const Progress & progress)
{
  constexpr double stepS = 0.002;
  constexpr std::size_t leastFrames = 20;
  auto lines = FindFloorLines(video, leastFrames, progress);
  if (std::erase_if(lines, [&](const FloorLine & line) { return !video.frames[line.frame].timeS; });
      lines.size() < leastFrames)
  {
    throw Error("{} has no times to calibrate.", video.name);
  }
  const Stroke stroke(probe, *video.frames[lines.front().frame].timeS, *video.frames[lines.back().frame].timeS);
  if (stroke.spreadMm < 1)
  {
    throw Error("{}: the probe moves by only {:.1f} mm RMS. Move it up and down by 20 mm or so, about once a second.",
                video.name, stroke.spreadMm);
  }

  const auto reach = static_cast<Eigen::Index>(largestLatencyS / stepS);
  TimeCalibration found;
  Signal fits;
  Eigen::Index best = 0;
  for (int round = 0; round < 2; ++round)
  {
    if (round > 0)
    {
      DropStrayLines(video, lines, stroke, found.latencyS);
    }
    fits = Signal::NullaryExpr(2 * reach + 1,
                               [&](Eigen::Index i)
                               {
                                 const auto pairs =
                                   PairsAt(video, lines, stroke, stepS * static_cast<double>(i - reach));
                                 return pairs.Count() < leastFrames ? 0 : std::abs(pairs.Correlation());
                               });
    found.correlation = fits.maxCoeff(&best);
    // A steady stroke fits as well half a period later, upside down.
    for (const auto peak : PeaksOf(fits, 25))
    {
      if (std::abs(peak - reach) < std::abs(best - reach) - 25 && 1 - fits[peak] < 2 * (1 - found.correlation) + 1e-3)
      {
        best = peak;
      }
    }
    found.latencyS = stepS * (RefinePeak(fits, best) - static_cast<double>(reach));
  }
  found.correlation = fits[best];
  if (found.correlation < 0.9)
  {
    throw Error("{}: the floor's depth follows the tracker by {:.2f} at best, and 0.9 is needed. Move the probe "
                "straight up and down; the latency may also be above `maxLatencyS`.",
                video.name, found.correlation);
  }

  // The misfit grows with the square of the latency's error, and one variance more marks a standard deviation.
  const auto misfitAt = [&](double latencyS)
  { return 1 - std::pow(PairsAt(video, lines, stroke, latencyS).Correlation(), 2); };
  constexpr double probeS = 0.04;
  const double misfit = std::max(1e-6, misfitAt(found.latencyS));
  const double growth =
    ((misfitAt(found.latencyS - probeS) + misfitAt(found.latencyS + probeS)) / 2 - misfit) / (probeS * probeS);
  found.uncertaintyS = std::sqrt(misfit / static_cast<double>(lines.size()) / std::max(growth, 1e-12));
  found.residualMm = stroke.spreadMm * std::sqrt(misfit);
  if (found.uncertaintyS > 0.01 || growth < 0.25 || best == 0 || best == 2 * reach)
  {
    throw Error("{}: this motion does not determine the latency. The probe must turn back several times, about once a "
                "second, and the latency be within `maxLatencyS`.",
                video.name);
  }
  if (std::ranges::any_of(PeaksOf(fits, 25), [&](Eigen::Index peak)
                          { return peak != best && 1 - fits[peak] < 2 * (1 - found.correlation) + 1e-3; }))
  {
    found.warnings.push_back(fmt::format(
      "{}: the stroke is so steady that a latency half a period away fits too. The one nearest to 0 is given.",
      video.name));
  }
  std::ranges::transform(lines, std::back_inserter(found.frames), &FloorLine::frame);
  return found;
}
} // namespace sono
