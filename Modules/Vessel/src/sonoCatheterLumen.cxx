#include "sonoCatheterBorders.h"
#include "sonoCatheterSearch.h"
#include "sonoStatistics.h"

namespace sono::intravascular
{
namespace
{
// A border is judged over this many cells on each side: about three grains of speckle.
constexpr int lumenWindow = 8;

// As a share of the radius. It gives an oval whose axes differ by a quarter, which is a usual lumen.
constexpr double lumenRoughness = 0.12;

/** How much more like tissue it is beyond a place than before it. What the ring hides may be either. */
float StepAt(const RayMeans & tissue, int place)
{
  constexpr float either = 0.5F;
  const float seen = static_cast<float>(std::clamp(place, 0, lumenWindow)) / lumenWindow;
  const float before = std::lerp(either, tissue.Over(place - lumenWindow, place, either), seen);
  return tissue.Over(place, place + lumenWindow, before) - before;
}

/** The cost of a border at each place: the tissue that it would leave inside the lumen, less the step there. Darkness
 * is not rewarded, since a shadow and the depths are as dark as blood. */
Plane LumenCostsOf(const Plane & tissue)
{
  // The cost is capped at a share of a clear border's gain, since a ray may have crossed a wire, a strut or a tick
  // mark.
  constexpr float mostCost = 0.3F;
  constexpr int grain = lumenWindow / 4; // cells; about one grain of speckle
  Plane costs(tissue.columns, rayCount);
  for (int ray = 0; ray < rayCount; ++ray)
  {
    const RayMeans means(tissue, ray);
    float crossed = 0;
    for (int place = 0; place < tissue.columns; ++place)
    {
      costs(place, ray) = std::min(crossed - StepAt(means, place), mostCost);
      // The cells just before the place are in its step already.
      const int cell = place - grain;
      if (cell >= 0)
      {
        // Only what is more like tissue than like blood counts.
        const float tissueShare = means.Over(cell - grain, cell + grain + 1, 0);
        crossed += std::max(0.0F, 2 * tissueShare - 1) / lumenWindow;
      }
    }
  }
  return costs;
}

/** The tissue in the images before and after one, and how far the lumen usually moves on the way there. */
struct Neighbours
{
  std::vector<Plane> tissues;
  double driftCells = 0;
};

Sightings LumenSightingsAt(const Rays & rays, const Plane & tissue, const Neighbours & neighbours,
                           const Signal & places)
{
  // Speckle alone makes steps up to `chanceStep`, and a plain border makes `clearStep` or more.
  constexpr double chanceStep = 0.15, clearStep = 0.55;
  constexpr double spreadCells = 1.5; // half of the axial resolution
  // Tissue at the ring's edge is taken to touch the catheter. A lumen that does so all around is doubtful.
  constexpr double clarityUnderRing = 0.4;
  // Each of the two neighbours has half the weight, and less as the drift adds to the variance of its sighting.
  const double neighbourWeight = 0.5 / (1 + std::pow(neighbours.driftCells / spreadCells, 2));
  Sightings sightings{ rays.RadiiMmAt(places), Signal(rayCount),
                       Signal::Constant(rayCount, spreadCells * rays.CellMm()) };
  for (int ray = 0; ray < rayCount; ++ray)
  {
    const auto place = static_cast<int>(places[ray]);
    sightings.clarity[ray] = Ramp(StepAt(RayMeans(tissue, ray), place), chanceStep, clearStep);
    if (place < spreadCells)
    {
      sightings.radiiMm[ray] = rays.Ring().surfaceMm;
      sightings.clarity[ray] *= clarityUnderRing;
      continue;
    }
    for (const Plane & other : neighbours.tissues)
    {
      sightings.borrowed[ray] += neighbourWeight * Ramp(StepAt(RayMeans(other, ray), place), chanceStep, clearStep);
    }
  }
  return sightings;
}

/** The first search favours circles around the catheter. Each later one is guided by the outline before it instead. */
Outline LumenOf(const Rays & rays, const Plane & tissue, const Plane & costs, const Neighbours & neighbours = {})
{
  constexpr int searches = 3;
  // The chords between the corners must clear the catheter too.
  const double leastMm = std::max(rays.Ring().surfaceMm, rays.CellMm()) / std::cos(std::numbers::pi / rayCount);
  Outline lumen{ Signal::Zero(rayCount) };
  for (int search = 0; search < searches; ++search)
  {
    const Signal places = CheapestLoop(costs, rays.Ring().edgeMm / rays.CellMm(), rays.PlacesAt(lumen.radiiMm).max(0));
    lumen = FitOutline(LumenSightingsAt(rays, tissue, neighbours, places), lumenRoughness,
                       Signal::Constant(rayCount, leastMm));
  }
  return lumen;
}

/** Each from its own image alone. */
std::vector<Outline> LoneLumens(const Rays & rays, const BloodModel & blood, std::span<const std::size_t> images)
{
  std::vector<Outline> lumens(images.size());
  ParallelFor(images.size(),
              [&](std::size_t i)
              {
                const Plane tissue = blood.TissueIn(rays.RanksOf(images[i]));
                lumens[i] = LumenOf(rays, tissue, LumenCostsOf(tissue));
              });
  return lumens;
}

/** The standard deviation of a radius that may be either of two: half their difference, if both are seen equally well.
 */
double SpreadBetween(double differenceMm, double rivalConfidence, double confidence)
{
  constexpr double ignoredShare = 0.5; // of the confidence; a rival with less does not count
  return confidence > 0 ? std::abs(differenceMm) / 2 * Ramp(rivalConfidence / confidence, ignoredShare, 1) : 0;
}

/** A model of blood, and the lumens that go with it. */
struct BloodTrial
{
  BloodModel blood;
  double confidence = 0;
  double radiusMm = 0;
};

/** Fits lumens with the model and learns the model from those lumens, in turn. */
BloodTrial Settled(const Rays & rays, BloodModel guess)
{
  constexpr int rounds = 6;
  BloodTrial trial{ std::move(guess) };
  for (int round = 0; round < rounds; ++round)
  {
    std::vector<Signal> places;
    std::vector<double> confidences, radiiMm;
    for (const Outline & lumen : LoneLumens(rays, trial.blood, rays.SomeImages()))
    {
      places.push_back(rays.PlacesAt(lumen.radiiMm));
      confidences.push_back(lumen.confidence);
      radiiMm.push_back(lumen.MeanRadiusMm());
    }
    trial.blood = LearnBlood(rays, places);
    trial.confidence = trial.blood.Distinctness() * SignalOf(confidences).mean();
    trial.radiusMm = SignalOf(radiiMm).mean();
  }
  return trial;
}

/** How far the lumen usually moves from one image to the next, in cells. */
double LumenDriftOf(const Rays & rays, const BloodModel & blood)
{
  std::vector<std::size_t> pairs;
  for (const std::size_t image : rays.SomeImages())
  {
    pairs.insert(pairs.end(), { image, image > 0 ? image - 1 : rays.Count() - 1 });
  }
  const auto lumens = LoneLumens(rays, blood, pairs);
  std::vector<double> moves;
  for (std::size_t i = 0; i < lumens.size(); i += 2)
  {
    moves.push_back((lumens[i].radiiMm - lumens[i + 1].radiiMm).abs().mean() / rays.CellMm());
  }
  return Median(moves);
}
} // namespace

BloodModel LearnBloodWithLumens(const Rays & rays)
{
  // The lumen's border is the innermost, so the narrow margin wins if its lumens have at least the confidence `plain`.
  // From `beyondDoubt` on, a border further out is taken for the wall, and adds no uncertainty.
  constexpr double plain = 0.5, beyondDoubt = 0.75;
  const BloodTrial inner = Settled(rays, GuessBlood(rays, Margin::Narrow));
  const BloodTrial outer = Settled(rays, GuessBlood(rays, Margin::Wide));
  const bool innerWins = inner.confidence >= std::min(plain, outer.confidence);
  BloodModel blood = (innerWins ? inner : outer).blood;
  const double apartMm = outer.radiusMm - inner.radiusMm;
  if (innerWins)
  {
    const double doubt = Ramp(inner.confidence, beyondDoubt, plain);
    blood.doubtMm = doubt * SpreadBetween(apartMm, outer.confidence, inner.confidence);
  }
  else
  {
    blood.doubtMm = SpreadBetween(apartMm, inner.confidence, std::min(plain, outer.confidence));
  }
  return blood;
}

std::vector<Outline> FitLumens(const Rays & rays, const BloodModel & blood, const Progress & progress)
{
  // The beam blurs the whole border alike, which no number of rays averages away: half of the axial resolution.
  constexpr double blurCells = 1.5;
  // A faint layer may be slow blood or soft plaque. A second fit, with the margin raised by this factor, shows how
  // much the radius depends on that choice.
  constexpr double bolderMargin = 1.4;
  // The confidence falls once the uncertainty is this share of the radius: at 15 %, a lumen is doubtful.
  constexpr double surestShare = 0.06;
  BloodModel bolder = blood;
  bolder.margin *= bolderMargin;
  const double driftCells = LumenDriftOf(rays, blood);
  const auto fit = [&](const BloodModel & model, std::size_t image)
  {
    const auto costsOf = [&](std::size_t other) { return LumenCostsOf(model.TissueIn(rays.RanksOf(other))); };
    Neighbours neighbours{ {}, driftCells };
    for (const std::size_t other : { image - 1, image + 1 })
    {
      if (other < rays.Count()) // before the first image, the number wraps around
      {
        neighbours.tissues.push_back(model.TissueIn(rays.RanksOf(other)));
      }
    }
    return LumenOf(rays, model.TissueIn(rays.RanksOf(image)), CoupledCosts(costsOf, image, rays.Count(), driftCells),
                   neighbours);
  };
  std::vector<Outline> lumens(rays.Count());
  ParallelFor(
    rays.Count(),
    [&](std::size_t image)
    {
      Outline & lumen = lumens[image];
      lumen = fit(blood, image);
      const Outline rival = fit(bolder, image);
      const double faintMm =
        SpreadBetween(rival.MeanRadiusMm() - lumen.MeanRadiusMm(), rival.confidence, lumen.confidence);
      lumen.uncertaintyMm =
        std::hypot(lumen.uncertaintyMm, blurCells * rays.CellMm(), std::max(faintMm, blood.doubtMm));
      lumen.confidence = std::min(lumen.confidence, surestShare * lumen.MeanRadiusMm() / lumen.uncertaintyMm);
    },
    progress);
  return lumens;
}
} // namespace sono::intravascular
