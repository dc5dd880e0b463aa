#include "sonoBranchDoubts.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** About the thickness of the beam. Frames that are closer show the same tissue. */
constexpr double neighbourhoodMm = 0.7;

/** Whether the narrowest place is a stenosis that may be tighter than it looks: the contours end there, have a gap or
 * are doubtful, or the lumen is narrower than a beam can show. */
bool IsUnseenStenosis(const std::vector<VesselSlice> & slices, const std::vector<double> & diametersMm,
                      std::ptrdiff_t at)
{
  constexpr double narrowestSeenMm = 0.9;                     // about the beam's thickness
  constexpr std::ptrdiff_t slicesBefore = 2, slicesAfter = 3; // around the narrowest, which must all be seen well
  constexpr double leastGapMm = 1, gapInSteps = 2.5;          // one missing contour is no gap, and two are
  constexpr double healthyQuantile = 0.9;                     // of the branch's diameters
  constexpr double stenosedShare = 0.5;                       // of the healthy diameter: a stenosis of 50 %
  std::vector<double> stepsMm;                                // from the slice before
  stepsMm.reserve(slices.size());
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    stepsMm.push_back(i > 0 ? slices[i].positionMm - slices[i - 1].positionMm : 0);
  }
  const double longestStepMm = std::max(leastGapMm, gapInSteps * Median(stepsMm));
  const bool isInLastTwo = at + 2 >= std::ssize(slices);
  const bool isFound = slices[at].confidence.has_value();
  bool unseen = isInLastTwo || (isFound && diametersMm[at] < narrowestSeenMm);
  const std::ptrdiff_t end = std::min(at + slicesAfter + 1, std::ssize(slices));
  for (auto i = std::max<std::ptrdiff_t>(0, at - slicesBefore); i < end; ++i)
  {
    // A stated uncertainty widens the interval already. Such a contour counts here only if it saw no lumen at all.
    const double confidence = slices[i].confidence.value_or(1);
    const bool statesUncertainty = slices[i].uncertaintiesMm[lumenIndex] > 0;
    const bool doubtful = statesUncertainty ? confidence == 0 : confidence < doubtfulConfidence;
    unseen = unseen || stepsMm[i] > longestStepMm || doubtful;
  }
  return unseen && diametersMm[at] < stenosedShare * Quantile(diametersMm, healthyQuantile);
}
} // namespace

Vector2 RadiiOf(const VesselSlice & slice)
{
  return Vector2(DiameterOf(slice.wall.empty() ? slice.lumen : slice.wall),
                 DiameterOf(slice.lumen.empty() ? slice.wall : slice.lumen)) /
         2;
}

std::span<const VesselSlice> SlicesNear(const std::vector<VesselSlice> & slices, double positionMm, double reachMm)
{
  return { std::ranges::lower_bound(slices, positionMm - reachMm, {}, &VesselSlice::positionMm),
           std::ranges::upper_bound(slices, positionMm + reachMm, {}, &VesselSlice::positionMm) };
}

double ScatterOf(const std::vector<VesselSlice> & slices)
{
  // Second differences cancel a steady taper. Those of independent errors have 1 + 4 + 1 times their variance.
  constexpr double varianceGain = 6;
  std::vector<double> bendsMm;
  for (std::size_t i = 2; i < slices.size(); ++i)
  {
    bendsMm.push_back((RadiiOf(slices[i]) - 2 * RadiiOf(slices[i - 1]) + RadiiOf(slices[i - 2]))[lumenIndex]);
  }
  return RobustSpread(bendsMm) / std::sqrt(varianceGain);
}

void WeighByNeighbours(std::vector<VesselSlice> & slices)
{
  // Speckle and a pulse move a radius about this far from its neighbours'. A contour that strays so has half weight.
  constexpr double usualStrayMm = 0.2;
  constexpr double leastStatedMm = 1e-3; // for traced neighbours, which state 0; it keeps the weight positive
  const std::vector<VesselSlice> stated = slices;
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    // As many before as after, so that the median follows a slope.
    const auto near = SlicesNear(slices, slices[i].positionMm, neighbourhoodMm);
    const auto reach = static_cast<std::size_t>(std::min(&slices[i] - near.data(), &near.back() - &slices[i]));
    for (int boundary = 0; boundary < 2 && slices[i].uncertaintiesMm[boundary] > 0; ++boundary)
    {
      std::vector<double> nearMm, nearStatedMm;
      for (std::size_t other = i - reach; other <= i + reach; ++other)
      {
        nearMm.push_back(RadiiOf(stated[other])[boundary]);
        nearStatedMm.push_back(std::max(stated[other].uncertaintiesMm[boundary], leastStatedMm));
      }
      const double strayMm = RadiiOf(stated[i])[boundary] - Median(nearMm);
      const double statedMm = slices[i].uncertaintiesMm[boundary];
      const double relativePrecision = std::min(1.0, std::pow(Median(nearStatedMm) / statedMm, 2));
      slices[i].weights[boundary] = relativePrecision / (1 + std::pow(strayMm / usualStrayMm, 2));
      slices[i].uncertaintiesMm[boundary] = std::hypot(statedMm, strayMm);
    }
  }
}

