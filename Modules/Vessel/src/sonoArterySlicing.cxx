#include "sonoArteryFinder.h"
#include "sonoArteryOutliner.h"
#include "sonoSegmentation.h"
#include "sonoStatistics.h"
#include "sonoVolumeSlices.h"
#include "sonoVolumeTools.h"

#include <numeric>

namespace sono
{
namespace
{
/** To half of the 26 neighbours of a voxel. */
constexpr std::size_t sliceDirections = 13;

/** In the volume's axes. The 3 x 3 x 3 voxels around one are numbered with x fastest, and those after the middle one
 * give each direction once. */
Vector3 StepToNeighbour(std::size_t which)
{
  constexpr std::size_t firstAfterMiddle = 14;
  const std::size_t number = firstAfterMiddle + which;
  const Eigen::Vector3i neighbour(number % 3, number / 3 % 3, number / 9);
  return neighbour.cast<double>() - Vector3::Ones();
}

/** Slices all through the volume, or `count` of them in its middle half. Stored contours refer to the former, so
 * neither that grid nor its constants may change. */
Grid SliceGrid(const Volume & volume, std::size_t which, std::optional<int> count = std::nullopt)
{
  constexpr double finestPixelMm = 0.1;        // finer than the outliner's pixels
  constexpr double leastSliceStepMm = 0.3;     // about the distance between the model's stations
  constexpr double nearlyParallel = 0.9;       // a cosine; such an axis gives no stable cross product
  constexpr double oneMoreAndRounding = 1.001; // n steps have n + 1 samples, even if the division falls just short
  const Grid own = Grid::Of(volume);
  const double pixelMm = std::max(finestPixelMm, own.spacingMm.minCoeff());
  const Vector3 direction = (own.axes * StepToNeighbour(which)).normalized();
  const int upAxis = std::abs(direction.dot(own.axes.col(1))) > nearlyParallel ? 2 : 1;
  const Vector3 across = own.axes.col(upAxis).cross(direction).normalized();
  Grid grid;
  grid.axes << across, direction.cross(across), direction;
  const Vector3 sidesMm =
    (grid.axes.transpose() * own.IndexToWorld().linear()).cwiseAbs() * (own.size - 1).cast<double>().matrix();
  const double stepMm = count ? sidesMm.z() / (2 * *count) : std::max(leastSliceStepMm, pixelMm);
  grid.spacingMm = { pixelMm, pixelMm, stepMm };
  grid.size = (sidesMm.cwiseQuotient(grid.spacingMm).array() + oneMoreAndRounding).cast<int>();
  grid.size.z() = count.value_or(grid.size.z());
  grid.originMm += own.Centre() - grid.Centre();
  return grid;
}

Sweep::Pointer SlicesOn(const Volume & volume, const Grid & grid)
{
  const auto slices = Resample(volume, grid);
  std::ranges::replace_if(
    VoxelsOf(*slices), [](float value) { return std::isnan(value); }, 0);
  return SlicesOf(slices.GetPointer());
}

struct Cut
{
  double probability = 0; // that a slice shows an artery, on average
  double roundness = 0;   // the usual ratio of its least to its greatest width, which is the cosine of the slant
};

double WidthRatioOf(const Polygon & outline)
{
  Eigen::Matrix2d spread = Eigen::Matrix2d::Zero();
  const Vector2 centre = CentroidOf(outline);
  for (const Vector2 & corner : EvenlySpaced(outline, outline.size()))
  {
    spread += (corner - centre) * (corner - centre).transpose();
  }
  const Vector2 variances = spread.selfadjointView<Eigen::Lower>().eigenvalues();
  return std::sqrt(variances[0] / variances[1]);
}

Cut TryCut(const Volume & volume, std::size_t which, double usualRadiusMm)
{
  constexpr int triedSlices = 6; // few, since both networks run on them in each direction
  const Grid grid = SliceGrid(volume, which, triedSlices);
  const ArteryImages images(*SlicesOn(volume, grid), grid.spacingMm.head<2>(), usualRadiusMm);
  Cut cut;
  std::vector<double> ratios(images.Count());
  for (std::size_t image = 0; image < images.Count(); ++image)
  {
    if (const auto sightings = SightArteries(images, image); !sightings.empty())
    {
      const Outline wall = OutlineArtery(images, image, sightings[0].centreMm, sightings[0].radiusMm).wall;
      cut.probability += sightings[0].probability * wall.confidence / triedSlices;
      ratios[image] = WidthRatioOf(wall.cornersMm);
    }
  }
  cut.roundness = Median(ratios);
  return cut;
}

std::size_t SquarestDirection(const Volume & volume)
{
  // A carotid's size is tried first. Vessels of about half and twice that size are tried only if it is not found.
  constexpr double enoughProbability = 0.4;
  constexpr double smallRadiusMm = 1.5, largeRadiusMm = 7.5;
  const double finestRadiusMm = ArteryImages::fewestRadiusPixels * SliceGrid(volume, 0).spacingMm.x();
  std::pair<double, std::size_t> best(-1, 0);
  for (const double usualRadiusMm : { ArteryImages::learntRadiusMm, smallRadiusMm, largeRadiusMm })
  {
    std::array<Cut, sliceDirections> cuts;
    ParallelFor(cuts.size(),
                [&](std::size_t i) { cuts[i] = TryCut(volume, i, std::max(usualRadiusMm, finestRadiusMm)); });
    // An artery is as easily seen at a slant, but it is less round there.
    const auto squarest = std::ranges::max_element(
      cuts, {}, [](const Cut & cut) { return cut.probability * cut.roundness * cut.roundness; });
    best = std::max(best, { squarest->probability, squarest - cuts.begin() });
    if (best.first >= enoughProbability)
    {
      break;
    }
  }
  return best.second;
}

/** How much brighter the volume is just outside the contours than just inside, on average. */
double EdgeAlong(const Volume & volume, const Grid & grid, std::span<const Contour> contours)
{
  // Shares of the way from a contour's middle to the contour, chosen to lie clear of the blurred edge.
  constexpr double insideShare = 0.75, outsideShare = 1.2;
  const Pose toVoxel = Grid::Of(volume).IndexToWorld().inverse() * grid.IndexToWorld();
  double sum = 0, count = 0;
  for (const Contour & contour : contours)
  {
    const Vector2 middle = std::accumulate(contour.points.begin(), contour.points.end(), Vector2::Zero().eval()) /
                           static_cast<double>(contour.points.size());
    const auto greyAt = [&](const Vector2 & point, double share)
    {
      const Vector2 pixel = middle + share * (point - middle);
      const Eigen::Array3d voxel =
        (toVoxel * Vector3(pixel.x(), pixel.y(), static_cast<double>(contour.frame))).array().round();
      const Eigen::Array3d size = Grid::Of(volume).size.cast<double>();
      if (!(voxel >= 0 && voxel < size).all())
      {
        return NAN;
      }
      return VoxelsOf(volume)[static_cast<std::size_t>((voxel.z() * size.y() + voxel.y()) * size.x() + voxel.x())];
    };
    for (const Vector2 & point : contour.points)
    {
      const float rise = greyAt(point, outsideShare) - greyAt(point, insideShare);
      sum += std::isfinite(rise) ? rise : 0;
      ++count;
    }
  }
  return sum / std::max(count, 1.0);
}
} // namespace

Sweep::Pointer SliceAcrossArtery(const Volume & volume, std::span<const Contour> contours)
{
  // In the slices that contours were drawn on, they lie on an edge. In any other direction they do so only by chance,
  // so the best direction counts if its edge is this many times as strong as the next one's.
  constexpr double plainLead = 2;
  std::array<std::pair<double, std::size_t>, sliceDirections> edges;
  ParallelFor(edges.size(),
              [&](std::size_t i) {
                edges[i] = { EdgeAlong(volume, SliceGrid(volume, i), contours), i };
              });
  std::ranges::sort(edges, std::greater());
  const bool told = edges[0].first > plainLead * std::max(edges[1].first, 0.0);
  return SlicesOn(volume, SliceGrid(volume, told ? edges[0].second : SquarestDirection(volume)));
}
} // namespace sono
