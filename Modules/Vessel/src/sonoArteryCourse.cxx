#include "sonoArteryCourse.h"
#include "sonoStatistics.h"

#include <numeric>

namespace sono
{
namespace
{
/** 0 for vessels that coincide, and 1 for those that just touch. */
double SeparationOf(const Sighting & a, const Sighting & b)
{
  return (a.centreMm - b.centreMm).norm() / (a.radiusMm + b.radiusMm);
}

const Sighting * SightingIn(const Course & course, std::size_t image)
{
  const auto found = std::ranges::lower_bound(course, image, {}, &Sighting::image);
  return found != course.end() && found->image == image ? &*found : nullptr;
}

double EvidenceOf(const Course & course)
{
  return std::accumulate(course.begin(), course.end(), 0.0,
                         [](double sum, const Sighting & sighting) { return sum + sighting.probability; });
}

/** Finds chains by dynamic programming. A chain's score is a log-likelihood: each sighting adds its odds against a
 * faint one's, and each link takes off the unlikeliness of its step. */
class CourseSearch
{
public:
  /** The score that a chain gets for starting at a sighting, and for passing it. -INFINITY forbids. */
  using Score = std::function<double(const Sighting &)>;

  CourseSearch(const ArteryImages & images, std::vector<std::vector<Sighting>> sightings)
    : m_Images(images)
    , m_Sightings(std::move(sightings))
  {
    // Frames without poses, or with poor ones, slip against each other. The sweep itself tells by how much.
    std::vector<double> slipsMm;
    for (std::size_t image = 1; image < m_Sightings.size(); ++image)
    {
      if (!m_Sightings[image - 1].empty() && !m_Sightings[image].empty())
      {
        slipsMm.push_back(NearestMm(m_Sightings[image - 1].front(), image));
      }
    }
    m_SlipMm = Median(slipsMm);
  }

  Course Best(bool backwards, const Score & start, const Score & pass) const
  {
    constexpr double longestGapMm = 12;         // a long shadow
    constexpr std::size_t mostLinksTried = 600; // bounds the work where the probe rests
    struct Chain
    {
      const Sighting * last;
      double score;
      std::optional<std::size_t> before;
    };
    std::vector<Chain> chains;
    for (std::size_t turn = 0; turn < m_Sightings.size(); ++turn)
    {
      const std::size_t image = backwards ? m_Sightings.size() - 1 - turn : turn;
      const std::size_t earlier = chains.size();
      for (const Sighting & sighting : m_Sightings[image])
      {
        Chain chain{ &sighting, start(sighting), std::nullopt };
        for (std::size_t i = earlier; i-- > 0 && earlier - i <= mostLinksTried &&
                                      WayMm(*chains[i].last, sighting) < longestGapMm * m_Images.Scale();)
        {
          if (chains[i].score > chain.score)
          {
            const double score = chains[i].score - CostOfLink(*chains[i].last, sighting);
            chain = score > chain.score ? Chain{ &sighting, score, i } : chain;
          }
        }
        chain.score += pass(sighting);
        if (std::isfinite(chain.score))
        {
          chains.push_back(chain);
        }
      }
    }
    Course course;
    const auto best = std::ranges::max_element(chains, {}, &Chain::score);
    for (auto at = best != chains.end() ? std::optional<std::size_t>(best - chains.begin()) : std::nullopt; at;
         at = chains[*at].before)
    {
      course.push_back(*chains[*at].last);
    }
    std::ranges::sort(course, {}, &Sighting::image);
    return course;
  }

private:
  double WayMm(const Sighting & a, const Sighting & b) const
  {
    return std::abs(m_Images.PositionMm(a.image) - m_Images.PositionMm(b.image));
  }

  /** To the nearest sighting of another image that is no mere trace beside this one. */
  double NearestMm(const Sighting & sighting, std::size_t image) const
  {
    constexpr double traceShare = 0.2;
    const Vector2 placeMm = m_Images.Carried(sighting.centreMm, sighting.image, image);
    double nearestMm = INFINITY;
    for (const Sighting & other : m_Sightings[image])
    {
      nearestMm = other.probability > traceShare * sighting.probability
                    ? std::min(nearestMm, (other.centreMm - placeMm).norm())
                    : nearestMm;
    }
    return nearestMm;
  }

  /** Steps and changes of size have exponential distributions, whose tails allow for a jerk of the hand. */
  double CostOfLink(const Sighting & a, const Sighting & b) const
  {
    constexpr double centreErrorShare = 0.1, radiusErrorShare = 0.15; // of the radius: what the finder errs by
    constexpr double usualSlope = 0.35;                               // of an artery against the sweep
    const double stepMm = (m_Images.Carried(a.centreMm, a.image, b.image) - b.centreMm).norm();
    const double radiusMm = std::max(a.radiusMm, b.radiusMm);
    // Two vessels that both images show do not turn into each other.
    if (stepMm > radiusMm && stepMm > radiusMm + std::min(NearestMm(a, b.image), NearestMm(b, a.image)))
    {
      return INFINITY;
    }
    const double usualMm = centreErrorShare * radiusMm + usualSlope * WayMm(a, b) + m_SlipMm;
    const double leastMm = centreErrorShare * radiusMm + m_SlipMm;
    return stepMm / usualMm + std::log(usualMm / leastMm) +
           std::abs(std::log(a.radiusMm / b.radiusMm)) / radiusErrorShare;
  }

