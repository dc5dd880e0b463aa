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

/** Finds chains of sightings by dynamic programming (the Viterbi algorithm). A chain's score is a log-likelihood: each
 * sighting adds its log-odds, and each link subtracts the negative log-likelihood of its step. */
class CourseSearch
{
public:
  /** The score that a chain gets for starting at a sighting, and for passing it. -INFINITY forbids. */
  using Score = std::function<double(const Sighting &)>;

  CourseSearch(const ArteryImages & images, std::vector<std::vector<Sighting>> sightings)
    : m_Images(images)
    , m_Sightings(std::move(sightings))
  {
    // Frames without poses, or with poor ones, slip against each other. The median step of the likeliest sighting
    // from one image to the next estimates by how much.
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
    std::vector<Chain> chains;
    for (std::size_t turn = 0; turn < m_Sightings.size(); ++turn)
    {
      const std::size_t image = backwards ? m_Sightings.size() - 1 - turn : turn;
      const std::size_t earlier = chains.size();
      for (const Sighting & sighting : m_Sightings[image])
      {
        Chain chain = BestChainTo(sighting, start(sighting), std::span(chains).first(earlier));
        chain.score += pass(sighting);
        if (std::isfinite(chain.score))
        {
          chains.push_back(chain);
        }
      }
    }
    return BestCourseOf(chains);
  }

private:
  struct Chain
  {
    const Sighting * last;
    double score;
    std::optional<std::size_t> before; // the chain that this one continues
  };

  /** Either starts at the sighting, or continues one of the chains that end in earlier images. */
  Chain BestChainTo(const Sighting & sighting, double startScore, std::span<const Chain> earlier) const
  {
    constexpr double longestGapMm = 12;         // chosen to bridge the shadow of a long calcified plaque
    constexpr std::size_t mostLinksTried = 600; // bounds the work where the probe rests
    Chain best{ &sighting, startScore, std::nullopt };
    for (std::size_t back = 1; back <= std::min(earlier.size(), mostLinksTried); ++back)
    {
      const std::size_t index = earlier.size() - back;
      const Chain & chain = earlier[index];
      const bool isInReach = WayMm(*chain.last, sighting) < longestGapMm * m_Images.Scale();
      if (!isInReach)
      {
        break;
      }
      // A link never adds to the score, so its cost is needed only for a chain that is ahead.
      if (chain.score > best.score)
      {
        const double score = chain.score - CostOfLink(*chain.last, sighting);
        if (score > best.score)
        {
          best = { &sighting, score, index };
        }
      }
    }
    return best;
  }

  static Course BestCourseOf(const std::vector<Chain> & chains)
  {
    Course course;
    if (chains.empty())
    {
      return course;
    }
    const std::size_t best = std::ranges::max_element(chains, {}, &Chain::score) - chains.begin();
    for (std::optional<std::size_t> at = best; at; at = chains[*at].before)
    {
      course.push_back(*chains[*at].last);
    }
    std::ranges::sort(course, {}, &Sighting::image);
    return course;
  }

  double WayMm(const Sighting & a, const Sighting & b) const
  {
    return std::abs(m_Images.PositionMm(a.image) - m_Images.PositionMm(b.image));
  }

  /** The distance to the nearest sighting in another image. Those that are much fainter than this one are ignored. */
  double NearestMm(const Sighting & sighting, std::size_t image) const
  {
    constexpr double faintShare = 0.2; // of this sighting's probability
    const Vector2 placeMm = m_Images.Carried(sighting.centreMm, sighting.image, image);
    double nearestMm = INFINITY;
    for (const Sighting & other : m_Sightings[image])
    {
      if (other.probability > faintShare * sighting.probability)
      {
        nearestMm = std::min(nearestMm, (other.centreMm - placeMm).norm());
      }
    }
    return nearestMm;
  }

  /** Steps and changes of size have exponential distributions, whose tails allow for a jerk of the hand. */
  double CostOfLink(const Sighting & a, const Sighting & b) const
  {
    constexpr double centreErrorShare = 0.1, radiusErrorShare = 0.15; // the finder's usual errors, over the radius
    constexpr double usualSlope = 0.35; // mm sideways for each mm along the sweep: an artery at about 20 degrees to it
    const double stepMm = (m_Images.Carried(a.centreMm, a.image, b.image) - b.centreMm).norm();
    const double radiusMm = std::max(a.radiusMm, b.radiusMm);
    // A long step is a jump to another vessel if one of the two has a much nearer sighting in the other's image.
    if (stepMm > radiusMm && stepMm > radiusMm + std::min(NearestMm(a, b.image), NearestMm(b, a.image)))
    {
      return INFINITY;
    }
    const double usualMm = centreErrorShare * radiusMm + usualSlope * WayMm(a, b) + m_SlipMm;
    const double leastMm = centreErrorShare * radiusMm + m_SlipMm;
    const double costOfStep = stepMm / usualMm + std::log(usualMm / leastMm);
    const double costOfGrowth = std::abs(std::log(a.radiusMm / b.radiusMm)) / radiusErrorShare;
    return costOfStep + costOfGrowth;
  }

