#include "sonoWallWaists.h"
#include "sonoBranchDoubts.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
double WallRadiusNear(const std::vector<VesselSlice> & slices, double positionMm, double reachMm)
{
  std::vector<double> radiiMm;
  std::ranges::transform(SlicesNear(slices, positionMm, reachMm), std::back_inserter(radiiMm),
                         [](const VesselSlice & slice) { return RadiiOf(slice)[wallIndex]; });
  return Median(radiiMm);
}

/** By how much each wall's radius falls short of the lesser of the widest before it and the widest after it. */
std::vector<double> WaistDepthsOf(const std::vector<VesselSlice> & slices)
{
  constexpr double longestPlaqueMm = 16; // the longest that the simulator makes
  constexpr double healthyStretchMm = 2; // to each side; its median evens out speckle, and a pulse that was left in
  constexpr double noiseShare = 0.06; // of the radius; a shallower waist is noise, and one twice as deep counts in full
  std::vector<double> usualMm, depthsMm;
  std::ranges::transform(slices, std::back_inserter(usualMm),
                         [&](const VesselSlice & slice)
                         { return WallRadiusNear(slices, slice.positionMm, healthyStretchMm); });
  for (std::size_t i = 0; i < slices.size(); ++i)
  {
    const auto near = SlicesNear(slices, slices[i].positionMm, longestPlaqueMm);
    const double * first = &usualMm[near.data() - slices.data()];
    const double * own = &usualMm[i];
    const double widestBeforeMm = *std::max_element(first, own + 1);
    const double widestAfterMm = *std::max_element(own, first + near.size());
    const double expectedMm = std::min(widestBeforeMm, widestAfterMm);
    // Behind plaque the wall's own layers do not show, so there the slightest waist counts.
    const Vector2 radiiMm = RadiiOf(slices[i]);
    const double waistShare = 1 - *own / expectedMm;
    const double plaqueShare = 1 - radiiMm[lumenIndex] / radiiMm[wallIndex];
    const double counted = std::clamp(std::max(waistShare, plaqueShare) / noiseShare - 1, 0.0, 1.0);
    const bool isFound = slices[i].uncertaintiesMm[wallIndex] > 0; // a traced wall stays as it is
    depthsMm.push_back(isFound ? counted * std::max(0.0, expectedMm - radiiMm[wallIndex]) : 0);
  }
  return depthsMm;
}

/** The wall also moves towards the artery's course, but no further than it grows, so it still encloses the lumen. */
void WidenWall(VesselSlice & slice, double byMm, const Vector3 & course)
{
  const Vector2 centre = CentroidOf(slice.wall);
  const double growth = 1 + byMm / RadiiOf(slice)[wallIndex];
  Vector2 shift = (slice.planeToWorld.inverse() * course).head<2>() - centre;
  shift *= byMm / std::max(byMm, shift.norm());
  std::ranges::for_each(slice.wall, [&](Vector2 & point) { point = centre + shift + growth * (point - centre); });
  slice.uncertaintiesMm[wallIndex] = std::hypot(slice.uncertaintiesMm[wallIndex], byMm);
}
} // namespace

std::vector<std::size_t> FillWallWaists(std::vector<VesselSlice> & slices)
{
  constexpr double farMm = 0.5;   // worth a warning: it is a sixth of an ICA's radius
  constexpr double tinyMm = 1e-9; // for slices at one place
  const auto depthsMm = WaistDepthsOf(slices);
  std::vector<std::size_t> frames;
  // A waist lies between two slices that stay.
  for (std::size_t i = 1, before = 0; i < slices.size(); ++i)
  {
    if (depthsMm[i] > 0)
    {
      continue;
    }
    for (std::size_t within = before + 1; within < i; ++within)
    {
      const double share = (slices[within].positionMm - slices[before].positionMm) /
                           (slices[i].positionMm - slices[before].positionMm + tinyMm);
      WidenWall(slices[within], depthsMm[within], (1 - share) * slices[before].Centre() + share * slices[i].Centre());
      if (depthsMm[within] > farMm)
      {
        frames.push_back(slices[within].frame);
      }
    }
    before = i;
  }
  std::ranges::sort(frames);
  return frames;
}
} // namespace sono
