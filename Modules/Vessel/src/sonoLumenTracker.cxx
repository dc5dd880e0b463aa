#include "sonoLumenTracker.h"
#include "sonoArteryDetector.h"

namespace sono
{
namespace
{
using LumenTrack = std::vector<ImageLumens>;

/** 0 for lumens that coincide, and 1 for those that just touch. */
double SeparationOf(const RadialContour & a, const RadialContour & b)
{
  return (a.centreMm - b.centreMm).norm() / (a.RadiusMm() + b.RadiusMm());
}

RadialContour Joined(const ArteryImages & images, std::size_t image, const RadialContour & a, const RadialContour & b)
{
  return FitLumen(images, image,
                  RadialContour::Of(OutlineAround(std::array{ a.Corners(), b.Corners() }, RadialContour::rays)));
}

/** One way through the images. An oblong lumen is followed as two, which count as branches only if they part. */
class LumenFollower
{
public:
  LumenFollower(const ArteryImages & images, std::size_t start, const RadialContour & lumen, int way)
    : track(images.Count())
    , m_Images(images)
    , m_Way(way)
    , m_Seen{ Sighting{ lumen, start } }
  {
    track[start].lumens[0] = lumen;
    for (std::size_t image = start + way; image < images.Count() && (m_Seen[0] || m_Seen[1]); image += way)
    {
      Follow(image);
    }
    RejoinPairs();
  }

  LumenTrack track;

private:
  struct Sighting
  {
    RadialContour lumen;
    std::size_t image;
  };

  std::optional<RadialContour> Find(std::size_t image, const Sighting & seen, const RadialContour * other) const
  {
    const auto plausible = [&](const RadialContour & lumen)
    {
      const double mayChangeMm = 0.5 + 0.2 * seen.lumen.RadiusMm() +
                                 0.7 * std::abs(m_Images.PositionMm(image) - m_Images.PositionMm(seen.image));
      // A lumen that is narrower than the beam vanishes, and the dark spots of the plaque must not pass for it.
      const bool wasNarrow = seen.lumen.RadiusMm() < 0.9 && seen.lumen.confidence >= 0.6;
      return lumen.confidence >= (wasNarrow ? 0.6 : leastLumenConfidence) &&
             std::abs(lumen.RadiusMm() - seen.lumen.RadiusMm()) < mayChangeMm &&
             m_Images.Extent().contains(lumen.centreMm) && !(m_Forked && other && other->Beyond(lumen.centreMm) < 0);
    };
    RadialContour expected = seen.lumen;
    expected.centreMm = m_Images.Carried(seen.lumen.centreMm, seen.image, image);
    auto lumen = FitLumen(m_Images, image, expected, other);
    // The frame may have slipped, or the lumen come out of a shadow elsewhere.
    if (!plausible(lumen) || lumen.confidence < 0.7 * seen.lumen.confidence)
    {
      const auto circle =
        DetectArtery(m_Images, image, { std::max(0.9, expected.RadiusMm()), 1.5, expected.centreMm, 3 });
      const auto again = circle.radiusMm > 0
                           ? FitLumen(m_Images, image, RadialContour::Circle(circle.centreMm, circle.radiusMm), other)
                           : lumen;
      lumen = plausible(again) && (!plausible(lumen) || again.confidence > lumen.confidence) ? again : lumen;
    }
    return plausible(lumen) ? std::optional(lumen) : std::nullopt;
  }

  void TryToSplit(std::size_t image, ImageLumens & found) const
  {
    const RadialContour whole = *found.lumens[0];
    const Vector2 elongation = whole.Elongation();
    if (elongation.norm() < 0.1)
    {
      return;
    }
    const Vector2 offset = 2 * elongation.norm() * whole.RadiusMm() *
                           DirectionAt(std::atan2(elongation.y(), elongation.x()) / (4 * std::numbers::pi));
    const double radiusMm = whole.RadiusMm() * (1 - elongation.norm());
    auto second = RadialContour::Circle(whole.centreMm - offset, radiusMm);
    const auto first = FitLumen(m_Images, image, RadialContour::Circle(whole.centreMm + offset, radiusMm), &second);
    second = FitLumen(m_Images, image, second, &first);
    if (std::min(first.confidence, second.confidence) > std::max(leastLumenConfidence, 0.6 * whole.confidence) &&
        SeparationOf(first, second) > 0.2)
    {
      found.lumens = { first, second };
    }
  }

