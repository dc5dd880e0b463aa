#include "sonoCatheterRing.h"
#include "sonoError.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
// Together they give each circle about two thousand samples.
constexpr int ringAngles = 90;
constexpr std::size_t ringFrames = 24;

// A circle's floor is the rank that all but this share of it exceeds. A wall that touches the ring leaves the floor
// beyond it dark, as long as this share of the angles and frames shows blood.
constexpr double ringFloorShare = 0.15;

// The floor of thousands of samples wavers by about 0.01 in rank. An echo must stand far above that.
constexpr double leastRingHeight = 0.12;

// Catheters are made from 1.5 to 9 French. The bounds serve only to judge doubtful circles.
constexpr double thinnestCatheterMm = 0.25;
constexpr double thickestCatheterMm = 1.5;

/** The greys on circles about the centre: a row for each radius, with the angles of one frame after another. They
 * are those of the nearest pixels, since a mean of greys would depend on the grey map. */
Plane CirclesOf(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm, double firstMm, double stepMm,
                int radii)
{
  const auto frames = SomeOf(sweep.UsableFrames(), ringFrames);
  Plane circles(ringAngles * static_cast<int>(frames.size()), radii, NAN);
  int column = 0;
  for (const std::size_t frame : frames)
  {
    const Plane picture = sweep.pixels->ReadGrey(frame);
    for (int angle = 0; angle < ringAngles; ++angle, ++column)
    {
      const Vector2 pixelsPerMm =
        (Eigen::Rotation2Dd(Radians(360.0 * angle / ringAngles)) * Vector2::UnitX()).cwiseQuotient(pixelSizeMm);
      for (int radius = 0; radius < radii; ++radius)
      {
        const Eigen::Array2i pixel = (centre + (firstMm + radius * stepMm) * pixelsPerMm).array().round().cast<int>();
        if (sweep.mask.Contains(pixel.x(), pixel.y()))
        {
          circles(column, radius) = picture(pixel.x(), pixel.y());
        }
      }
    }
  }
  return circles;
}

/** For each circle, the grey below which this share of it lies; NaN if it is all masked. */
std::vector<float> CircleQuantiles(const Plane & circles, double share)
{
  std::vector<float> quantiles(circles.rows, NAN), known;
  for (int radius = 0; radius < circles.rows; ++radius)
  {
    known.clear();
    std::copy_if(circles.Row(radius), circles.Row(radius) + circles.columns, std::back_inserter(known),
                 [](float grey) { return !std::isnan(grey); });
    if (!known.empty())
    {
      const auto chosen = known.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(known.size()));
      std::ranges::nth_element(known, chosen);
      quantiles[radius] = *chosen;
    }
  }
  return quantiles;
}

/** A run of circles that are bright all around, by their numbers. */
struct BrightBand
{
  int crest;
  int first; // the first and the last above half of its height
  int last;
  double halfHeight; // as a rank
};

/** From the centre outwards. A band ends within a circle that is half as large again, or it is the tissue. */
std::vector<BrightBand> BrightBandsOf(std::span<const float> floor)
{
  constexpr double reach = 1.5;
  constexpr int leastReach = 8; // circles; an edge spreads over some pixels however small the ring is
  const int count = static_cast<int>(floor.size());
  std::vector<BrightBand> bands;
  float trough = 0;
  for (int crest = 0; crest < count / 2; ++crest)
  {
    trough = std::min(trough, floor[crest]);
    const int end = std::min(count, static_cast<int>(reach * crest) + leastReach);
    float lowest = floor[crest];
    for (int next = crest + 1; next < end && floor[next] <= floor[crest]; ++next)
    {
      lowest = std::min(lowest, floor[next]);
    }
    if (floor[crest] - std::max(trough, lowest) < leastRingHeight)
    {
      continue;
    }
    BrightBand band{ crest, crest, crest, (floor[crest] + lowest) / 2 };
    while (floor[band.last + 1] > band.halfHeight)
    {
      ++band.last;
    }
    const int earliest = bands.empty() ? 0 : bands.back().last + 1;
    while (band.first > earliest && floor[band.first - 1] > band.halfHeight)
    {
      --band.first;
    }
    // Where rings merge, the last dip parts the outermost from the others.
    for (int dip = crest; dip < band.last; ++dip)
    {
      if (std::ranges::max(floor.subspan(dip, band.last + 1 - dip)) - floor[dip] >= leastRingHeight)
      {
        band.first = dip;
      }
    }
    bands.push_back(band);
    crest = band.last;
    trough = floor[crest];
  }
  return bands;
}

