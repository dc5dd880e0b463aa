#include "sonoPressure.h"

#include "sonoDepthShifts.h"
#include "sonoSignal.h"

#include <Eigen/Cholesky>

namespace sono
{
namespace
{
double RootMeanSquareOf(const Eigen::MatrixXd & values)
{
  return values.norm() / std::sqrt(static_cast<double>(values.size()));
}

/** Less what changes over this length or more: small errors add up to that, and so does the slope of the anatomy. */
Eigen::MatrixXd WithoutDrift(const Eigen::MatrixXd & shiftsMm, double sweepMm)
{
  constexpr double driftMm = 25;                // longer than most changes of a hand's pressure
  constexpr Eigen::Index framesPerHalfWave = 4; // at least, or the drift would take up the motion too
  const Eigen::Index frames = shiftsMm.rows();
  const Eigen::Index halfWaves =
    std::clamp<Eigen::Index>(static_cast<Eigen::Index>(sweepMm / driftMm), 1, frames / framesPerHalfWave);
  const Signal along = Signal::LinSpaced(frames, 0, 1);
  Eigen::MatrixXd drifts(frames, halfWaves + 1);
  for (Eigen::Index wave = 0; wave <= halfWaves; ++wave)
  {
    drifts.col(wave) = (std::numbers::pi * static_cast<double>(wave) * along).cos();
  }
  drifts.col(1) = along; // a steady rise is the commonest drift, so a line replaces the first half wave
  return shiftsMm - drifts * (drifts.transpose() * drifts).llt().solve(drifts.transpose() * shiftsMm);
}

/** Wiener's filter, octave by octave along the sweep. What the readings share is motion, and what they do not is error.
 */
Eigen::MatrixXd SharedShifts(const Eigen::MatrixXd & first, const Eigen::MatrixXd & second)
{
  // Their mean holds the motion and some error, and half their difference holds as much error alone.
  std::array<Eigen::MatrixXd, 2> rest{ (first + second) / 2, (first - second) / 2 };
  Eigen::MatrixXd shared = Eigen::MatrixXd::Zero(first.rows(), first.cols());
  for (Eigen::Index sigma = 1; sigma < 2 * first.rows(); sigma *= 2)
  {
    std::array<Eigen::MatrixXd, 2> octave = rest;
    for (const int part : { 0, 1 })
    {
      for (auto band : rest[part].colwise())
      {
        band = sigma < first.rows() ? Smooth(band, static_cast<double>(sigma)) : Signal::Zero(band.size());
      }
      octave[part] -= rest[part];
    }
    constexpr double pooledBands = 2; // a standard deviation; one band alone has too few values in the slow octaves
    const Signal whole = Smooth(octave[0].colwise().squaredNorm().transpose(), pooledBands);
    const Signal error = Smooth(octave[1].colwise().squaredNorm().transpose(), pooledBands);
    const Signal gains = (1 - error / (whole + 1e-12)).max(0);
    shared += octave[0] * gains.matrix().asDiagonal();
  }
  return shared;
}

/** Each row takes its values from where its tissue was pushed to. */
std::shared_ptr<const FrameSource> StretchedFrames(const Sweep & sweep, const DepthShifts & places,
                                                   const Eigen::MatrixXd & shiftsRows)
{
  const auto source = sweep.pixels;
  const auto compute = [source, mask = sweep.mask, frames = places.frames, firstRow = places.firstRow,
                        bandRows = places.bandRows, shiftsRows](std::size_t frame, std::span<std::byte> pixels)
  {
    const auto position = std::ranges::lower_bound(frames, frame);
    if (position == frames.end() || *position != frame)
    {
      source->Read(frame, pixels);
      return;
    }
    const Signal shifts = shiftsRows.row(position - frames.begin());
    const auto channels = source->ReadChannels(frame);
    const FrameFormat & format = source->Format();
    std::vector<float> values;
    values.reserve(format.Pixels() * format.channels);
    for (int row = 0; row < format.rows; ++row)
    {
      const double shiftRows = ValueAt(shifts, (row - firstRow) / bandRows);
      const double from = std::clamp<double>(row + shiftRows, mask.bounds.row, mask.bounds.row + mask.bounds.rows - 1);
      const int above = static_cast<int>(from);
      const int below = static_cast<int>(std::ceil(from));
      const auto share = static_cast<float>(from - above);
      for (int column = 0; column < format.columns; ++column)
      {
        const bool moves = mask.Contains(column, row) && mask.Contains(column, above) && mask.Contains(column, below);
        for (const Plane & plane : channels)
        {
          values.push_back(moves ? std::lerp(plane(column, above), plane(column, below), share) : plane(column, row));
        }
      }
    }
    StoreAs(format.type, values, pixels.data());
  };
  return std::make_shared<ComputedFrames>(source->Format(), source->Count(), source, compute);
}

double PathLengthMm(const Sweep & sweep, const std::vector<std::size_t> & frames)
{
  constexpr double strideMm = 1; // so that jitter does not count
  const auto centreOf = [&](std::size_t frame) -> Vector3
  { return *sweep.frames[frame].imageToWorld * sweep.mask.bounds.Centre(); };
  double lengthMm = strideMm;
  Vector3 reached = centreOf(frames[0]);
  for (const std::size_t frame : frames)
  {
    const double stepMm = (centreOf(frame) - reached).norm();
    if (stepMm >= strideMm)
    {
      lengthMm += stepMm;
      reached = centreOf(frame);
    }
  }
  return lengthMm;
}
} // namespace

UnpressedSweep Unpress(const Sweep & sweep, const Progress & progress)
{
  constexpr std::size_t fewestFrames = 10; // with fewer, little is left once the drift is taken off
  sweep.RequirePosedFrames(fewestFrames);
  const auto shifts = MeasureDepthShifts(sweep, progress);
  const double sweepMm = PathLengthMm(sweep, shifts.frames);
  const auto first = WithoutDrift(shifts.readingsMm[0], sweepMm);
  const auto second = WithoutDrift(shifts.readingsMm[1], sweepMm);
  const Eigen::MatrixXd sharedMm = SharedShifts(first, second);

  // The wander afterwards is that of one reading corrected by the other alone. It holds both errors, so it is cautious.
  UnpressedSweep result{ .sweep = sweep.Copy(),
                         .movedMm = RootMeanSquareOf(sharedMm),
                         .largestMm = sharedMm.cwiseAbs().maxCoeff(),
                         .wanderBeforeMm =
                           std::hypot(RootMeanSquareOf(first), RootMeanSquareOf(second)) / std::numbers::sqrt2,
                         .wanderAfterMm = RootMeanSquareOf(first - second) };
  // Less than this is lost in the smoothing that stretching a frame brings.
  constexpr double leastMoveRows = 0.2;
  const double rowMm = sweep.PosedPixelSizeMm().y();
  // Where no speckle fills the frames, the edges of a ball or a wire would pass for a motion.
  constexpr double leastFollowedShare = 0.35;
  // The readings must correlate by r = 3/4. They then differ by sqrt(2 - 2r) times their size.
  constexpr double mostLeftShare = 0.71;
  result.sharesSpeckle = shifts.followedShare >= leastFollowedShare;
  result.isBetter = result.sharesSpeckle && result.wanderAfterMm < mostLeftShare * result.wanderBeforeMm &&
                    result.movedMm > leastMoveRows * rowMm;
  if (result.isBetter)
  {
    result.sweep->pixels = StretchedFrames(sweep, shifts, sharedMm / rowMm);
  }
  return result;
}
} // namespace sono