  void Follow(std::size_t image)
  {
    constexpr double longestGapMm = 10;
    ImageLumens & found = track[image];
    auto & [first, second] = found.lumens;
    for (int which = 0; which < 2; ++which)
    {
      if (m_Seen[which] &&
          std::abs(m_Images.PositionMm(image) - m_Images.PositionMm(m_Seen[which]->image)) > longestGapMm)
      {
        m_Seen[which].reset();
      }
      const auto & other = m_Seen[1 - which];
      found.lumens[which] = m_Seen[which] ? Find(image, *m_Seen[which], other ? &other->lumen : nullptr) : std::nullopt;
    }
    if (!m_Forked && (first || second))
    {
      if (m_Seen[1] && (!first || !second || SeparationOf(*first, *second) < 0.15))
      {
        found.lumens = { Joined(m_Images, image, first.value_or(m_Seen[0]->lumen), second.value_or(m_Seen[1]->lumen)) };
        m_Seen[1].reset();
      }
      else if (!second)
      {
        TryToSplit(image, found);
      }
      if (first && second && SeparationOf(*first, *second) > 1.02)
      {
        MarkFork(image);
      }
    }
    found.forked = m_Forked;
    for (int which = 0; which < 2; ++which)
    {
      m_Seen[which] = found.lumens[which] ? Sighting{ *found.lumens[which], image } : m_Seen[which];
    }
  }

  void MarkFork(std::size_t image)
  {
    m_Forked = true;
    for (; image < track.size() && track[image].lumens[1] &&
           SeparationOf(*track[image].lumens[0], *track[image].lumens[1]) > 0.4;
         image -= m_Way)
    {
      track[image].forked = true;
    }
  }

  void RejoinPairs()
  {
    for (std::size_t image = 0; image < track.size(); ++image)
    {
      if (auto & [lumens, forked] = track[image]; !forked && lumens[1])
      {
        lumens = { Joined(m_Images, image, *lumens[0], *lumens[1]) };
      }
    }
  }

  const ArteryImages & m_Images;
  int m_Way;
  std::array<std::optional<Sighting>, 2> m_Seen;
  bool m_Forked = false;
};

double MeritOf(const LumenTrack & track)
{
  double merit = 0;
  for (const auto & found : track)
  {
    for (const auto & lumen : found.lumens)
    {
      merit += lumen ? lumen->confidence : 0;
    }
  }
  return merit;
}

auto ForkedImagesOf(const LumenTrack & track)
{
  return std::ranges::count_if(track, &ImageLumens::forked);
}

/** From a branch the other one is met only on the way back from the trunk, which may lie at either end. */
LumenTrack WithForkOnTheWayBack(const ArteryImages & images, LumenTrack whole, double leastConfidence, double marginMm)
{
  std::vector<std::size_t> clear;
  for (std::size_t image = 0; image < whole.size(); ++image)
  {
    if (whole[image].lumens[0] && whole[image].lumens[0]->confidence >= leastConfidence)
    {
      clear.push_back(image);
    }
  }
  const std::array endsMm{ images.PositionMm(clear.front()), images.PositionMm(clear.back()) };
  std::erase_if(clear,
                [&](std::size_t image)
                {
                  const double placeMm = images.PositionMm(image);
                  return std::min(std::abs(placeMm - endsMm[0]), std::abs(placeMm - endsMm[1])) < marginMm;
                });
  if (clear.empty())
  {
    return whole;
  }
  std::array<LumenTrack, 2> tracks;
  ParallelFor(2,
              [&](std::size_t way)
              {
                const std::size_t end = way == 0 ? clear.back() : clear.front();
                tracks[way] = LumenFollower(images, end, *whole[end].lumens[0], way == 0 ? -1 : 1).track;
                for (std::size_t image = 0; image < whole.size(); ++image)
                {
                  tracks[way][image] = (way == 0 ? image > end : image < end) ? whole[image] : tracks[way][image];
                }
              });
  for (const LumenTrack & track : tracks)
  {
    whole = ForkedImagesOf(track) > 0 && MeritOf(track) > MeritOf(whole) ? track : whole;
  }
  return whole;
}
} // namespace

std::vector<ImageLumens> TrackLumens(const ArteryImages & images, std::size_t start, const RadialContour & lumen,
                                     const Progress & progress)
{
  std::array<LumenTrack, 2> halves;
  ParallelFor(2, [&](std::size_t way) { halves[way] = LumenFollower(images, start, lumen, way == 0 ? -1 : 1).track; });
  progress(0.5);
  // An artery forks one way only.
  std::ranges::replace_if(halves[ForkedImagesOf(halves[0]) < ForkedImagesOf(halves[1]) ? 0 : 1], &ImageLumens::forked,
                          ImageLumens{});
  LumenTrack whole = halves[1];
  std::copy_n(halves[0].begin(), start, whole.begin());
  // The slanting end of a volume can part the lumen for a few images, which hides the true fork. Then start further in.
  for (const double marginMm : { 0.0, leastBranchMm })
  {
    if (ForkedImagesOf(whole) == 0)
    {
      whole = WithForkOnTheWayBack(images, whole, 0.7 * lumen.confidence, marginMm);
    }
  }
  return whole;
}
} // namespace sono
