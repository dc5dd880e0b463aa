#include "sonoLumenFit.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
constexpr int lumenRays = RadialContour::rays;
constexpr int lumenTerms = 13; // the radius, and six harmonics
constexpr double rayStepMm = 0.08;

const Eigen::Matrix<double, lumenRays, lumenTerms> & Harmonics()
{
  static const Eigen::Matrix<double, lumenRays, lumenTerms> basis =
    Eigen::Matrix<double, lumenRays, lumenTerms>::NullaryExpr(
      [](Eigen::Index ray, Eigen::Index term)
      {
        const Eigen::Index order = (term + 1) / 2;
        return DirectionAt(static_cast<double>(order * ray) / lumenRays)[term > 0 && term % 2 == 0 ? 1 : 0];
      });
  return basis;
}

struct RayEdge
{
  double radiusMm;
  double strength;
  double beyond; // the brightness just outside
};

/** `profile` runs outwards from the centre, with dim greys lifted. */
RayEdge EdgeOn(const Signal & profile, double blood, double expectedMm, double windowMm)
{
  constexpr Eigen::Index half = 3, wall = 8;
  double strongest = 0, passed = 0;
  Eigen::Index at = std::min<Eigen::Index>(std::lround(expectedMm / rayStepMm), profile.size() - wall - 1);
  for (Eigen::Index i = half; i + wall < profile.size(); ++i)
  {
    // An edge behind another echo is not the lumen's.
    passed += std::max(0.0, profile[i] - blood - 0.05) * rayStepMm;
    const double rise = profile[i + half] - profile[i - half];
    if (const double strength =
          rise > strongest
            ? rise *
                std::exp(-2 * passed - std::pow((rayStepMm * static_cast<double>(i) - expectedMm) / windowMm, 2) / 2)
            : 0;
        strength > strongest)
    {
      strongest = strength;
      at = i;
    }
  }
  // The display is logarithmic, so a bright wall spreads into the lumen, and its true place is high up the edge.
  const Eigen::Index first = std::max<Eigen::Index>(0, at - wall);
  const double high = profile.segment(at, wall + 1).maxCoeff();
  const double level = std::lerp(profile.segment(first, at - first + 1).minCoeff(), high, 0.76);
  while (profile[at] < level)
  {
    ++at;
  }
  const double back = at > 0 && profile[at - 1] < level ? (profile[at] - level) / (profile[at] - profile[at - 1]) : 0;
  return { rayStepMm * (static_cast<double>(at) - back), strongest, high };
}
} // namespace

const Vector2 & RadialContour::Direction(int ray)
{
  static const auto directions = []
  {
    std::array<Vector2, rays> all;
    for (int i = 0; i < rays; ++i)
    {
      all[i] = DirectionAt(static_cast<double>(i) / rays);
    }
    return all;
  }();
  return directions[ray % rays];
}

RadialContour RadialContour::Of(const Polygon & polygon)
{
  RadialContour contour = Circle(CentroidOf(polygon), 0.3);
  for (int ray = 0; ray < rays; ++ray)
  {
    for (const double crossing : CrossingsOf(polygon, contour.centreMm, Direction(ray)))
    {
      contour.radiiMm[ray] = std::max(contour.radiiMm[ray], crossing);
    }
  }
  return contour;
}

Vector2 RadialContour::Elongation() const
{
  return Harmonics().middleCols<2>(3).transpose() * radiiMm.matrix() * 2 / radiiMm.sum();
}

double RadialContour::Beyond(const Vector2 & placeMm) const
{
  const Vector2 offset = placeMm - centreMm;
  return offset.norm() -
         radiiMm[std::lround(rays * (1 + std::atan2(offset.y(), offset.x()) / (2 * std::numbers::pi))) % rays];
}

Polygon RadialContour::Corners() const
{
  Polygon corners(rays);
  for (int ray = 0; ray < rays; ++ray)
  {
    corners[ray] = centreMm + radiiMm[ray] * Direction(ray);
  }
  return corners;
}

RadialContour FitLumen(const ArteryImages & images, std::size_t image, RadialContour lumen, const RadialContour * other)
{
  for (const double window : { 0.3, 0.2, 0.15, 0.1 })
  {
    const double radiusMm = lumen.RadiusMm();
    const double windowMm = window * std::max(radiusMm, 1.5);
    std::array<Signal, lumenRays> profiles;
    std::vector<double> inside;
    for (int ray = 0; ray < lumenRays; ++ray)
    {
      profiles[ray] =
        Signal::NullaryExpr(static_cast<Eigen::Index>((lumen.radiiMm[ray] + 2.5 * windowMm + 0.8) / rayStepMm),
                            [&](Eigen::Index i)
                            {
                              return std::sqrt(images.At(image, lumen.centreMm + rayStepMm * static_cast<double>(i) *
                                                                                   RadialContour::Direction(ray)));
                            });
      inside.push_back(ValueAt(profiles[ray], (ray % 2 == 0 ? 0.3 : 0.55) * lumen.radiiMm[ray] / rayStepMm));
    }
    const double blood = Median(inside);

    RadialContour::Radii found, weights;
    Eigen::Array3d sums = Eigen::Array3d::Zero(); // rays, how well they show an edge, and how bright it is
    for (int ray = 0; ray < lumenRays; ++ray)
    {
      const auto edge = EdgeOn(profiles[ray], blood, lumen.radiiMm[ray], windowMm);
      const bool open =
        other && other->Beyond(lumen.centreMm + lumen.radiiMm[ray] * RadialContour::Direction(ray)) < 0.1;
      found[ray] = edge.radiusMm;
      weights[ray] = open ? 0 : std::pow(edge.strength / 0.3, 1.5) + 1e-4;
      sums += Eigen::Array3d(1, std::min(1.0, edge.strength / 0.2), edge.beyond) * (open ? 0 : 1);
    }
    // Bending energy, and a faint pull to where it was.
    const double stiffness = sums[0] < lumenRays ? 12 : 0.4;
    Eigen::Matrix<double, lumenTerms, lumenTerms> normal =
      Harmonics().transpose() * weights.matrix().asDiagonal() * Harmonics();
    Eigen::Matrix<double, lumenTerms, 1> wanted = Harmonics().transpose() * (weights * found).matrix();
    for (int term = 0; term < lumenTerms; ++term)
    {
      const int order = (term + 1) / 2;
      normal(term, term) += 0.01 + (order < 2 ? 0 : stiffness * std::pow(order * order - 1, 2) / 9);
    }
    wanted[0] += 0.01 * radiusMm;
    Eigen::Matrix<double, lumenTerms, 1> terms = normal.ldlt().solve(wanted);
    lumen.centreMm += terms.segment<2>(1).cwiseMin(radiusMm).cwiseMax(-radiusMm);
    terms.segment<2>(1).setZero();
    lumen.radiiMm = (Harmonics() * terms).array().max(0.25).min(15);
    lumen.confidence =
      sums[0] < 8 ? 0 : sums[1] / sums[0] * std::clamp((1 - blood * sums[0] / (sums[2] + 1e-9) - 0.1) / 0.4, 0.0, 1.0);
  }
  return lumen;
}
} // namespace sono