/** Whether its crest changes much less, to another frame and angle, than tissue of about its grey does. */
bool StandsStill(const Plane & circles, const BrightBand & band)
{
  constexpr int turn = 3;                // angles: 12 degrees, which is more than a grain of speckle
  constexpr double quietShare = 1.0 / 3; // a wall that touches the ring may disturb the rest of it
  constexpr double alikeShare = 0.15;    // of the tissue, nearest in grey
  constexpr double mostOfSpeckle = 0.4;  // speckle gives about 1, and the one real ring that was seen 0.1 to 0.25
  const int halfOfFrames = circles.columns / ringAngles / 2;
  const int shift = halfOfFrames * ringAngles + turn;
  const auto forPairsOn = [&](int radius, const auto & visit)
  {
    for (int column = 0; column < circles.columns; ++column)
    {
      const double one = circles(column, radius), other = circles((column + shift) % circles.columns, radius);
      if (!std::isnan(one + other))
      {
        visit((one + other) / 2, std::abs(one - other));
      }
    }
  };
  std::vector<double> greys, changes;
  forPairsOn(band.crest,
             [&](double grey, double change)
             {
               greys.push_back(grey);
               changes.push_back(change);
             });
  const double ringGrey = Median(greys), ringChange = Quantile(changes, quietShare);

  std::vector<std::pair<double, double>> tissue;
  for (int radius = band.last + 1; radius < circles.rows; ++radius)
  {
    forPairsOn(radius, [&](double grey, double change) { tissue.emplace_back(std::abs(grey - ringGrey), change); });
  }
  const auto alike = tissue.begin() + static_cast<std::ptrdiff_t>(alikeShare * static_cast<double>(tissue.size()));
  std::ranges::nth_element(tissue, alike);
  changes.clear();
  std::transform(tissue.begin(), alike, std::back_inserter(changes), [](const auto & pair) { return pair.second; });
  return ringChange <= mostOfSpeckle * Quantile(changes, quietShare);
}
} // namespace

std::optional<CatheterRing> FindCatheterRing(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm)
{
  constexpr int mostCircles = 400;     // bounds the time on large images
  constexpr double nextRingWithin = 2; // an echo of an echo lies at twice its radius
  constexpr double markPixels = 4;     // the radius of a dot or a small cross
  RequirePositive(pixelSizeMm.minCoeff(), "The pixel size");
  const double fieldMm = FieldRadiusMm(sweep, centre, pixelSizeMm);
  const double stepMm = std::max(pixelSizeMm.minCoeff() / 2, fieldMm / mostCircles);
  const Plane circles = CirclesOf(sweep, centre, pixelSizeMm, 0, stepMm, static_cast<int>(fieldMm / stepMm));
  const auto ranksAt = [&, ranks = GreyRanks(circles.values)](double share)
  {
    auto profile = CircleQuantiles(circles, share);
    std::ranges::transform(profile, profile.begin(), [&](float grey) { return std::isnan(grey) ? 0 : ranks.Of(grey); });
    return profile;
  };
  const auto floor = ranksAt(ringFloorShare), middle = ranksAt(0.5), ceiling = ranksAt(1 - ringFloorShare);

  std::optional<CatheterRing> ring;
  for (const BrightBand & band : BrightBandsOf(floor))
  {
    const CatheterRing candidate{ (band.first + band.last) / 2.0 * stepMm,
                                  (band.last + 0.5) * stepMm + pixelSizeMm.maxCoeff() };
    if ((band.last + 1) * stepMm < std::max(thinnestCatheterMm, markPixels * pixelSizeMm.maxCoeff()))
    {
      continue; // a mark that the scanner draws
    }
    // A ring that flickers is still no wall, if it has a catheter's size, and a wall of its brightness comes after it.
    const std::size_t twiceAsFar = std::min<std::size_t>(2 * band.last, middle.size() - 1);
    const float wall = std::ranges::max(std::span(middle).subspan(twiceAsFar));
    const bool beforeTheWall = !ring && candidate.surfaceMm <= thickestCatheterMm && wall > band.halfHeight &&
                               middle[band.crest] > wall - leastRingHeight;
    // A band far beyond the last ring is tissue, unless the gap between them is blank. Then that ring was only a mark
    // inside the catheter.
    bool tooFar = false;
    if (ring && candidate.surfaceMm > nextRingWithin * ring->edgeMm)
    {
      const double midway = (ring->edgeMm / stepMm + band.first) / 2;
      const auto gap = static_cast<std::size_t>(std::min<double>(midway, band.first));
      tooFar = ceiling[gap] - floor[gap] >= leastRingHeight;
    }
    if (tooFar || !(beforeTheWall || StandsStill(circles, band)))
    {
      break;
    }
    ring = candidate;
  }
  return ring;
}

