#include "sonoDepthShifts.h"

#include "sonoReducedFrames.h"
#include "sonoStatistics.h"

#include <Eigen/Cholesky>

namespace sono
{
namespace
{
/** Each of the two readings is the median of three strips. A pulsing artery covers two neighbouring strips at most, so
 *  it spoils only one of each three. */
constexpr int shiftStrips = 6;

/** Frames are reduced to about this many rows. A band of depth then has 16, which is several grains of speckle. */
constexpr double workingRows = 256;
constexpr int shiftBands = 16;

constexpr int shiftReach = 4; // the largest shift that is sought from one frame to the next, in those rows

/** Takes off what is smooth across the frame. A sloping layer changes its depth from frame to frame, and would look
 * like a motion. The speckle that is left moves only with the tissue. */
Plane SpeckleOfFrame(const Plane & frame)
{
  constexpr double grainRows = 0.8;  // rounds the peak of the correlation, so that it can be read between pixels
  constexpr double layerColumns = 3; // wider than a grain of speckle
  Plane speckle = BlurKnown(frame, 0, grainRows);
  const Plane layers = BlurKnown(speckle, layerColumns, 0);
  ArrayOf(speckle) = (ArrayOf(speckle) - ArrayOf(layers)).isNaN().select(0.0F, ArrayOf(speckle) - ArrayOf(layers));
  return speckle;
}

/** The second frame as the poses project it onto the first. */
Plane ProjectedFrame(const Plane & second, const Pose & firstToSecond)
{
  Plane projected(second.columns, second.rows);
  const Eigen::Affine3f map = firstToSecond.cast<float>();
  for (int row = 0; row < second.rows; ++row)
  {
    Eigen::Vector3f place = map * Eigen::Vector3f(0, static_cast<float>(row), 0);
    for (int column = 0; column < second.columns; ++column, place += map.linear().col(0))
    {
      const bool isInside = place.x() > -1 && place.y() > -1 && place.x() < second.columns && place.y() < second.rows;
      projected(column, row) = isInside ? Sample(second, place.x(), place.y()) : 0;
    }
  }
  return projected;
}

struct PatchShift
{
  double rows = 0;
  double weight = 0;
};

PatchShift ShiftOfPatch(const Plane & first, const Plane & second, const Rectangle & patch, double leastPower)
{
  const auto rowOf = [&](const Plane & plane, int row)
  { return Eigen::VectorXf::Map(plane.Row(row) + patch.column, patch.columns); };
  std::array<double, 2 * shiftReach + 1> correlations{};
  for (int shift = -shiftReach; shift <= shiftReach; ++shift)
  {
    double product = 0;
    double firstSquares = leastPower * patch.columns * patch.rows;
    double secondSquares = firstSquares;
    const int endRow = std::min(patch.row + patch.rows, first.rows - std::max(shift, 0));
    for (int row = std::max(patch.row, -shift); row < endRow; ++row)
    {
      product += rowOf(first, row).dot(rowOf(second, row + shift));
      firstSquares += rowOf(first, row).squaredNorm();
      secondSquares += rowOf(second, row + shift).squaredNorm();
    }
    correlations[shift + shiftReach] = product / std::sqrt(firstSquares * secondSquares);
  }
  // Speckle that has decorrelated reaches this by chance.
  constexpr double chanceCorrelation = 0.3;
  const auto peak = std::ranges::max_element(correlations);
  if (peak == correlations.begin() || peak + 1 == correlations.end() || *peak < chanceCorrelation)
  {
    return {};
  }
  // The peak is about Gaussian, so its logarithm is a parabola.
  constexpr double leastCorrelation = 0.01; // has a logarithm
  const auto logOf = [&](double correlation) { return std::log(std::max(correlation, leastCorrelation)); };
  const auto wholeRows = static_cast<double>(peak - correlations.begin() - shiftReach);
  const double fraction = PeakOffset(logOf(peak[-1]), logOf(peak[0]), logOf(peak[1]));
  return { .rows = wholeRows + fraction, .weight = std::pow(*peak - chanceCorrelation, 2) };
}

/** The tissue's strain changes slowly with the depth, which bridges the bands that lie in a lumen or a shadow. */
Eigen::VectorXd SmoothOverDepth(const Eigen::VectorXd & shifts, const Eigen::VectorXd & weights)
{
  // Penalties on the shift's curvature, slope and size. A clear patch has a weight of about 0.3, so the first smooths
  // over about one band. The others only decide where no band has any weight.
  constexpr double curvatureWeight = 0.3;
  constexpr double slopeWeight = 0.01;
  constexpr double sizeWeight = 1e-4;
  const Vector3 bend(1, -2, 1);
  const Vector3 slope(-0.5, 0, 0.5);
  Eigen::MatrixXd matrix = (weights.array() + sizeWeight).matrix().asDiagonal();
  for (int band = 0; band + 2 < shiftBands; ++band)
  {
    matrix.block<3, 3>(band, band) +=
      curvatureWeight * bend * bend.transpose() + slopeWeight * slope * slope.transpose();
  }
  return matrix.llt().solve(weights.cwiseProduct(shifts));
}

/** Also counts the patches that could be followed. */
Eigen::VectorXd ShiftsOfStrips(const Plane & first, const Plane & second, int firstStrip, int & followed)
{
  // This share of the frame's power is added to each patch's, or a blank patch could correlate by its rounding errors.
  constexpr double blankShare = 0.01;
  const double leastPower = blankShare * ArrayOf(first).square().mean() + 1e-12;
  Eigen::VectorXd shifts = Eigen::VectorXd::Zero(shiftBands), weights = shifts;
  for (int band = 0; band < shiftBands; ++band)
  {
    std::vector<double> rows, strengths;
    for (int strip = firstStrip; strip < shiftStrips; strip += 2)
    {
      const int column = strip * first.columns / shiftStrips;
      const int endColumn = (strip + 1) * first.columns / shiftStrips;
      const int row = band * first.rows / shiftBands;
      const int endRow = (band + 1) * first.rows / shiftBands;
      const Rectangle area{ column, row, endColumn - column, endRow - row };
      const auto patch = ShiftOfPatch(first, second, area, leastPower);
      if (patch.weight > 0)
      {
        rows.push_back(patch.rows);
      }
      strengths.push_back(patch.weight);
    }
    shifts[band] = Median(rows);
    weights[band] = Median(strengths);
    followed += static_cast<int>(rows.size());
  }
  return SmoothOverDepth(shifts, weights);
}
} // namespace

DepthShifts MeasureDepthShifts(const Sweep & sweep, const Progress & progress)
{
  const Vector2 pixelMm = sweep.PosedPixelSizeMm();
  ReducedFrames reduced(sweep, pixelMm, pixelMm.mean() * std::round(sweep.mask.bounds.rows / workingRows),
                        sweep.PosedFrames());
  ParallelFor(reduced.Count(), [&](std::size_t i) { reduced.planes[i] = SpeckleOfFrame(reduced.planes[i]); });
  const Pose reducedToImage = reduced.imageToLocal.inverse() *
                              Eigen::Translation3d(reduced.firstPixelMm.x(), reduced.firstPixelMm.y(), 0) *
                              Eigen::Scaling(reduced.pixelMm.x(), reduced.pixelMm.y(), 1.0);
  const double bandRows = static_cast<double>(reduced.planes[0].rows) / shiftBands;
  const Eigen::MatrixXd none = Eigen::MatrixXd::Zero(reduced.Count(), shiftBands);
  DepthShifts shifts{ reduced.numbers,
                      { none, none },
                      (reducedToImage * Vector3(0, (bandRows - 1) / 2, 0)).y(),
                      bandRows * reducedToImage(1, 1) };
  const auto toWorld = [&](std::size_t i) -> Pose
  { return WithNormalColumn(*sweep.frames[reduced.numbers[i]].imageToWorld) * reducedToImage; };
  std::vector<int> followed(reduced.Count() - 1);
  const auto measure = [&](std::size_t before)
  {
    const Plane second = ProjectedFrame(reduced.planes[before + 1], toWorld(before + 1).inverse() * toWorld(before));
    for (const int reading : { 0, 1 })
    {
      shifts.readingsMm[reading].row(before + 1) =
        reduced.pixelMm.y() * ShiftsOfStrips(reduced.planes[before], second, reading, followed[before]);
    }
  };
  ParallelFor(reduced.Count() - 1, measure, progress);
  shifts.followedShare = Median({ followed.begin(), followed.end() }) / (shiftStrips * shiftBands);
  for (Eigen::MatrixXd & reading : shifts.readingsMm)
  {
    for (Eigen::Index frame = 1; frame < reading.rows(); ++frame)
    {
      reading.row(frame) += reading.row(frame - 1);
    }
  }
  return shifts;
}
} // namespace sono
