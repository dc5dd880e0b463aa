#include "sonoCatheterRing.h"
#include "sonoError.h"
#include "sonoPullbackFilters.h"

namespace sono
{
namespace
{
Plane WithoutRing(const Plane & plane, const Vector2 & centre, const Vector2 & pixelSizeMm, const CatheterRing & ring,
                  float blood)
{
  const Vector2 reach = ring.edgeMm * pixelSizeMm.cwiseInverse();
  const Eigen::Array2i first = (centre - reach).array().max(0).cast<int>();
  const Eigen::Array2i last =
    (centre + reach).array().ceil().min(Eigen::Array2d(plane.columns - 1, plane.rows - 1)).cast<int>();
  const double beyondMm = ring.edgeMm + pixelSizeMm.maxCoeff(); // one pixel clear of the ring
  Plane cleaned = plane;
  for (int row = first.y(); row <= last.y(); ++row)
  {
    for (int column = first.x(); column <= last.x(); ++column)
    {
      const Vector2 offset = Vector2(column, row) - centre;
      const double radiusMm = offset.cwiseProduct(pixelSizeMm).norm();
      if (radiusMm <= ring.surfaceMm)
      {
        cleaned(column, row) = blood;
      }
      else if (radiusMm < ring.edgeMm)
      {
        const Eigen::Vector2f beyond = (centre + offset * beyondMm / radiusMm).cast<float>();
        cleaned(column, row) = Sample(plane, beyond.x(), beyond.y());
      }
    }
  }
  return cleaned;
}

/** A ring with the edge that the user gave. */
CatheterRing RingOutTo(double edgeMm, const std::optional<CatheterRing> & found)
{
  constexpr double usualSurfaceShare = 0.8; // of the edge's radius: an echo 0.2 mm thick on a catheter of 3 French
  return { found && found->surfaceMm < edgeMm ? found->surfaceMm : usualSurfaceShare * edgeMm, edgeMm };
}
} // namespace

void RingRemovalFilter::Change(Sweep & sweep)
{
  sweep.RequirePictures();
  const auto & options = GetOptions();
  const auto found = FindCatheterRing(sweep, options.centre, options.pixelSizeMm);
  const auto ring = options.radiusMm ? RingOutTo(*options.radiusMm, found) : found;
  RecordCatheter(sweep.EditRecording(), { options.centre, ring });
  m_RadiusMm = ring ? std::optional(ring->edgeMm) : std::nullopt;
  if (!ring)
  {
    sweep.warnings.push_back(fmt::format("{}: no ring was found around pixel {:.1f}. See `centre` and `ringRadiusMm`.",
                                         sweep.name, fmt::join(options.centre, ",")));
    return;
  }
  const auto blood = static_cast<float>(BloodGreyBeside(sweep, options.centre, options.pixelSizeMm, *ring));
  sweep.pixels = MapPlanes(sweep.pixels, sweep.Format(),
                           [options, ring = *ring, blood](const Plane & plane)
                           { return WithoutRing(plane, options.centre, options.pixelSizeMm, ring, blood); });
}
} // namespace sono
