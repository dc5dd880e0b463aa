#include "sonoError.h"
#include "sonoFrameList.h"
#include "sonoSensedPoses.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
void RequireSameSetting(const Sweep & sweep, const SpeckleTrackingOptions & options)
{
  // A crop that was found anew, or a pixel size from another calibration, differs by less. Another depth differs by
  // more.
  constexpr double rowsTolerance = 0.1, pixelTolerance = 0.03;
  const auto & setting = options.curves.setting;
  if (!setting)
  {
    return;
  }
  const Vector2 pixelMm = setting->pixelSizeMm.value_or(options.pixelSizeMm);
  if (std::abs(setting->rows - sweep.mask.bounds.rows) > rowsTolerance * setting->rows ||
      !pixelMm.isApprox(options.pixelSizeMm, pixelTolerance))
  {
    throw Error("The speckle curves are of another setting: of {} rows of {:.3g} mm, where {} has {} of {:.3g} mm. "
                "Calibrate with the same depth, focus and crop.",
                setting->rows, pixelMm.y(), sweep.name, sweep.mask.bounds.rows, options.pixelSizeMm.y());
  }
}

void WarnOfOtherGrain(Sweep & sweep, const SpeckleCurves & curves, const Vector2 & grain)
{
  // Simulated tissue changes the grain by a few per cent, and a speckle filter by half.
  constexpr double greatestFactor = 1.2;
  if (curves.setting &&
      (grain.array() / curves.setting->grainPixels.array()).log().abs().maxCoeff() > std::log(greatestFactor))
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
  // Twice the five that the 30 unknowns of CorrectDrift need.
  constexpr std::size_t leastPoses = 10;
  sweep.RequirePosedFrames(leastPoses);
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
    sweep.warnings.push_back(
      fmt::format("{}: the sensor has no pose for {}. The speckle gives one.", sweep.name, DescribeFrames(bridged)));
  }
}

/** Warns of steps that do not correlate, or throws if they are many. Returns the median correlation of the steps. */
double CheckSteps(Sweep & sweep, const FramePairs & all, bool hasPositions)
{
  std::vector<double> correlations;
  std::vector<std::size_t> lost;
  for (const FramePair & pair : all.pairs)
  {
    if (pair.IsStep())
    {
      correlations.push_back(pair.correlation);
    }
    if (pair.IsLostStep())
    {
      lost.push_back(all.frames[pair.to]);
    }
  }
  // A position sensor holds the length, so it allows more guesses.
  const std::size_t mostLostPercent = hasPositions ? 30 : 10;
  if (100 * lost.size() > mostLostPercent * correlations.size())
  {
    throw Error("{}: {} of {} frames are too far from the one before to correlate with it. Sweep more slowly, at about "
                "0.1 mm a frame, and keep the scanner's speckle filter off.",
                sweep.name, lost.size(), all.frames.size());
  }
  if (!lost.empty())
  {
    sweep.warnings.push_back(
      fmt::format("{}: the step to {} is too long for the speckle to correlate. The motion there is a guess.",
                  sweep.name, DescribeFrames(lost)));
  }
  return Median(correlations);
}

struct Turns
{
  std::vector<std::size_t> frames = {};
  double firstSense = 0; // the sign of the first move, and 0 if there is none
};

/** Where the offset has an extreme that it leaves by more than `leastMm`. */
Turns TurnsOf(const Course & planes, const std::vector<std::size_t> & frames, double leastMm)
{
  Turns turns;
  double sense = 0;
  for (Eigen::Index i = 0, extreme = 0; i < planes.rows(); ++i)
  {
    const double moveMm = planes(i, 0) - planes(extreme, 0);
    if (moveMm * sense > 0)
    {
      extreme = i;
    }
    else if (std::abs(moveMm) > leastMm)
    {
      sense = std::copysign(1.0, moveMm);
      if (turns.firstSense == 0)
      {
        turns.firstSense = sense;
      }
      else
      {
        turns.frames.push_back(frames[extreme]);
      }
      extreme = i;
    }
  }
  return turns;
}

void RequireMotion(const Sweep & sweep, const FramePairs & all, const Turns & turns)
{
  const auto isAlike = [](const FramePair & pair) { return pair.correlation > clearCorrelation; };
  if (turns.firstSense == 0 || std::ranges::all_of(all.pairs, isAlike))
  {
    throw Error("{}: the speckle never decorrelates, so the probe stood still or moved within its plane only.",
                sweep.name);
  }
}

