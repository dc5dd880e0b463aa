#include "sonoError.h"
#include "sonoPullbackFilters.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** For each radius in pixels, a dark and the middle grey of all angles and some frames. A wall lies on one side or
 * has speckle, so only the ring is bright in both. */
std::array<Signal, 2> RadialGreysOf(const Sweep & sweep, const Vector2 & centre, const Vector2 & stretch, int radii)
{
  std::vector<std::vector<double>> greys(radii);
  for (const std::size_t index : SomeOf(sweep.UsableFrames(), 24))
  {
    const Plane picture = sweep.pixels->ReadGrey(index);
    for (int sample = 0; sample < 60 * radii; ++sample)
    {
      const int radius = sample / 60;
      const Eigen::Vector2f pixel =
        (centre + (Eigen::Rotation2Dd(Radians(6 * sample)) * Vector2(radius, 0)).cwiseProduct(stretch)).cast<float>();
      greys[radius].push_back(Sample(picture, pixel.x(), pixel.y()));
    }
  }
  const auto at = [&](double share)
  {
    return Signal::NullaryExpr(radii, [&, share](Eigen::Index radius) { return Quantile(greys[radius], share); })
      .eval();
  };
  return { at(0.15), at(0.5) };
}
} // namespace

void RingRemovalFilter::Change(Sweep & sweep)
{
  constexpr double widestMm = 1.5;
  sweep.RequirePictures();
  const auto & options = GetOptions();
  RequirePositive(options.pixelSizeMm.minCoeff(), "The pixel size");
  const double pixelMm = options.pixelSizeMm.x();
  const Vector2 stretch(1, pixelMm / options.pixelSizeMm.y());
  const int radii =
    std::min(static_cast<int>(options.radiusMm.value_or(widestMm) / pixelMm), sweep.Format().columns / 2) + 6;
  const auto [dark, middle] = RadialGreysOf(sweep, options.centre, stretch, radii);
  const double blood = middle.minCoeff();

  // The outermost bright circle that ends again within reach.
  double peak = 0, edge = options.radiusMm.value_or(0) / pixelMm;
  for (Eigen::Index radius = 0; radius < radii - 5; ++radius)
  {
    const double height = dark[radius] - blood;
    const auto end =
      std::find_if(dark.begin() + radius, dark.end(),
                   [&, &levels = dark](double grey) { return grey - levels.minCoeff() < 0.25 * height; });
    if (height > 0.5 * (middle.maxCoeff() - blood) && height > 0.3 * middle[radius] &&
        dark[radius] >= dark[std::max<Eigen::Index>(0, radius - 1)] && end != dark.end())
    {
      peak = static_cast<double>(radius);
      edge = options.radiusMm ? edge : static_cast<double>(end - dark.begin()) + 1;
    }
  }
  m_RadiusMm = edge > 0 ? std::optional(edge * pixelMm) : std::nullopt;
  if (!m_RadiusMm)
  {
    sweep.warnings.push_back(fmt::format("{}: no ring was found around pixel {:.1f}. See --centre and --ring-radius.",
                                         sweep.name, fmt::join(options.centre, ",")));
    return;
  }
  sweep.pixels = MapPlanes(
    sweep.pixels, sweep.Format(),
    [=, centre = options.centre, inner = peak > 0 && peak < edge ? peak : 0.8 * edge](const Plane & plane)
    {
      Plane cleaned = plane;
      const Eigen::Array2i first = (centre - edge * stretch).array().max(0).cast<int>();
      const Eigen::Array2i last =
        (centre + edge * stretch).array().ceil().cast<int>().min(Eigen::Array2i(plane.columns - 1, plane.rows - 1));
      for (int row = first.y(); row <= last.y(); ++row)
      {
        for (int column = first.x(); column <= last.x(); ++column)
        {
          const Vector2 offset = Vector2(column, row) - centre;
          if (const double radius = offset.cwiseQuotient(stretch).norm(); radius < edge)
          {
            const Eigen::Vector2f beyond = (centre + offset * (edge + 1) / std::max(radius, 1e-6)).cast<float>();
            cleaned(column, row) = radius <= inner ? static_cast<float>(blood) : Sample(plane, beyond.x(), beyond.y());
          }
        }
      }
      return cleaned;
    });
}
} // namespace sono
