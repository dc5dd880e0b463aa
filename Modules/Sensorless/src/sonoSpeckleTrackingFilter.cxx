#include "sonoError.h"
#include "sonoSensedPoses.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
void RequireSameSetting(const Sweep & sweep, const SpeckleTrackingOptions & options)
{
  const auto & setting = options.curves.setting;
  if (setting && (std::abs(setting->rows - sweep.mask.bounds.rows) > 0.1 * setting->rows ||
                  !setting->pixelSizeMm.value_or(options.pixelSizeMm).isApprox(options.pixelSizeMm, 0.03)))
  {
    throw Error("The speckle curves are of another setting: of {} rows of {:.3g} mm, where {} has {} of {:.3g} mm. "
                "Calibrate with the same depth, focus and crop.",
                setting->rows, setting->pixelSizeMm.value_or(options.pixelSizeMm).y(), sweep.name,
                sweep.mask.bounds.rows, options.pixelSizeMm.y());
  }
}

void WarnOfOtherGrain(Sweep & sweep, const SpeckleCurves & curves, const Vector2 & grain)
{
  if (curves.setting && (grain.array() / curves.setting->grainPixels.array()).log().abs().maxCoeff() > std::log(1.2))
  {
    sweep.warnings.push_back(
      fmt::format("{}: its speckle is {:.1f} pixels wide and high, and that of the curves {:.1f}. They seem to be of "
                  "another probe or setting, and distances would be wrong by as much.",
                  sweep.name, fmt::join(grain, " by "), fmt::join(curves.setting->grainPixels, " by ")));
  }
}

/** Between two of the sensor's poses, the speckle can bridge. Beyond its first and last, nothing would hold the drift.
 */
void TakeInGapsOfSensor(Sweep & sweep)
{
  sweep.RequirePosedFrames(10);
  const auto posed = sweep.PosedFrames();
  std::vector<std::size_t> bridged;
  for (std::size_t index = posed.front(); index < posed.back(); ++index)
  {
    if (Frame & frame = sweep.frames[index]; frame.status == FrameStatus::NoPose)
    {
      frame = { frame.timeS };
      bridged.push_back(index);
    }
  }
  if (!bridged.empty())
  {
    sweep.warnings.push_back(fmt::format("{}: the sensor has no pose for frame {}. The speckle gives one.", sweep.name,
                                         DescribeRanges(bridged)));
  }
}

double CheckSteps(Sweep & sweep, const FramePairs & all, bool hasPositions)
{
  std::vector<double> correlations;
  std::vector<std::size_t> lost;
  for (const FramePair & pair : all.pairs)
  {
    if (pair.to == pair.from + 1 && correlations.emplace_back(pair.correlation) < faintestCorrelation)
    {
      lost.push_back(all.frames[pair.to]);
    }
  }
  if (10 * lost.size() > (hasPositions ? 3 : 1) * correlations.size())
  {
    throw Error("{}: {} of {} frames are too far from the one before to correlate with it. Sweep more slowly, at about "
                "0.1 mm a frame, and keep the scanner's speckle filter off.",
                sweep.name, lost.size(), all.frames.size());
  }
  if (!lost.empty())
  {
    sweep.warnings.push_back(
      fmt::format("{}: frame {} is too far from the one before to correlate with it. The motion there is a guess.",
                  sweep.name, DescribeRanges(lost)));
  }
  return Median(correlations);
}

/** Where the offset has an extreme that it leaves by more than `leastMm`. */
std::vector<std::size_t> TurnsOf(const Course & planes, const std::vector<std::size_t> & frames, double leastMm,
                                 double & firstSense)
{
  std::vector<std::size_t> turns;
  double sense = firstSense = 0;
  for (Eigen::Index i = 0, extreme = 0; i < planes.rows(); ++i)
  {
    const double moveMm = planes(i, 0) - planes(extreme, 0);
    if (moveMm * sense > 0)
    {
      extreme = i;
    }
    else if (std::abs(moveMm) > leastMm)
    {
      if (sense != 0)
      {
        turns.push_back(frames[extreme]);
      }
      sense = std::copysign(1.0, moveMm);
      firstSense = firstSense == 0 ? sense : firstSense;
      extreme = i;
    }
  }
  return turns;
}

double LengthOf(const RigidPoses & poses)
{
  return (poses.back().translation() - poses.front().translation()).norm();
}

double ScaleForLength(const Sweep & sweep, const Course & inPlane, const Course & planes, double lengthMm)
{
  double scale = 1;
  for (int round = 0; round < 30; ++round)
  {
    scale *= lengthMm / LengthOf(ChainMoves(inPlane, planes, scale));
  }
  if (!(scale > 1 / 3.0 && scale < 3))
  {
    throw Error(
      "{} is about {:.1f} mm from its first frame to its last, which is too far from the {:g} mm that are given.",
      sweep.name, LengthOf(ChainMoves(inPlane, planes, 1)), lengthMm);
  }
  return scale;
}

/** How the images' moves out of the plane scale to a sensor's, and whether that is beyond doubt. Images alone cannot
 * tell a sweep from its mirror image. */