Vector2 UncertaintiesAt(const std::vector<VesselSlice> & slices, double positionMm)
{
  // The steepest plaques narrow the radius by 0.6 mm in each millimetre, which counts as two standard deviations.
  constexpr double growthPerMm = 0.3;
  const auto after =
    std::ranges::lower_bound(slices.begin() + 1, slices.end() - 1, positionMm, {}, &VesselSlice::positionMm);
  const double nearestMm =
    std::min(std::abs(after->positionMm - positionMm), std::abs(after[-1].positionMm - positionMm));
  const auto meanOfPower = [&](int boundary, double reachMm, double power)
  {
    const auto near = SlicesNear(slices, positionMm, nearestMm + reachMm);
    double sum = 0;
    for (const VesselSlice & slice : near)
    {
      sum += std::pow(slice.uncertaintiesMm[boundary], power);
    }
    return std::pow(sum / static_cast<double>(near.size()), 1 / power);
  };
  // The lumen's uncertainties are averaged as precisions, so that a frame that shows it well counts most. The wall's
  // are averaged as variances, and further along: a wall that looks sure among doubtful ones has mostly settled on one
  // of the layers that they waver between.
  constexpr double asPrecisions = -2, asVariances = 2;
  constexpr double wallReachMm = 2;
  const double wallMm = meanOfPower(wallIndex, wallReachMm, asVariances);
  const double lumenMm = meanOfPower(lumenIndex, neighbourhoodMm, asPrecisions);
  const double gapMm = std::max(0.0, nearestMm - neighbourhoodMm);
  return { wallMm, lumenMm > 0 ? lumenMm + growthPerMm * gapMm : 0 };
}

void JudgeNarrowestPlace(const std::vector<VesselSlice> & slices, VesselBranch & branch,
                         std::vector<std::string> & warnings)
{
  // Colour drops out in diastole and under calcium, but not for this long.
  constexpr double longestDropOutMm = 6;
  const auto name = ArteryNames().WordFor(branch.artery);
  std::vector<double> diametersMm;
  std::ranges::transform(slices, std::back_inserter(diametersMm),
                         [](const auto & slice) { return 2 * RadiiOf(slice)[lumenIndex]; });
  const auto narrowest = std::ranges::min_element(diametersMm) - diametersMm.begin();
  branch.mayBeNarrower = IsUnseenStenosis(slices, diametersMm, narrowest);

  for (const VesselSlice & slice : slices)
  {
    if (slice.confidence.value_or(1) < doubtfulConfidence)
    {
      branch.doubtfulFrames.push_back(slice.frame);
    }
  }
  std::ranges::sort(branch.doubtfulFrames);

  if (slices[0].flows)
  {
    // The first of the slices at the branch's end that show no flow.
    const auto dry =
      std::find_if(slices.rbegin(), slices.rend(), [](const auto & slice) { return *slice.flows; }).base();
    if (dry != slices.end() && slices.back().positionMm - dry->positionMm > longestDropOutMm)
    {
      branch.flowsToItsEnd = false;
      branch.mayBeNarrower = true;
      warnings.push_back(fmt::format("The {} shows no Doppler flow from frame {} on. It may be occluded, whatever its "
                                     "lumen looks like. Check that the colour box covers it.",
                                     name, dry->frame));
      return;
    }
    const bool flowsAtOrBeyondNarrowest = dry - slices.begin() > narrowest;
    branch.flowsToItsEnd = flowsAtOrBeyondNarrowest ? std::optional(true) : std::nullopt;
  }
  if (branch.mayBeNarrower)
  {
    warnings.push_back(fmt::format("The lumen of the {} is not seen well at its narrowest, near frame {}. The stenosis "
                                   "may be tighter than the figures say, {}.",
                                   name, slices[narrowest].frame,
                                   branch.flowsToItsEnd ? "but Doppler flow beyond it speaks against an occlusion"
                                                        : "up to an occlusion"));
  }
}
} // namespace sono
