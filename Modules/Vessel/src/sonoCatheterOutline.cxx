#include "sonoCatheterOutline.h"
#include "sonoStatistics.h"

#include <Eigen/Cholesky>

namespace sono::intravascular
{
namespace
{
// The curve's radius is a Fourier series in the angle. Finer detail than this is speckle.
constexpr int harmonics = 7;
using Series = Eigen::Vector<double, 2 * harmonics + 1>;
using SeriesMatrix = Eigen::Matrix<double, 2 * harmonics + 1, 2 * harmonics + 1>;

/** The terms at the offset's angle a: 1, cos a, sin a, cos 2a, sin 2a and so on. */
Series WavesTowards(const Vector2 & offset)
{
  const std::complex<double> turn = std::polar(1.0, std::atan2(offset.y(), offset.x()));
  std::complex<double> wave = 1;
  Series waves = Series::Ones();
  for (Eigen::Index order = 1; order <= harmonics; ++order)
  {
    wave *= turn;
    waves.segment<2>(2 * order - 1) << wave.real(), wave.imag();
  }
  return waves;
}

/** The inverse variances of the terms before anything is seen. Amplitudes fall with the square of their order, as
 * those of a bent elastic ring do. The size and the centre are all but free. */
Series PriorPrecisions(double radiusMm, double roughness)
{
  Series spreadsMm = Series::Constant(radiusMm / 2);
  for (Eigen::Index order = 2; order <= harmonics; ++order)
  {
    const double shareOfOval = std::pow(2.0 / static_cast<double>(order), 2); // an oval has the order 2
    spreadsMm.segment<2>(2 * order - 1).setConstant(roughness * radiusMm * shareOfOval);
  }
  return spreadsMm.cwiseAbs2().cwiseInverse();
}

Polygon CurveOfSeries(const Vector2 & centre, const Series & series, double leastMm)
{
  Polygon curve;
  for (int corner = 0; corner < rayCount; ++corner)
  {
    const Vector2 direction = DirectionOfRay(corner);
    curve.emplace_back(centre + std::max(series.dot(WavesTowards(direction)), leastMm) * direction);
  }
  return curve;
}
} // namespace

double Outline::MeanRadiusMm() const
{
  return DiameterOf(CornersAt(radiiMm)) / 2;
}

Polygon CornersAt(const Signal & radiiMm)
{
  Polygon corners;
  for (int ray = 0; ray < rayCount; ++ray)
  {
    corners.emplace_back(radiiMm[ray] * DirectionOfRay(ray));
  }
  return corners;
}

Signal LengthSharesOf(const Signal & radiiMm)
{
  const Polygon corners = CornersAt(radiiMm);
  const Signal lengths =
    Signal::NullaryExpr(rayCount, [&](Eigen::Index ray)
                        { return (corners[(ray + 1) % rayCount] - corners[(ray + rayCount - 1) % rayCount]).norm(); });
  return lengths / lengths.sum();
}

Outline FitOutline(const Sightings & sightings, double roughness, const Signal & leastMm)
{
  // Neighbouring rays share their speckle: a beam is about 15 degrees wide.
  constexpr double independentSightings = 24;
  // A sighting this far off, as a share of the radius, is a wire or a branch.
  constexpr double strayShare = 0.25;
  // The fit is by reweighted least squares, with these shares of the roughness in its rounds. The first allow little
  // more than a circle, so that the curve cannot bend towards such strays.
  constexpr std::array easing{ 0.05, 0.1, 0.3, 1.0, 1.0 };

  const Polygon points = CornersAt(sightings.radiiMm.max(leastMm));
  const double radiusMm = DiameterOf(points) / 2;
  Outline outline{ sightings.radiiMm.max(leastMm) };
  Signal shares = outline.radiiMm / outline.radiiMm.sum();
  const Signal credit = sightings.clarity.max(sightings.borrowed);
  Signal agreement = Signal::Ones(rayCount);
  Polygon curve = points;
  for (const double ease : easing)
  {
    const Vector2 centre = CentroidOf(curve);
    SeriesMatrix precision = PriorPrecisions(radiusMm, ease * roughness).asDiagonal();
    Series pull = Series::Unit(0) * radiusMm * precision(0, 0);
    std::vector<Series> waves;
    for (int ray = 0; ray < rayCount; ++ray)
    {
      const Series & wave = waves.emplace_back(WavesTowards(points[ray] - centre));
      const double weight =
        independentSightings * shares[ray] * credit[ray] * agreement[ray] / std::pow(sightings.spreadMm[ray], 2);
      precision += weight * wave * wave.transpose();
      pull += weight * (points[ray] - centre).norm() * wave;
    }
    const auto factors = precision.llt();
    const Series series = factors.solve(pull);
    curve = CurveOfSeries(centre, series, leastMm.minCoeff() / 2);
    for (int ray = 0; ray < rayCount; ++ray)
    {
      const double offMm = (points[ray] - centre).norm() - series.dot(waves[ray]);
      agreement[ray] = Biweight(offMm, strayShare * radiusMm + sightings.spreadMm[ray]);
      const auto crossingsMm = CrossingsOf(curve, Vector2::Zero(), DirectionOfRay(ray));
      outline.radiiMm[ray] = std::max(crossingsMm.empty() ? 0 : crossingsMm.back(), leastMm[ray]);
    }
    shares = LengthSharesOf(outline.radiiMm);
    outline.uncertaintyMm = std::sqrt(factors.solve(Series::Unit(0))[0]);
  }
  outline.confidence = std::min(1.0, (shares * sightings.clarity * agreement).sum());
  return outline;
}
} // namespace sono::intravascular