  const ArteryImages & m_Images;
  std::vector<std::vector<Sighting>> m_Sightings;
  double m_SlipMm;
};

/** A sighting of `evenProbability` neither helps nor harms a chain. */
double OddsOf(const Sighting & sighting, double evenProbability)
{
  return std::log(sighting.probability / evenProbability);
}

/** Half or twice the usual size counts as one standard deviation. That decides between two that are equally clear. */
double OddsOfSize(const Sighting & sighting, const ArteryImages & images)
{
  const double usualRadiusMm = images.Scale() * ArteryImages::learntRadiusMm;
  const double deviations = std::log2(sighting.radiusMm / usualRadiusMm);
  return -std::pow(deviations, 2) / 2;
}

bool IsOn(const Course & course, const Sighting & sighting)
{
  const Sighting * own = SightingIn(course, sighting.image);
  return own && own->centreMm == sighting.centreMm;
}

/** Whether a chain is long and clear enough for a branch, and has more evidence than the one that was found before. */
bool IsBetterBranch(const ArteryImages & images, const Course & branch, const Course & before)
{
  if (branch.size() < fewestBranchImages)
  {
    return false;
  }
  constexpr double leastMeanProbability = 0.5; // more likely an artery than not
  const double neededEvidence = std::max(EvidenceOf(before), leastMeanProbability * branch.size());
  const double lengthMm = images.PositionMm(branch.back().image) - images.PositionMm(branch.front().image);
  return EvidenceOf(branch) > neededEvidence && lengthMm >= leastBranchMm;
}

/** Looks for a second branch in both directions. It must start within the artery, which a vein beside that does not,
 * and end further from it than it starts. */
void SplitAtFork(const ArteryImages & images, const CourseSearch & search, ArteryCourses & courses)
{
  constexpr double overlapping = 0.9;     // a separation just short of touching
  constexpr double evenProbability = 0.1; // above leastSightingProbability: a branch needs clearer sightings
  const Course whole = courses.parts[trunkPart];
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
    if (!IsBetterBranch(images, branch, courses.parts[secondBranchPart]))
    {
      continue;
    }
    const Sighting & root = backwards ? branch.back() : branch.front();
    const Sighting & tip = backwards ? branch.front() : branch.back();
    if (partingOf(tip) > partingOf(root))
    {
      courses.parts = { Course(), Course(), branch };
      for (const Sighting & sighting : whole)
      {
        const bool isBeforeFork = backwards ? sighting.image > root.image : sighting.image < root.image;
        courses.parts[isBeforeFork ? trunkPart : firstBranchPart].push_back(sighting);
      }
    }
  }
}
} // namespace

ArteryCourses ChooseCourses(const ArteryImages & images, std::vector<std::vector<Sighting>> sightings,
                            const std::optional<Sighting> & seed)
{
  constexpr double certain = 1e6;    // the seed's score, which outweighs any chain
  constexpr double rivalShare = 0.6; // of the artery's evidence, from which another vessel is worth a warning
  if (seed)
  {
    std::erase_if(sightings[seed->image], [&](const Sighting & other) { return other.centreMm == seed->centreMm; });
    sightings[seed->image].insert(sightings[seed->image].begin(), *seed);
  }
  const CourseSearch search(images, std::move(sightings));
  const auto anywhere = [](const Sighting &) { return 0.0; };
  const Course seeded = seed ? Course{ *seed } : Course();
  const auto asArtery = [&](const Sighting & sighting)
  {
    if (IsOn(seeded, sighting))
    {
      return certain;
    }
    return OddsOf(sighting, leastSightingProbability) + OddsOfSize(sighting, images);
  };
  const Course whole = search.Best(false, anywhere, asArtery);
  ArteryCourses courses{ { whole }, 0, std::nullopt };
  if (whole.empty())
  {
    return courses;
  }
  // Plaque and shadow hide an artery in places, so the median of its clearer half counts.
  constexpr double upperQuartile = 0.75;
  std::vector<double> probabilities;
  std::ranges::transform(whole, std::back_inserter(probabilities), &Sighting::probability);
  courses.probability = seed ? 1 : Quantile(probabilities, upperQuartile);
  SplitAtFork(images, search, courses);

  const auto asRival = [&](const Sighting & sighting)
  {
    const bool taken = IsOn(whole, sighting) || IsOn(courses.parts[secondBranchPart], sighting);
    return taken ? -HUGE_VAL : OddsOf(sighting, leastSightingProbability);
  };
  const Course other = search.Best(false, anywhere, asRival);
  if (!seed && EvidenceOf(other) > rivalShare * EvidenceOf(whole))
  {
    courses.rival = std::ranges::max(other, {}, &Sighting::probability);
  }
  return courses;
}
} // namespace sono
