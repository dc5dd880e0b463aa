#include "sonoArteryOutliner.h"
#include "sonoUNet.h"
#include "sonoVesselModel.h"

namespace sono
{
namespace
{
// As in Training/tasks.py.
constexpr double outlinerPixelMm = 0.15;
constexpr double widestRadiusPixels = 28;
constexpr int outlinerSide = 96;
constexpr int outlinerChannels = 3;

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
    // Each of the network's cells answers for 2 x 2 pixels.
    const auto at = [&](const FeatureMaps & maps, int column, int row)
    { return ProbabilityOf(maps.At(column / 2, row / 2)[4 * boundary + 2 * (row % 2) + column % 2]); };
    inside[boundary] = Plane(outlinerSide, outlinerSide);
    for (int row = 0; row < outlinerSide; ++row)
    {
      for (int column = 0; column < outlinerSide; ++column)
      {
        inside[boundary](column, row) = (at(straight, column, row) + at(mirrored, outlinerSide - 1 - column, row)) / 2;
      }
    }
  }
  ArrayOf(inside[1]) = (ArrayOf(inside[1]) / ArrayOf(inside[0]).max(1e-9F)).min(1);
  return inside;
}

/** Where rays from the centre first fall below the level, in pixels. */
Polygon LevelCurve(const Plane & inside, const Vector2 & centre, float level)
{
  constexpr double step = 0.5, leastRadius = 1;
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
      before = std::exchange(after, at(centre + (radius + step) * way));
    }
    radius -= radius > 0 ? step * (level - after) / (before - after) : 0;
    corners.emplace_back(centre + std::max(radius, leastRadius) * way);
  }
  return corners;
}

Outline OutlineOf(const Plane & inside, const ImageWindow & window)
{
  // The most inward place: a blur of a small lumen's width keeps it off the rim of a plateau.
  constexpr double blurPixels = 4;
  Eigen::Index likeliest = 0;
  const Plane blurred = Blur(inside, blurPixels, blurPixels);
  (ArrayOf(blurred) * ArrayOf(inside)).maxCoeff(&likeliest);
  const float peak = inside.values[likeliest];
  Polygon corners =
    LevelCurve(inside, Eigen::Array2i(likeliest % outlinerSide, likeliest / outlinerSide).cast<double>(), peak / 2);
  for (int round = 0; round < 2; ++round)
  {
    corners = LevelCurve(inside, CentroidOf(corners), peak / 2);
  }

  // The radius lies between those of the pixels that are surely inside and those that may be, in 9 cases of 10.
  constexpr float unlikely = 0.05F;
  constexpr double deviations = 1.645;
  const auto radiusAbove = [&](float level)
  { return std::sqrt(static_cast<double>((ArrayOf(inside) > level).count()) / std::numbers::pi); };
  const double radius = DiameterOf(corners) / 2;
  double uncertaintyMm =
    window.pixelMm * std::max(radiusAbove(unlikely) - radius, radius - radiusAbove(1 - unlikely)) / deviations;
  const bool shows = peak > 0.5F;
  if (!shows)
  {
    constexpr double hiddenRadiusPixels = 6; // the widest lumen that was lost in the noise of a simulated neck
    uncertaintyMm = std::max(uncertaintyMm, window.pixelMm * hiddenRadiusPixels / deviations);
    corners = LevelCurve(inside, CentroidOf(corners), std::max(peak / 2, 0.1F));
  }
  std::ranges::for_each(corners, [&](Vector2 & corner) { corner = window.PlaceOf(corner); });
  return { corners, uncertaintyMm, shows ? ConfidenceOf(uncertaintyMm * outlinerPixelMm / window.pixelMm) : 0 };
}
} // namespace

ArteryOutlines OutlineArtery(const ArteryImages & images, std::size_t image, const Vector2 & centreMm, double radiusMm)
{
  constexpr double offCentreShare = 0.25; // of the radius; the network has seldom seen more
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
