#include "sonoArteryFinder.h"
#include "sonoUNet.h"

namespace sono
{
namespace
{
// As in Training/tasks.py.
constexpr double finderPixelMm = 0.36;
constexpr double usualRadiusPixels = 9;
constexpr int finderChannels = 2;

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
      const Eigen::Array4f mean =
        (Eigen::Array4f::Map(straight.At(column, row)) +
         Eigen::Array4f(1, -1, 1, 1) * Eigen::Array4f::Map(mirrored.At(straight.columns - 1 - column, row))) /
        2;
      const bool known = input.At(2 * column, 2 * row)[1] > 0;
      if (const double probability = ProbabilityOf(mean[0]); known && probability > leastSightingProbability)
      {
        const Vector2 centre = Vector2(2 * column + 0.5, 2 * row + 0.5) + usualRadiusPixels * Vector2(mean[1], mean[2]);
        votes.push_back(
          { image, window.PlaceOf(centre), usualRadiusPixels * pixelMm * std::exp(mean[3]), probability });
      }
    }
  }
  return votes;
}
} // namespace

std::vector<Sighting> SightArteries(const ArteryImages & images, std::size_t image)
{
  constexpr std::size_t mostSightings = 6;
  constexpr double agreeingShare = 0.35, sameShare = 0.75; // of the radius, between centres
  constexpr std::size_t coreCells = 4;                     // that the smallest artery's core covers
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
        probability += ++agreeing <= coreCells ? vote.probability / coreCells : 0;
      }
    }
    std::erase_if(votes, [&](const Sighting & vote)
                  { return (vote.centreMm - lead.centreMm).norm() <= sameShare * lead.radiusMm; });
    if (probability > leastSightingProbability)
    {
      sightings.push_back({ image, sums.hnormalized().head<2>(), sums.hnormalized()[2], probability });
    }
  }
  std::ranges::stable_sort(sightings, std::greater(), &Sighting::probability);
  return sightings;
}
} // namespace sono
