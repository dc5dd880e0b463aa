#include "sonoPassComparison.h"

#include "sonoRandom.h"

namespace sono
{
namespace
{
// Some speckles and a vessel's wall fit into a block, and some dozens of blocks into an overlap.
constexpr double blocksAcrossImage = 14;

struct PlacedSlices
{
  std::vector<Eigen::Affine3f> toWorld;
  std::vector<Eigen::Affine3f> toLocal;
  Eigen::Matrix<float, Eigen::Dynamic, 4> planes; // give the distance of a point from each

  PlacedSlices(const std::vector<ThickSlice> & slices, const PoseOfFrame & poseOf)
    : planes(slices.size(), 4)
  {
    for (const ThickSlice & slice : slices)
    {
      const Pose pose = WithNormalColumn(poseOf(*slice.frame)) * slice.localToImage;
      toLocal.push_back(pose.inverse().cast<float>());
      planes.row(std::ssize(toWorld)) = toLocal.back().matrix().row(2);
      toWorld.push_back(pose.cast<float>());
    }
  }
};

/** Scales each pass's values to a mean square of 1 within each pair of passes, since their contrasts differ. */
void ScaleByOverlap(std::span<PassMatch> matches, const std::vector<ThickSlice> & slices)
{
  const auto pairOf = [&](const PassMatch & match)
  { return std::pair(slices[match.slices[0]].frame->pass, slices[match.slices[1]].frame->pass); };
  // Probes come pair by pair. One that was not found has values of 0, and may count with any pair.
  auto first = std::ranges::find_if(matches, &PassMatch::isFound);
  while (first != matches.end())
  {
    const auto end = std::find_if(
      first, matches.end(), [&](const PassMatch & match) { return match.isFound && pairOf(match) != pairOf(*first); });
    for (const int side : { 0, 1 })
    {
      double squares = 1e-12;
      double count = 0;
      for (const PassMatch & match : std::span(first, end))
      {
        squares += match.values[side] * match.values[side];
        count += match.isFound ? 1 : 0;
      }
      const auto factor = static_cast<float>(std::sqrt(count / squares));
      for (PassMatch & match : std::span(first, end))
      {
        match.values[side] *= factor;
        match.slopes[side] *= factor;
      }
    }
    first = end;
  }
}
} // namespace

PassComparison::PassComparison(const Passes & passes, const PassImages & images, int level, const PoseOfFrame & poseOf,
                               std::size_t probes)
  : m_SigmaMm(std::ldexp(images.PixelMm(), level))
  , m_Starts{ 0 }
{
  std::size_t pairs = 0;
  for (auto & slices : images.Slices(level, poseOf))
  {
    pairs += passes.All()[m_Starts.size() - 1].partners.size();
    std::ranges::move(slices, std::back_inserter(m_Slices));
    m_Starts.push_back(m_Slices.size());
  }
  constexpr std::size_t fewestProbesOfPair = 1500; // a partial overlap then still has some hundreds of matches
  const double blockMm = passes.SizeMm() / blocksAcrossImage;
  const PlacedSlices placed(m_Slices, poseOf);
  Random random(1, level);
  for (std::size_t pass = 0; pass < passes.All().size(); ++pass)
  {
    for (const std::size_t partner : passes.All()[pass].partners)
    {
      const std::size_t count = std::max(probes / pairs, fewestProbesOfPair);
      for (std::size_t i = 0; i < count; ++i)
      {
        const std::size_t index = m_Starts[pass] + i * (m_Starts[pass + 1] - m_Starts[pass]) / count;
        const ThickSlice & slice = m_Slices[index];
        const int column = static_cast<int>(random.Uniform(0, slice.detail.columns));
        const int row = static_cast<int>(random.Uniform(0, slice.detail.rows));
        const Eigen::Array2f placeMm = slice.firstMm + Eigen::Array2i(column, row).cast<float>() * slice.pixelMm;
        const Eigen::Vector3f localMm(placeMm.x(), placeMm.y(), 0);
        const Eigen::Array3d cell = ((placed.toWorld[index] * localMm).cast<double>() / blockMm).array().floor();
        if (slice.detail(column, row).allFinite())
        {
          const auto whole = cell.cast<std::int64_t>().eval();
          m_Probes.push_back(
            { index, partner, localMm, slice.detail(column, row), Hash(1, whole.x(), whole.y(), whole.z()) });
        }
      }
    }
  }
}

std::vector<PassMatch> PassComparison::Match(const PoseOfFrame & poseOf, std::span<const PassProbe> probes) const
{
  const PlacedSlices placed(m_Slices, poseOf);
  const PassMatch none{ .slopes = { Eigen::Vector3f::Zero(), Eigen::Vector3f::Zero() } };
  std::vector<PassMatch> matches(probes.size(), none);
  const auto matchRange = [&](std::size_t first, std::size_t end)
  {
    Eigen::ArrayXf distances;
    for (std::size_t i = first; i < end; ++i)
    {
      const PassProbe & probe = probes[i];
      const Eigen::Vector3f world = placed.toWorld[probe.slice] * probe.localMm;
      const std::size_t start = m_Starts[probe.partner];
      const auto planes = placed.planes.middleRows(start, m_Starts[probe.partner + 1] - start).array();
      distances =
        (planes.col(0) * world.x() + planes.col(1) * world.y() + planes.col(2) * world.z() + planes.col(3)).abs();
      // The nearest slice's slope carries its value up to a standard deviation far.
      auto nearestMm = static_cast<float>(m_SigmaMm);
      if (!(distances.minCoeff() < nearestMm))
      {
        continue;
      }
      for (Eigen::Index offset = 0; offset < distances.size(); ++offset)
      {
        if (distances[offset] >= nearestMm)
        {
          continue;
        }
        const std::size_t other = start + offset;
        const Eigen::Vector3f local = placed.toLocal[other] * world;
        const Eigen::Array4f there = m_Slices[other].At(local.head<2>());
        if (!std::isnan(there.sum()))
        {
          nearestMm = distances[offset];
          const float value = there[0] + local.z() * there[3];
          const Eigen::Vector3f ownSlope = placed.toWorld[probe.slice].linear() * probe.detail.tail<3>().matrix();
          const Eigen::Vector3f otherSlope = placed.toWorld[other].linear() * there.tail<3>().matrix();
          matches[i] = { .isFound = true,
                         .slices = { probe.slice, other },
                         .values = { probe.detail[0], value },
                         .slopes = { ownSlope, otherSlope },
                         .placeMm = world };
        }
      }
    }
  };
  constexpr std::size_t probesPerTask = 2048;
  ParallelForRanges(probes.size(), probesPerTask, matchRange);
  ScaleByOverlap(matches, m_Slices);
  return matches;
}

PairMoments MomentsOfMatches(std::span<const PassProbe> probes, std::span<const PassMatch> matches,
                             const ProbeChoice & isChosen)
{
  PairMoments moments;
  for (std::size_t i = 0; i < probes.size(); ++i)
  {
    if (matches[i].isFound && isChosen(probes[i]))
    {
      moments.Add(matches[i].values[0], matches[i].values[1]);
    }
  }
  return moments;
}

Agreement CompareMatches(std::span<const PassProbe> probes, std::span<const PassMatch> before,
                         std::span<const PassMatch> after, const ProbeChoice & isChosen)
{
  const auto lossOf = [](const PassMatch & match)
  { return std::log1p(std::pow(match.values[0] - match.values[1], 2)); };
  std::map<std::uint64_t, double> gains;
  PairMoments first, second;
  for (std::size_t i = 0; i < probes.size(); ++i)
  {
    if (before[i].isFound && after[i].isFound && isChosen(probes[i]))
    {
      first.Add(before[i].values[0], before[i].values[1]);
      second.Add(after[i].values[0], after[i].values[1]);
      gains[probes[i].block] += lossOf(before[i]) - lossOf(after[i]);
    }
  }
  // If the correction were no better, each block's gain would be as likely to have the other sign.
  constexpr double leastStandardErrors = 2;
  constexpr double leastGain = 0.002; // of the correlation. Images without noise make any gain look certain.
  double sum = 0, squares = 0;
  for (const auto & [block, gain] : gains)
  {
    sum += gain;
    squares += gain * gain;
  }
  const bool isSignificant = sum > leastStandardErrors * std::sqrt(squares);
  const bool isWorthIt = second.Correlation() > first.Correlation() + leastGain;
  return { .before = first.Correlation(), .after = second.Correlation(), .isBetter = isSignificant && isWorthIt };
}
} // namespace sono
