#include "sonoArteryChoice.h"
#include "sonoArteryDetector.h"
#include "sonoLumenTracker.h"

namespace sono
{
namespace
{
constexpr double leastArteryMerit = 0.38;
constexpr double rivalMargin = 0.2;

/** A vein often has the clearer walls, but the probe flattens it. An artery's elongation stays near 0.1. */
double MeritOf(const ArteryCircle & circle, const RadialContour & lumen)
{
  return circle.score - 3 * std::max(0.0, lumen.Elongation().norm() - 0.1);
}

std::optional<ArteryChoice> ChoiceIn(const ArteryImages & images, std::size_t image, double usualRadiusMm)
{
  std::vector<ArteryCandidate> candidates;
  ArterySearch search{ usualRadiusMm };
  for (int turn = 0; turn < 2; ++turn)
  {
    const auto circle = DetectArtery(images, image, search);
    if (circle.score < leastArteryMerit)
    {
      break;
    }
    const auto lumen = FitLumen(images, image, RadialContour::Circle(circle.centreMm, circle.radiusMm));
    if (const double merit = MeritOf(circle, lumen);
        lumen.confidence >= leastLumenConfidence && merit >= leastArteryMerit)
    {
      candidates.push_back({ image, lumen, merit });
    }
    search.beside = { lumen.centreMm, lumen.RadiusMm() };
  }
  if (candidates.empty())
  {
    return std::nullopt;
  }
  std::ranges::stable_sort(candidates, std::greater(), &ArteryCandidate::merit);
  const bool close = candidates.size() > 1 && candidates[1].merit > candidates[0].merit - rivalMargin;
  return ArteryChoice{ candidates[0], close ? std::optional(candidates[1]) : std::nullopt };
}
} // namespace

std::optional<ArteryChoice> ChooseArtery(const ArteryImages & images, double usualRadiusMm)
{
  constexpr std::size_t tried = 12;
  const std::size_t count = std::min(tried, images.Count());
  std::vector<std::optional<ArteryChoice>> choices(count);
  ParallelFor(count, [&](std::size_t i)
              { choices[i] = ChoiceIn(images, (2 * i + 1) * images.Count() / (2 * count), usualRadiusMm); });
  return std::ranges::max(choices, {}, [](const auto & choice) { return choice ? choice->best.merit : 0.0; });
}
} // namespace sono