double LengthOf(const RigidPoses & poses)
{
  return (poses.back().translation() - poses.front().translation()).norm();
}

/** By how much the moves out of the plane must be stretched to give a known length. */
double StretchForLength(Sweep & sweep, const Course & inPlane, const Course & planes,
                        const SpeckleTrackingOptions & options)
{
  // Moves in the plane are not stretched, so the length is not in proportion, and the factor is found in rounds.
  constexpr int rounds = 30;
  // No beam differs from the assumed one by more.
  constexpr double greatestFactor = 3;
  // Twice the error that Housden et al. saw in tissue, and two standard deviations of the curves.
  const double expectedLogarithm = 2 * (tolerableSpeckleUncertainty + options.curves.uncertainty);

  const double givenMm = options.lengthMm.value(), foundMm = LengthOf(ChainMoves(inPlane, planes, 1));
  double stretch = 1;
  for (int round = 0; round < rounds; ++round)
  {
    stretch *= givenMm / LengthOf(ChainMoves(inPlane, planes, stretch));
  }
  if (!(stretch > 1 / greatestFactor && stretch < greatestFactor))
  {
    throw Error(
      "{} is about {:.1f} mm from its first frame to its last, which is too far from the {:g} mm that are given.",
      sweep.name, foundMm, givenMm);
  }
  if (std::abs(std::log(stretch)) > expectedLogarithm)
  {
    sweep.warnings.push_back(fmt::format("{}: the speckle says {:.1f} mm, and is scaled to the {:g} mm that are given.",
                                         sweep.name, foundMm, givenMm));
  }
  return stretch;
}

/** How the images' moves out of the plane scale to a sensor's, or nothing if they do not agree. Images alone cannot
 * tell a sweep from its mirror image, so the factor may be negative. */
std::optional<double> ScaleToSensor(const Course & planes, const Course & sensed, const Vector3 & weights)
{
  // About 2 mm, against which a sensor's jitter is small.
  constexpr Eigen::Index framesInMove = 20;
  // Of the two lists of moves, taken as vectors.
  constexpr double leastCosine = 0.5;

  const Eigen::Index lag = std::min(framesInMove, planes.rows() / 2), moves = planes.rows() - lag;
  const auto movesOf = [&](const Course & course) -> Course
  { return (course.bottomRows(moves) - course.topRows(moves)) * weights.asDiagonal(); };
  const Course ofImages = movesOf(planes), ofSensor = movesOf(sensed);
  const double agreement = ofImages.cwiseProduct(ofSensor).sum();
  if (std::abs(agreement) > leastCosine * ofImages.norm() * ofSensor.norm())
  {
    return agreement / ofImages.squaredNorm();
  }
  return std::nullopt;
}

/** Anatomy correlates too, and less with distance. The curves' floors are found where the speckle is lost, and on the
 * steep part there is about twice as much: so the floors count once more. That was fitted on simulated necks, tracked
 * by curves from a block. What the calibration's own anatomy amounted to is in its widths already. */
double StructureBeyondCalibration(const ElevationErrors & errors, const SpeckleCurves & curves)
{
  return errors.structure - curves.structure.value_or(0);
}

/** One standard deviation. Errors of the curves scale the length. Those of the sweep grow with its extent, which is
 * more if the probe turned back. */
double LengthUncertaintyMm(const ElevationErrors & errors, const SpeckleCurves & curves, double lengthMm,
                           double extentMm)
{
  // Curves that do not tell their structure leave it uncorrected, and then all of it is in doubt.
  const double structure = (curves.structure ? errorPerDisagreement : 1) * StructureBeyondCalibration(errors, curves);
  return std::hypot(lengthMm * std::hypot(curves.uncertainty, structure), extentMm * errors.Uncertainty());
}

void WarnOfUncertainLength(Sweep & sweep, const SpeckleTrackingFilter::Summary & summary,
                           const ElevationErrors & errors, const SpeckleCurves & curves)
{
  const double share = summary.lengthUncertaintyMm / summary.lengthMm;
  if (!(share > tolerableSpeckleUncertainty))
  {
    return;
  }
  const double tissue =
    Eigen::Vector4d(errors.unevenness, errors.bend, errors.adaptation, StructureBeyondCalibration(errors, curves))
      .norm();
  const std::pair<double, std::string_view> causes[] = {
    { curves.uncertainty, "the curves are uncertain" },
    { errors.scatter, "the sweep is short or shows little speckle" },
    { errors.tilt, "the probe seems to tilt, which decorrelates too" },
    { errorPerDisagreement * errors.guessed, "frames are too far apart" },
    { errorPerDisagreement * tissue, "the tissue is uneven, noisy or unlike that of the curves" }
  };
  sweep.warnings.push_back(fmt::format("{}: the length is uncertain by {:.0f} %, mostly since {}.", sweep.name,
                                       100 * share, std::ranges::max(causes).second));
}
} // namespace

