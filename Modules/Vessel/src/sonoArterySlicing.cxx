#include "sonoArteryDetector.h"
#include "sonoLumenFit.h"
#include "sonoSegmentation.h"
#include "sonoVolumeSlices.h"
#include "sonoVolumeTools.h"

namespace sono
{
namespace
{
/** Either all through the volume, or that many in its middle half. */
Sweep::Pointer SlicesAlong(const Volume & volume, const Vector3 & direction, double pixelMm, std::optional<int> count)
{
  const Grid own = Grid::Of(volume);
  Grid grid;
  const Vector3 across =
    own.axes.col(std::abs(direction.dot(own.axes.col(1))) > 0.9 ? 2 : 1).cross(direction).normalized();
  grid.axes << across, direction.cross(across), direction;
  const Vector3 sidesMm =
    (grid.axes.transpose() * own.IndexToWorld().linear()).cwiseAbs() * (own.size - 1).cast<double>().matrix();
  grid.spacingMm = { pixelMm, pixelMm, count ? sidesMm.z() / (2 * *count) : std::max(0.3, pixelMm) };
  grid.size = (sidesMm.cwiseQuotient(grid.spacingMm).array() + 1.001).cast<int>();
  grid.size.z() = count.value_or(grid.size.z());
  grid.originMm += own.Centre() - grid.Centre();
  const auto slices = Resample(volume, grid);
  std::ranges::replace_if(
    VoxelsOf(*slices), [](float value) { return std::isnan(value); }, 0);
  return SlicesOf(slices.GetPointer());
}

constexpr int triedSlices = 4;

struct Cut
{
  Vector3 direction = Vector3::UnitZ();
  double merit = -1;     // the sum of the slices' scores
  double elongation = 0; // of their lumens, weighted by those
};

Cut TryCut(const Volume & volume, const Vector3 & direction, double pixelMm, double usualRadiusMm)
{
  const ArteryImages images(*SlicesAlong(volume, direction, pixelMm, triedSlices), { pixelMm, pixelMm });
  Cut cut{ direction, 0 };
  for (std::size_t image = 0; image < images.Count(); ++image)
  {
    if (const auto circle = DetectArtery(images, image, { usualRadiusMm }); circle.score > 0)
    {
      const auto lumen = FitLumen(images, image, RadialContour::Circle(circle.centreMm, circle.radiusMm));
      cut.merit += circle.score;
      cut.elongation += circle.score * lumen.Elongation().norm();
    }
  }
  cut.elongation /= cut.merit + 1e-12;
  return cut;
}

/** A circle fits into a slanting cut as well as into a square one, so the scores of the two may tie. The square one is
 *  plainly rounder. */
Cut Squarest(std::array<Cut, 13> cuts)
{
  constexpr double tie = 0.75;     // of the best merit
  constexpr double plainly = 0.04; // of elongation, which is 0.17 at a slant of 45 degrees
  std::ranges::stable_sort(cuts, std::greater(), &Cut::merit);
  Cut best = cuts[0];
  for (const Cut & cut : cuts)
  {
    best = cut.merit > tie * cuts[0].merit && cut.elongation < best.elongation - plainly ? cut : best;
  }
  return best;
}
} // namespace

Sweep::Pointer SliceAcrossArtery(const Volume & volume)
{
  constexpr double leastArteryScore = 0.45;
  const Grid own = Grid::Of(volume);
  const double pixelMm = std::max(0.1, own.spacingMm.minCoeff());
  Cut best;
  double bestMerit = -1;
  for (const double usualRadiusMm : { 3.3, 1.5, 7.5 })
  {
    // To half of the 26 neighbours of a voxel.
    std::array<Cut, 13> cuts;
    ParallelFor(cuts.size(),
                [&](std::size_t i)
                {
                  const Eigen::Vector3i neighbour((14 + i) % 3, (14 + i) / 3 % 3, (14 + i) / 9);
                  const Vector3 direction = (own.axes * (neighbour.cast<double>() - Vector3::Ones())).normalized();
                  cuts[i] = TryCut(volume, direction, pixelMm, usualRadiusMm);
                });
    if (const double merit = std::ranges::max(cuts, {}, &Cut::merit).merit; merit > bestMerit)
    {
      best = Squarest(cuts);
      bestMerit = merit;
    }
    if (bestMerit >= triedSlices * leastArteryScore)
    {
      break;
    }
  }
  return SlicesAlong(volume, best.direction, pixelMm, std::nullopt);
}
} // namespace sono