std::pair<double, bool> ScaleToSensor(const Course & planes, const Course & sensed, const Vector3 & weights)
{
  const Eigen::Index lag = std::min<Eigen::Index>(20, planes.rows() / 2);
  const auto movesOf = [&](const Course & course)
  {
    return ((course.bottomRows(course.rows() - lag) - course.topRows(course.rows() - lag)) * weights.asDiagonal())
      .eval();
  };
  const double agreement = movesOf(planes).cwiseProduct(movesOf(sensed)).sum();
  return { agreement / movesOf(planes).squaredNorm(),
           std::abs(agreement) > 0.5 * movesOf(planes).norm() * movesOf(sensed).norm() };
}
} // namespace

void SpeckleTrackingFilter::Change(Sweep & sweep)
{
  const auto & options = GetOptions();
  const auto progress = ProgressOf(*this);
  RequireSameSetting(sweep, options);
  if (options.sensor != SensorKind::None)
  {
    TakeInGapsOfSensor(sweep);
  }
  const auto all = MatchFrames(sweep, options.pixelSizeMm, PartOf(progress, 0, 0.8));
  WarnOfOtherGrain(sweep, options.curves, all.grainPixels);
  m_Summary = { .stepCorrelation = CheckSteps(sweep, all, options.sensor == SensorKind::Position) };

  const Course inPlane = InPlaneCourse(all);
  ElevationFit elevation(all, options.curves);
  const double beamMm = Median(options.curves.widthsMm);
  double firstSense = 0;
  m_Summary.turns = TurnsOf(elevation.Planes(), all.frames, beamMm, firstSense);
  if (firstSense == 0 || std::ranges::all_of(all.pairs, [](const FramePair & pair) { return pair.correlation > 0.5; }))
  {
    throw Error("{}: the speckle never decorrelates, so the probe stood still or moved within its plane only.",
                sweep.name);
  }

  double scale = firstSense * (options.backwards ? -1 : 1);
  const Vector2 halfSizeMm =
    Vector2(sweep.mask.bounds.columns, sweep.mask.bounds.rows).cwiseProduct(options.pixelSizeMm) / 2;
  const auto sensed = SensedPosesOf(sweep, all.frames, options.pixelSizeMm);
  const bool hasPositions = options.sensor == SensorKind::Position;
  if (options.sensor != SensorKind::None)
  {
    const Course known = PlanesOf(SmoothPoses(sensed, 4));
    const auto [factor, sure] =
      ScaleToSensor(elevation.Planes(), known, { hasPositions ? 1.0 : 0.0, halfSizeMm.x(), halfSizeMm.y() });
    if (hasPositions && !sure)
    {
      throw Error("{}: the sensor and the images disagree on the motion. Check the calibration and the latency.",
                  sweep.name);
    }
    if (!sure)
    {
      sweep.warnings.push_back(fmt::format(
        "{}: the probe tilts too little for the orientations to tell which way it went. See `backwards`.", sweep.name));
    }
    scale = hasPositions ? factor : sure ? std::copysign(1.0, factor) : scale;
    if (!hasPositions)
    {
      elevation.FilterBySlopes(scale * known);
    }
  }
  const Course & planes = elevation.Planes();
  const double stretch = options.lengthMm ? ScaleForLength(sweep, inPlane, planes, *options.lengthMm) : 1;
  if (std::abs(std::log(stretch)) > 0.2 + 2 * options.curves.uncertainty)
  {
    sweep.warnings.push_back(fmt::format("{}: the speckle says {:.1f} mm, and is scaled to the {:g} mm that are given.",
                                         sweep.name, LengthOf(ChainMoves(inPlane, planes, scale)), *options.lengthMm));
  }
  scale *= stretch;
  auto poses = ChainMoves(inPlane, planes, scale);
  m_Summary.backwards = scale * firstSense < 0;

  m_Summary.lengthUncertaintyMm = options.lengthMm
                                    ? 0
                                    : std::hypot(elevation.ScatterMm(), LengthOf(poses) * options.curves.uncertainty,
                                                 LengthOf(poses) * elevation.Adaptation() / 2);
  if (options.sensor != SensorKind::None)
  {
    const auto corrected = CorrectDrift(poses, sensed, halfSizeMm, !hasPositions);
    poses = corrected.poses;
    m_Summary.sensorResidual = corrected.residual;
    m_Summary.poseUncertainty = corrected.uncertainty;
    m_Summary.lengthUncertaintyMm = hasPositions ? corrected.uncertainty : m_Summary.lengthUncertaintyMm;
  }
  m_Summary.lengthMm = LengthOf(poses);
  if (!hasPositions && m_Summary.lengthUncertaintyMm > 0.1 * m_Summary.lengthMm)
  {
    sweep.warnings.push_back(fmt::format(
      "{}: the length is uncertain by {:.0f} %, since the tissue is far from pure speckle or the sweep is short.",
      sweep.name, 100 * m_Summary.lengthUncertaintyMm / m_Summary.lengthMm));
  }
  for (std::size_t i = 0; i < poses.size(); ++i)
  {
    sweep.frames[all.frames[i]].imageToWorld = poses[i] * ImageToCentred(sweep, options.pixelSizeMm);
  }
}
} // namespace sono
