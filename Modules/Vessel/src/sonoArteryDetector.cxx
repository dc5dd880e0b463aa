#include "sonoArteryDetector.h"

namespace sono
{
namespace
{
constexpr double detectorStepMm = 0.15;
constexpr int detectorRays = 24;
using RayValues = Eigen::Array<float, detectorRays, 1>;

class CircleProbe
{
public:
  CircleProbe(const Plane & plane, double radiusMm)
    : m_Plane(plane)
  {
    const std::array radiiMm{ radiusMm + 0.4, 0.8 * radiusMm - 0.2, 0.4 * radiusMm };
    for (int i = 0; i < 3 * detectorRays; ++i)
    {
      m_Offsets[i] = (radiiMm[i / detectorRays] / detectorStepMm * DirectionAt(static_cast<double>(i) / detectorRays))
                       .array()
                       .round()
                       .cast<int>();
    }
  }

  float ScoreAt(int column, int row) const
  {
    Eigen::Array<float, 3 * detectorRays, 1> values;
    for (int i = 0; i < values.size(); ++i)
    {
      values[i] = m_Plane(std::clamp(column + m_Offsets[i].x(), 0, m_Plane.columns - 1),
                          std::clamp(row + m_Offsets[i].y(), 0, m_Plane.rows - 1));
    }
    const RayValues rises = values.head<detectorRays>() - values.segment<detectorRays>(detectorRays);
    const auto inside = values.tail<2 * detectorRays>();
    // Walls that face the beam are the ones that always show.
    const float facing = std::min(rises.segment<5>(4).mean(), rises.segment<5>(16).mean());
    return facing + rises.mean() + rises.min(0).mean() - inside.mean() -
           std::sqrt((inside - inside.mean()).square().mean());
  }

private:
  const Plane & m_Plane;
  std::array<Eigen::Array2i, 3 * detectorRays> m_Offsets;
};

bool Admits(const ArterySearch & search, const Vector2 & centreMm, double radiusMm)
{
  if (search.beside)
  {
    const double gapMm = (centreMm - search.beside->centreMm).norm() - search.beside->radiusMm - radiusMm;
    return gapMm > -0.25 * radiusMm && gapMm < 1.5 * search.usualRadiusMm;
  }
  return !search.nearMm || (centreMm - *search.nearMm).norm() <= search.reachMm.value_or(0.8 * radiusMm);
}
} // namespace

ArteryCircle DetectArtery(const ArteryImages & images, std::size_t image, const ArterySearch & search)
{
  constexpr double radiusStep = 1.12;
  const Plane plane = images.Coarse(image, detectorStepMm);
  const int stride = search.nearMm ? 2 : 3;
  const int steps = static_cast<int>(std::log(search.radiusFactor) / std::log(radiusStep));
  ArteryCircle best;
  for (int step = -steps; step <= steps; ++step)
  {
    const double radiusMm = search.usualRadiusMm * std::pow(radiusStep, step);
    const double oddSize = (search.nearMm ? 0.15 : 0.3) * std::pow(step * std::log(radiusStep), 2);
    const CircleProbe probe(plane, radiusMm);
    const auto radius = static_cast<int>(radiusMm / detectorStepMm);
    const int margin = search.nearMm ? 0 : radius;
    for (int row = margin; row < plane.rows - margin; row += stride)
    {
      for (int column = margin; column < plane.columns - margin; column += stride)
      {
        const Vector2 centreMm = images.Extent().min() + detectorStepMm * Vector2(column, row);
        if (!Admits(search, centreMm, radiusMm))
        {
          continue;
        }
        // Just under the skin lie fat and muscle.
        const double shallow = search.nearMm ? 0 : 0.04 * std::max(0.0, 7 - (centreMm.y() - radiusMm));
        double score = probe.ScoreAt(column, row) - oddSize - shallow;
        // A muscle between two sheets looks the same a little to the side.
        if (!search.nearMm && score > best.score)
        {
          score -= std::max({ 0.0F, probe.ScoreAt(column - radius, row), probe.ScoreAt(column + radius, row) }) / 2;
        }
        best = score > best.score ? ArteryCircle{ centreMm, radiusMm, score } : best;
      }
    }
  }
  return best;
}
} // namespace sono