CatheterRing FindCatheterDisc(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm)
{
  // Nearly all of a circle outside the disc is brighter than nearly all of one just inside. No wall is so centred.
  constexpr int radii = 60;
  constexpr double stepMm = thickestCatheterMm / radii;
  constexpr double edgePixels = 2; // over which the disc's edge is blurred
  const int blur = static_cast<int>(std::min<double>(std::ceil(edgePixels * pixelSizeMm.maxCoeff() / stepMm), radii));
  const Plane circles = CirclesOf(sweep, centre, pixelSizeMm, 0, stepMm, radii + blur);
  const auto floor = CircleQuantiles(circles, ringFloorShare), ceiling = CircleQuantiles(circles, 1 - ringFloorShare);
  CatheterRing disc;
  for (int radius = static_cast<int>(thinnestCatheterMm / stepMm) - 1; radius < radii; ++radius)
  {
    if (floor[radius + blur] > ceiling[radius])
    {
      disc = { radius * stepMm, (radius + blur) * stepMm };
    }
    else if (disc.edgeMm > 0)
    {
      break;
    }
  }
  return disc;
}

double BloodGreyBeside(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm,
                       const CatheterRing & ring)
{
  // The ring's faint tail ends within these circles, which reach to twice its radius.
  constexpr int radii = 16;
  constexpr double darkShare = 0.25; // the median of blood, if a wall takes half of the circle
  auto greys =
    CircleQuantiles(CirclesOf(sweep, centre, pixelSizeMm, ring.edgeMm, ring.edgeMm / radii, radii), darkShare);
  std::erase_if(greys, [](float grey) { return std::isnan(grey); });
  return greys.empty() ? 0 : std::ranges::min(greys);
}

GreyRanks::GreyRanks(std::vector<float> sample)
{
  // Finer steps than these would only slow the search.
  constexpr std::ptrdiff_t mostSteps = 1024;
  std::erase_if(sample, [](float grey) { return std::isnan(grey); });
  std::ranges::sort(sample);
  for (auto first = sample.begin(); first != sample.end();)
  {
    const auto last = first + std::min(std::ssize(sample) / mostSteps, sample.end() - first - 1);
    const auto end = std::upper_bound(last, sample.end(), *last);
    m_Greys.push_back(*last);
    m_Ranks.push_back(static_cast<float>(end - sample.begin()) / static_cast<float>(sample.size()));
    first = end;
  }
}

float GreyRanks::Of(float grey) const
{
  if (std::isnan(grey) || m_Ranks.empty())
  {
    return NAN;
  }
  return m_Ranks[std::lower_bound(m_Greys.begin(), m_Greys.end() - 1, grey) - m_Greys.begin()];
}
} // namespace sono