  const ArteryImages & m_Images;
  std::vector<std::vector<Sighting>> m_Sightings;
  double m_SlipMm;
};

double OddsOf(const Sighting & sighting, double evenProbability)
{
  return std::log(sighting.probability / evenProbability);
}

/** Half or twice the usual size counts as one standard deviation. That decides between two that are equally clear. */
double OddsOfSize(const Sighting & sighting, const ArteryImages & images)
{
  return -std::pow(std::log2(sighting.radiusMm / (images.Scale() * ArteryImages::learntRadiusMm)), 2) / 2;
}

bool IsOn(const Course & course, const Sighting & sighting)
{
  const Sighting * own = SightingIn(course, sighting.image);
  return own && own->centreMm == sighting.centreMm;
}

/** A branch starts within the artery, which a vein beside it does not. It needs clearer sightings than the artery. */
void SplitAtFork(const ArteryImages & images, const CourseSearch & search, ArteryCourses & courses)
{
  constexpr double overlapping = 0.9, evenProbability = 0.1;
  const Course whole = courses.parts[0];
  const auto start = [&](const Sighting & sighting)
  {
    const Sighting * own = SightingIn(whole, sighting.image);
    return own && SeparationOf(*own, sighting) < overlapping ? 0 : -HUGE_VAL;
  };
  const auto pass = [&](const Sighting & sighting)
  { return IsOn(whole, sighting) ? -HUGE_VAL : OddsOf(sighting, evenProbability); };
  const auto partingOf = [&](const Sighting & sighting)
  {
    const auto nearest = std::ranges::lower_bound(whole.begin(), whole.end() - 1, sighting.image, {}, &Sighting::image);
    return SeparationOf(*nearest, sighting);
  };
  for (const bool backwards : { false, true })
  {
    const Course branch = search.Best(backwards, start, pass);
    if (branch.size() < 3 || EvidenceOf(branch) <= std::max(EvidenceOf(courses.parts[2]), branch.size() / 2.0) ||
        images.PositionMm(branch.back().image) - images.PositionMm(branch.front().image) < leastBranchMm)
    {
      continue;
    }
    const Sighting & root = backwards ? branch.back() : branch.front();
    if (partingOf(backwards ? branch.front() : branch.back()) > partingOf(root))
    {
      courses.parts = { Course(), Course(), branch };
      for (const Sighting & sighting : whole)
      {
        courses.parts[(backwards ? sighting.image > root.image : sighting.image < root.image) ? 0 : 1].push_back(
          sighting);
      }
    }
  }
}
} // namespace

ArteryCourses ChooseCourses(const ArteryImages & images, std::vector<std::vector<Sighting>> sightings,
                            const std::optional<Sighting> & seed)
{
  constexpr double certain = 1e6;    // outweighs any chain
  constexpr double rivalShare = 0.6; // of the artery's evidence
  if (seed)
  {
    std::erase_if(sightings[seed->image], [&](const Sighting & other) { return other.centreMm == seed->centreMm; });
    sightings[seed->image].insert(sightings[seed->image].begin(), *seed);
  }
  const CourseSearch search(images, std::move(sightings));
  const auto anywhere = [](const Sighting &) { return 0.0; };
  const Course seeded = seed ? Course{ *seed } : Course();
  const Course whole = search.Best(false, anywhere,
                                   [&](const Sighting & sighting)
                                   {
                                     return IsOn(seeded, sighting) ? certain
                                                                   : OddsOf(sighting, leastSightingProbability) +
                                                                       OddsOfSize(sighting, images);
                                   });
  ArteryCourses courses{ { whole }, 0, std::nullopt };
  if (whole.empty())
  {
    return courses;
  }
  // Plaque and shadow hide an artery in places, so its clearer half counts.
  std::vector<double> probabilities;
  std::ranges::transform(whole, std::back_inserter(probabilities), &Sighting::probability);
  courses.probability = seed ? 1 : Quantile(probabilities, 0.75);
  SplitAtFork(images, search, courses);

  const Course other = search.Best(false, anywhere,
                                   [&](const Sighting & sighting)
                                   {
                                     const bool taken = IsOn(whole, sighting) || IsOn(courses.parts[2], sighting);
                                     return taken ? -HUGE_VAL : OddsOf(sighting, leastSightingProbability);
                                   });
  if (!seed && EvidenceOf(other) > rivalShare * EvidenceOf(whole))
  {
    courses.rival = std::ranges::max(other, {}, &Sighting::probability);
  }
  return courses;
}
} // namespace sono
