#include "sonoBranchDoubts.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** About the thickness of the beam. Frames that are closer show the same tissue. */
constexpr double neighbourhoodMm = 0.7;

/** Whether a stenosis breaks off there, has doubtful contours, or is narrower than a beam can show. */
bool IsUnseenStenosis(const std::vector<VesselSlice> & slices, const std::vector<double> & diametersMm,
                      std::ptrdiff_t at)
{
  constexpr double narrowestSeenMm = 0.9;
  std::vector<double> stepsMm;
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    stepsMm.push_back(slices[i].positionMm - slices[i - (i > 0 ? 1 : 0)].positionMm);
  }
  const double longestStepMm = std::max(1.0, 2.5 * Median(stepsMm));
  bool unseen = at + 2 >= std::ssize(slices) || (slices[at].confidence && diametersMm[at] < narrowestSeenMm);
  for (auto i = std::max<std::ptrdiff_t>(0, at - 2); i < std::min(at + 4, std::ssize(slices)); ++i)
  {
    // A contour that states its uncertainty widens the interval by that, unless it saw no lumen at all.
    const double confidence = slices[i].confidence.value_or(1);
    const bool doubtful = slices[i].uncertaintiesMm[1] > 0 ? confidence == 0 : confidence < doubtfulConfidence;
    unseen = unseen || stepsMm[i] > longestStepMm || doubtful;
  }
  return unseen && diametersMm[at] < 0.5 * Quantile(diametersMm, 0.9);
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
  std::vector<double> bendsMm;
  for (std::size_t i = 2; i < slices.size(); ++i)
  {
    bendsMm.push_back((RadiiOf(slices[i]) - 2 * RadiiOf(slices[i - 1]) + RadiiOf(slices[i - 2]))[1]);
  }
  return RobustSpread(bendsMm) / std::sqrt(6);
}

void WeighByNeighbours(std::vector<VesselSlice> & slices)
{
  constexpr double usualStrayMm = 0.2; // of a radius from its neighbours', by speckle and a pulse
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
        nearStatedMm.push_back(std::max(stated[other].uncertaintiesMm[boundary], 1e-3));
      }
      const double strayMm = RadiiOf(stated[i])[boundary] - Median(nearMm);
      const double statedMm = slices[i].uncertaintiesMm[boundary];
      slices[i].weights[boundary] =
        std::min(1.0, std::pow(Median(nearStatedMm) / statedMm, 2)) / (1 + std::pow(strayMm / usualStrayMm, 2));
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
  // A lumen that is seen well tells most about the place, so each counts by its precision. A wall that looks sure
  // among doubtful ones has mostly settled on one of the layers that they waver between.
  constexpr double wallReachMm = 2;
  const double lumenMm = meanOfPower(1, neighbourhoodMm, -2);
  return { meanOfPower(0, wallReachMm, 2),
           lumenMm > 0 ? lumenMm + growthPerMm * std::max(0.0, nearestMm - neighbourhoodMm) : 0 };
}

void JudgeNarrowestPlace(const std::vector<VesselSlice> & slices, VesselBranch & branch,
                         std::vector<std::string> & warnings)
{
  // Colour drops out in diastole and under calcium, but not for this long.
  constexpr double longestDropOutMm = 6;
  const auto name = ArteryNames().WordFor(branch.artery);
  std::vector<double> diametersMm;
  std::ranges::transform(slices, std::back_inserter(diametersMm),
                         [](const auto & slice) { return 2 * RadiiOf(slice)[1]; });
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
    branch.flowsToItsEnd = dry - slices.begin() > narrowest ? std::optional(true) : std::nullopt;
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
