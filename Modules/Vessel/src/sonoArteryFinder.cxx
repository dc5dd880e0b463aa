#include "sonoArteryFinder.h"
#include "sonoUNet.h"

namespace sono
{
namespace
{
// The finder was trained with these: see Training/tasks.py.
constexpr double finderPixelMm = 0.36;
constexpr double usualRadiusPixels = 9; // the unit in which it gives offsets and radii
constexpr int finderChannels = 2;       // the greys' scores, and where they are known

/** Each cell of 2 x 2 pixels tells whether it lies in an artery's core, and votes for its centre and radius. */
std::vector<Sighting> VotesIn(const ArteryImages & images, std::size_t image)
{
  static const UNet network(finderWeights);
  const double pixelMm = finderPixelMm * images.Scale();
  const Eigen::Array2i units = (images.Extent().sizes().array() / (pixelMm * UNet::sideUnit)).ceil().cast<int>();
  const ImageWindow window{ images.Extent().center(), pixelMm, UNet::sideUnit * units };
  const FeatureMaps input = images.Cut(image, window, finderChannels);
  const FeatureMaps straight = network.Run(input);
  const FeatureMaps mirrored = network.Run(Mirrored(input));

  std::vector<Sighting> votes;
  for (int row = 0; row < straight.rows; ++row)
  {
    for (int column = 0; column < straight.columns; ++column)
    {
      // The outputs are the log-odds, the offset to the centre in x and y, and the logarithm of the radius.
      const Eigen::Array4f unmirror(1, -1, 1, 1);
      const auto ofStraight = Eigen::Array4f::Map(straight.At(column, row));
      const auto ofMirrored = Eigen::Array4f::Map(mirrored.At(straight.columns - 1 - column, row));
      const Eigen::Array4f mean = (ofStraight + unmirror * ofMirrored) / 2;
      const double probability = ProbabilityOf(mean[0]);
      const bool known = input.At(2 * column, 2 * row)[1] > 0;
      if (known && probability > leastSightingProbability)
      {
        const Vector2 cellMiddle(2 * column + 0.5, 2 * row + 0.5);
        const Vector2 centre = cellMiddle + usualRadiusPixels * Vector2(mean[1], mean[2]);
        const double radiusMm = usualRadiusPixels * pixelMm * std::exp(mean[3]);
        votes.push_back({ image, window.PlaceOf(centre), radiusMm, probability });
      }
    }
  }
  return votes;
}
} // namespace

std::vector<Sighting> SightArteries(const ArteryImages & images, std::size_t image)
{
  // Non-maximum suppression. Votes near the strongest are averaged, and those a little further off are discarded as
  // votes for the same vessel. Both distances are shares of its radius.
  constexpr double agreeingShare = 0.35, sameShare = 0.75;
  constexpr std::size_t mostSightings = 6; // room for both branches, the jugular vein and a few false ones
  // The smallest artery's core covers this many cells, so a sighting's probability is the mean of as many votes.
  constexpr std::size_t coreCells = 4;
  auto votes = VotesIn(images, image);
  std::ranges::stable_sort(votes, std::greater(), &Sighting::probability);
  std::vector<Sighting> sightings;
  while (!votes.empty() && sightings.size() < mostSightings)
  {
    const Sighting lead = votes.front();
    Eigen::Vector4d sums = Eigen::Vector4d::Zero();
    double probability = 0;
    std::size_t agreeing = 0;
    for (const Sighting & vote : votes)
    {
      if ((vote.centreMm - lead.centreMm).norm() <= agreeingShare * lead.radiusMm)
      {
        sums += vote.probability * Eigen::Vector4d(vote.centreMm.x(), vote.centreMm.y(), vote.radiusMm, 1);
        ++agreeing;
        if (agreeing <= coreCells)
        {
          probability += vote.probability / coreCells;
        }
      }
    }
    std::erase_if(votes, [&](const Sighting & vote)
                  { return (vote.centreMm - lead.centreMm).norm() <= sameShare * lead.radiusMm; });
    if (probability > leastSightingProbability)
    {
      const Vector3 centreAndRadiusMm = sums.hnormalized(); // the weighted means
      sightings.push_back({ image, centreAndRadiusMm.head<2>(), centreAndRadiusMm[2], probability });
    }
  }
  std::ranges::stable_sort(sightings, std::greater(), &Sighting::probability);
  return sightings;
}
} // namespace sono
