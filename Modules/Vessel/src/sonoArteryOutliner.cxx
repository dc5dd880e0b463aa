#include "sonoArteryOutliner.h"
#include "sonoUNet.h"
#include "sonoVesselModel.h"

namespace sono
{
namespace
{
// The outliner was trained with these: see Training/tasks.py.
constexpr double outlinerPixelMm = 0.15;
constexpr double widestRadiusPixels = 28; // a wider artery gets larger pixels
constexpr int outlinerSide = 96;          // pixels
constexpr int outlinerChannels = 3;       // the greys' scores, where they are known, and the flow

// An outline's corners are then under 4 pixels apart on the widest artery.
constexpr int outlineRays = 48;

/** For each pixel, the probabilities that it lies within the wall, and if so in the lumen. */
std::array<Plane, 2> ProbabilitiesIn(const ArteryImages & images, std::size_t image, const ImageWindow & window)
{
  static const UNet network(outlinerWeights);
  const FeatureMaps input = images.Cut(image, window, outlinerChannels);
  const FeatureMaps straight = network.Run(input);
  const FeatureMaps mirrored = network.Run(Mirrored(input));
  std::array<Plane, 2> inside;
  for (int boundary = 0; boundary < 2; ++boundary)
  {
    // Each of the network's cells has four channels for each boundary: its 2 x 2 pixels, row by row.
    const auto at = [&](const FeatureMaps & maps, int column, int row)
    {
      const int channel = 4 * boundary + 2 * (row % 2) + column % 2;
      return ProbabilityOf(maps.At(column / 2, row / 2)[channel]);
    };
    inside[boundary] = Plane(outlinerSide, outlinerSide);
    for (int row = 0; row < outlinerSide; ++row)
    {
      for (int column = 0; column < outlinerSide; ++column)
      {
        inside[boundary](column, row) = (at(straight, column, row) + at(mirrored, outlinerSide - 1 - column, row)) / 2;
      }
    }
  }
  // P(lumen | within the wall) = P(lumen) / P(within the wall).
  constexpr float leastDivisor = 1e-9F;
  ArrayOf(inside[lumenIndex]) = (ArrayOf(inside[lumenIndex]) / ArrayOf(inside[wallIndex]).max(leastDivisor)).min(1);
  return inside;
}

/** Where rays from the centre first fall below the level, in pixels. */
Polygon LevelCurve(const Plane & inside, const Vector2 & centre, float level)
{
  constexpr double step = 0.5;      // pixels; no pixel is stepped over
  constexpr double leastRadius = 1; // pixels; an outline always has an area
  const auto at = [&](const Vector2 & pixel)
  {
    const bool within = pixel.minCoeff() > 0 && pixel.maxCoeff() < outlinerSide - 1;
    return within ? Sample(inside, static_cast<float>(pixel.x()), static_cast<float>(pixel.y())) : 0;
  };
  Polygon corners;
  for (int ray = 0; ray < outlineRays; ++ray)
  {
    const Vector2 way = DirectionAt(static_cast<double>(ray) / outlineRays);
    double radius = 0;
    float before = at(centre), after = before;
    for (; after > level; radius += step)
    {
      before = after;
      after = at(centre + (radius + step) * way);
    }
    if (radius > 0)
    {
      radius -= step * (level - after) / (before - after); // back to the crossing, by linear interpolation
    }
    corners.emplace_back(centre + std::max(radius, leastRadius) * way);
  }
  return corners;
}

Outline OutlineOf(const Plane & inside, const ImageWindow & window)
{
  // The rays start at the most probable pixel. The probability is flat within a clear vessel, so it is weighted by
  // its own blur, which is highest in the middle.
  constexpr double blurPixels = 4; // about the width of a narrow lumen
  Eigen::Index likeliest = 0;
  const Plane blurred = Blur(inside, blurPixels, blurPixels);
  (ArrayOf(blurred) * ArrayOf(inside)).maxCoeff(&likeliest);
  const float peak = inside.values[likeliest];
  const Vector2 start = Eigen::Array2i(likeliest % outlinerSide, likeliest / outlinerSide).cast<double>();
  Polygon corners = LevelCurve(inside, start, peak / 2);
  constexpr int recentrings = 2; // rays from the outline's own centroid sample it more evenly
  for (int round = 0; round < recentrings; ++round)
  {
    corners = LevelCurve(inside, CentroidOf(corners), peak / 2);
  }

  // The radius lies between those of the pixels that are surely inside and those that may be, in 9 cases of 10.
  constexpr float unlikely = 0.05F;
  constexpr double deviations = 1.645; // the normal distribution's quantile at 1 - unlikely
  const auto radiusAbove = [&](float level)
  { return std::sqrt(static_cast<double>((ArrayOf(inside) > level).count()) / std::numbers::pi); };
  const double radius = DiameterOf(corners) / 2;
  const double mostErrorPixels = std::max(radiusAbove(unlikely) - radius, radius - radiusAbove(1 - unlikely));
  double uncertaintyMm = window.pixelMm * mostErrorPixels / deviations;
  const bool shows = peak > 0.5F; // some pixel is more likely inside than not
  if (!shows)
  {
    constexpr double hiddenRadiusPixels = 6; // the widest lumen that was lost in the noise of a simulated neck
    uncertaintyMm = std::max(uncertaintyMm, window.pixelMm * hiddenRadiusPixels / deviations);
    constexpr float lowestLevel = 0.1F; // a map that is faint all over gives a dot, and no wide outline
    corners = LevelCurve(inside, CentroidOf(corners), std::max(peak / 2, lowestLevel));
  }
  std::ranges::for_each(corners, [&](Vector2 & corner) { corner = window.PlaceOf(corner); });
  // The confidence is that of the same picture at the scale of a carotid.
  const double scaledUncertaintyMm = uncertaintyMm * outlinerPixelMm / window.pixelMm;
  return { corners, uncertaintyMm, shows ? ConfidenceOf(scaledUncertaintyMm) : 0 };
}
} // namespace

ArteryOutlines OutlineArtery(const ArteryImages & images, std::size_t image, const Vector2 & centreMm, double radiusMm)
{
  // Training windows were seldom further off centre than this share of the radius. Beyond it, the window is cut again.
  constexpr double offCentreShare = 0.25;
  const double pixelMm = std::max(outlinerPixelMm * images.Scale(), radiusMm / widestRadiusPixels);
  const auto around = [&](const Vector2 & middleMm)
  {
    const ImageWindow window{ middleMm, pixelMm, Eigen::Array2i::Constant(outlinerSide) };
    const auto [within, open] = ProbabilitiesIn(images, image, window);
    return ArteryOutlines{ image, OutlineOf(within, window), {}, window, within, open };
  };
  ArteryOutlines outlines = around(centreMm);
  if (const Vector2 foundMm = CentroidOf(outlines.wall.cornersMm);
      (foundMm - centreMm).norm() > offCentreShare * radiusMm)
  {
    outlines = around(foundMm);
  }
  OutlineLumen(outlines);
  return outlines;
}

void OutlineLumen(ArteryOutlines & outlines)
{
  Plane open = outlines.withinWall;
  ArrayOf(open) *= ArrayOf(outlines.openIfWithin);
  outlines.lumen = OutlineOf(open, outlines.window);
}
} // namespace sono