void SpeckleTrackingFilter::Change(Sweep & sweep)
{
  // A little more than the calibration's smoothing, since slopes jitter more than offsets.
  constexpr double sensorJitterFrames = 4;

  const auto & options = GetOptions();
  const bool hasSensor = options.sensor != SensorKind::None, hasPositions = options.sensor == SensorKind::Position;
  RequireSameSetting(sweep, options);
  if (hasSensor)
  {
    TakeInGapsOfSensor(sweep);
  }
  const auto all = MatchFrames(sweep, options.pixelSizeMm, PartOf(ProgressOf(*this), 0, matchingShareOfTime));
  WarnOfOtherGrain(sweep, options.curves, all.grainPixels);
  m_Summary = { .stepCorrelation = CheckSteps(sweep, all, hasPositions) };

  const Course inPlane = InPlaneCourse(all);
  ElevationFit elevation(all, options.curves);
  const Turns turns = TurnsOf(elevation.Planes(), all.frames, Median(options.curves.widthsMm));
  RequireMotion(sweep, all, turns);
  m_Summary.turns = turns.frames;

  // Of the moves out of the plane. Its sign is the direction.
  double scale = turns.firstSense * (options.backwards ? -1 : 1);
  const Vector2 halfSizeMm =
    Vector2(sweep.mask.bounds.columns, sweep.mask.bounds.rows).cwiseProduct(options.pixelSizeMm) / 2;
  const auto sensed = SensedPosesOf(sweep, all.frames, options.pixelSizeMm);
  if (hasSensor)
  {
    const Course known = PlanesOf(SmoothPoses(sensed, sensorJitterFrames));
    const Vector3 weights(hasPositions ? 1 : 0, halfSizeMm.x(), halfSizeMm.y());
    const auto factor = ScaleToSensor(elevation.Planes(), known, weights);
    if (factor)
    {
      scale = hasPositions ? *factor : std::copysign(1.0, *factor);
    }
    else if (hasPositions)
    {
      throw Error("{}: the sensor and the images disagree on the motion. Check the calibration and the latency.",
                  sweep.name);
    }
    else
    {
      sweep.warnings.push_back(fmt::format(
        "{}: the probe tilts too little for the orientations to tell which way it went. See `backwards`.", sweep.name));
    }
    if (!hasPositions)
    {
      elevation.FilterBySlopes(scale * known);
    }
  }

  const ElevationErrors errors = elevation.Errors();
  if (!hasPositions && options.curves.structure)
  {
    m_Summary.structureCorrection = std::expm1(StructureBeyondCalibration(errors, options.curves));
  }
  const Course planes = (1 + m_Summary.structureCorrection) * elevation.Planes();
  if (options.lengthMm)
  {
    scale *= StretchForLength(sweep, inPlane, planes, options);
  }
  m_Summary.backwards = scale * turns.firstSense < 0;

  auto poses = ChainMoves(inPlane, planes, scale);
  if (hasSensor)
  {
    const auto corrected = CorrectDrift(poses, sensed, halfSizeMm, !hasPositions);
    poses = corrected.poses;
    m_Summary.sensorResidual = corrected.residual;
    m_Summary.poseUncertainty = corrected.uncertainty;
  }
  m_Summary.lengthMm = LengthOf(poses);
  if (hasPositions)
  {
    m_Summary.lengthUncertaintyMm = m_Summary.poseUncertainty.value_or(0);
  }
  else if (!options.lengthMm)
  {
    const double extentMm = planes.col(0).maxCoeff() - planes.col(0).minCoeff();
    m_Summary.lengthUncertaintyMm = LengthUncertaintyMm(errors, options.curves, m_Summary.lengthMm, extentMm);
    WarnOfUncertainLength(sweep, m_Summary, errors, options.curves);
  }
  for (std::size_t i = 0; i < poses.size(); ++i)
  {
    sweep.frames[all.frames[i]].imageToWorld = poses[i] * ImageToCentred(sweep, options.pixelSizeMm);
  }
}
} // namespace sono
