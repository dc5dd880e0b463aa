#include "sonoBranchFit.h"
#include "sonoError.h"
#include "sonoFlow.h"
#include "sonoFrameList.h"
#include "sonoPulseRemoval.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
std::size_t MiddleFrameOf(const std::vector<VesselSlice> & slices)
{
  return slices[slices.size() / 2].frame;
}

bool HasWall(const VesselSlice & slice)
{
  return !slice.wall.empty();
}

/** Before the first wall and after the last, since a spline cannot be trusted beyond its contours. */
void TakeLumenForWall(std::vector<VesselSlice> & slices, std::string_view name, std::vector<std::string> & warnings)
{
  const auto first = std::ranges::find_if(slices, HasWall);
  const auto end = std::find_if(slices.rbegin(), slices.rend(), HasWall).base();
  std::vector<std::size_t> frames;
  for (auto slice = slices.begin(); slice != slices.end(); ++slice)
  {
    if (slice < first || slice >= end)
    {
      std::swap(slice->wall, slice->lumen);
      frames.push_back(slice->frame);
    }
  }
  if (!frames.empty())
  {
    warnings.push_back(fmt::format("The {} has no wall contour in {}. Its lumen stands in, so no plaque counts there.",
                                   name, DescribeFrames(frames)));
  }
}

/** The common artery ends in the outline of the branches' first rings, in the plane of the wider one. */
void EndAtBranches(std::vector<VesselSlice> & trunk, std::span<const VesselBranch> branches)
{
  constexpr double sameStartMm = 1;           // branches that start closer together leave one fork
  constexpr std::size_t directionSlices = 10; // enough that a hand's tremor does not reverse the direction
  constexpr int outlineCorners = 2 * ringVertices;
  const Pose & last = trunk.back().planeToWorld;
  const VesselSlice & earlier = trunk[trunk.size() - std::min(trunk.size(), directionSlices)];
  const Vector3 normal = last.linear().col(2);
  const Vector3 onwards =
    normal * std::copysign(1.0, last.linear().col(2).dot(trunk.back().Centre() - earlier.Centre()));
  const auto aheadMm = [&](const VesselBranch & branch)
  { return onwards.dot(branch.wall[0].rowwise().mean() - last.translation()); };
  const double nearestMm = aheadMm(std::ranges::min(branches, {}, aheadMm));
  std::vector<Polygon> walls, lumens;
  for (const auto & branch : branches)
  {
    if (aheadMm(branch) < nearestMm + sameStartMm)
    {
      walls.push_back(InPlane(branch.wall[0], last));
      lumens.push_back(InPlane(branch.lumen[0], last));
    }
  }
  if (nearestMm > 0 && walls.size() == branches.size())
  {
    trunk.push_back({ trunk.back().frame, Eigen::Translation3d(nearestMm * onwards) * last,
                      OutlineAround(walls, outlineCorners), OutlineAround(lumens, outlineCorners) });
  }
}

/** Leads a branch back into the common artery, so that their surfaces are one. */
void ReachInto(const VesselBranch & trunk, VesselBranch & branch, std::vector<std::string> & warnings)
{
  constexpr double overlapMm = 0.75;      // three stations
  constexpr double longestUnwarnedMm = 3; // of the added tube, with the overlap
  constexpr double taper = 0.03;          // the tube narrows by this share, so that it ends inside the trunk's surface
  const Pose end = PlaneOf(trunk.wall.back());
  const Vector3 start = end.inverse() * PlaneOf(branch.wall[0]).translation();
  const auto rim = NearestOn(InPlane(trunk.lumen.back(), end), start.head<2>());
  Vector3 way(0, 0, -std::max(0.0, start.z()) - overlapMm);
  way.head<2>() = (rim.signedDistance > 0 ? 1 : 0) * (rim.point - start.head<2>());
  if (way.norm() > longestUnwarnedMm)
  {
    warnings.push_back(
      fmt::format("The {} starts {:.1f} mm from the end of the CCA. The gap is bridged by a plain tube.",
                  ArteryNames().WordFor(branch.artery), way.norm() - overlapMm));
  }
  const int steps = static_cast<int>(std::ceil(way.norm() / stationStepMm));
  for (std::vector<Ring> * rings : { &branch.wall, &branch.lumen })
  {
    const Ring first = rings->front();
    const Vector3 centre = first.rowwise().mean();
    for (int step = 1; step <= steps; ++step)
    {
      const double scale = 1 - taper * step / steps;
      const Vector3 movedCentre = centre + end.linear() * way * step / steps;
      rings->insert(rings->begin(), Ring(((first.colwise() - centre) * scale).colwise() + movedCentre));
    }
  }
}

/** False if it has no whole section and may be left out for that. */
bool AddSections(VesselBranch & branch, bool mayBeLeftOut, std::vector<std::string> & warnings)
{
  branch.sections = MarchSections(branch);
  const auto name = ArteryNames().WordFor(branch.artery);
  if (branch.sections.size() < 2 && mayBeLeftOut)
  {
    warnings.push_back(
      fmt::format("The {} shows too briefly after frame {} for a section across it, and is left out. No "
                  "figure says anything of it, so sweep further beyond the fork.",
                  name, branch.shiftsMm[0].first));
    return false;
  }
  if (branch.sections.size() < 2)
  {
    throw Error("The contours of the {} are too few or too oblique for a whole section across it. Trace more frames "
                "around frame {}.",
                name, branch.shiftsMm[0].first);
  }
  constexpr double slipMm = 1; // more than the jitter of a tracker or of a contour
  std::vector<std::size_t> slipped;
  for (const auto & [frame, shiftMm] : branch.shiftsMm)
  {
    if (shiftMm > slipMm)
    {
      slipped.push_back(frame);
    }
  }
  std::ranges::sort(slipped);
  if (!slipped.empty())
  {
    constexpr double mostSlippedShare = 0.25; // a swallow or a doubtful fork puts far fewer frames off
    const bool isSystematic = slipped.size() > mostSlippedShare * branch.shiftsMm.size();
    warnings.push_back(fmt::format("In {}, the {} lay over {:g} mm off its course, and was moved onto it.{}",
                                   DescribeFrames(slipped), name, slipMm,
                                   isSystematic ? " So many point to wrong poses, which the intervals do not allow "
                                                  "for. Check the calibration and the times."
                                                : ""));
  }
  return true;
}

/** An ICA whose contours could not be followed as far as the ECA's, though it stayed in the image, may have closed. */
void DoubtLostInternal(const Sweep & sweep, const std::vector<VesselSlice> & internal,
                       const std::vector<VesselSlice> & external, VesselModel & model)
{
  constexpr double leastLeadMm = 5; // of the ECA; more than an oblique end of the sweep explains
  if (internal.empty() || external.empty() || !internal.back().confidence || model.branches.empty() ||
      model.branches[0].mayBeNarrower)
  {
    return;
  }
  const VesselSlice & last = internal.back();
  const Vector3 normal = last.planeToWorld.linear().col(2);
  const double onwards = std::copysign(1.0, normal.dot(last.Centre() - internal.front().Centre()));
  const Pose toPixel = WithNormalColumn(*sweep.frames[last.frame].imageToWorld).inverse() * last.planeToWorld;
  const auto isInImage = [&](const Vector2 & point)
  {
    const Eigen::Vector3i pixel = (toPixel * Vector3(point.x(), point.y(), 0)).cast<int>();
    return sweep.mask.Contains(pixel.x(), pixel.y());
  };
  const double leadMm = onwards * normal.dot(external.back().Centre() - last.Centre());
  if (leadMm > leastLeadMm && std::ranges::all_of(last.wall, isInImage))
  {
    model.branches[0].mayBeNarrower = true;
    model.warnings.push_back(fmt::format("The ICA is lost after frame {}, while the ECA goes on. A shadow may hide a "
                                         "stenosis there, or it may be occluded.",
                                         last.frame));
  }
}
} // namespace

const VesselBranch * VesselModel::Find(Artery artery) const
{
  const auto found = std::ranges::find(branches, artery, &VesselBranch::artery);
  return found == branches.end() ? nullptr : &*found;
}

VesselModel BuildVesselModel(const Sweep & sweep, std::span<const Contour> contours, const VesselSmoothing & smoothing,
                             bool backwards)
{
  constexpr std::ptrdiff_t leastContours = 3; // two for a line, and one that is left out to be weighed against it
  if (contours.empty())
  {
    throw Error("There are no contours.");
  }
  VesselModel model{ {}, std::ranges::count(contours, Boundary::Wall, &Contour::boundary) > 0 };
  std::array<std::vector<VesselSlice>, 3> slices;
  std::array<VesselSmoothing, 3> smoothings{ smoothing, smoothing, smoothing };
  for (const auto & [name, artery] : ArteryNames())
  {
    auto & own = slices[static_cast<int>(artery)];
    own = SlicesOfArtery(sweep, contours, artery, model.warnings);
    if (std::ranges::none_of(own, HasWall))
    {
      // A stenosis would be smoothed away with the wall's parameter.
      constexpr double nearlyInterpolating = 0.99;
      smoothings[static_cast<int>(artery)].wall = std::min(smoothing.lumen, nearlyInterpolating);
      model.hasWall = model.hasWall && (own.empty() || artery != Artery::Internal);
    }
    TakeLumenForWall(own, name, model.warnings);
    if (const auto walls = std::ranges::count_if(own, HasWall); !own.empty() && walls < leastContours)
    {
      throw Error("The {} has a contour around it in {} frames only, from frame {} on, and needs {}.", name, walls,
                  own[0].frame, leastContours);
    }
  }
  auto & trunk = slices[static_cast<int>(Artery::Common)];
  const auto & internal = slices[static_cast<int>(Artery::Internal)];
  const auto & external = slices[static_cast<int>(Artery::External)];
  const auto & someBranch = internal.empty() ? external : internal;
  if (trunk.empty() && someBranch.empty())
  {
    throw Error("Every contour lies in a frame that is left out, such as frame {}.", contours[0].frame);
  }
  MarkFlow(sweep, slices);
  model.pulse = smoothing.keepsPulse ? std::nullopt : TakeOutPulse(sweep, slices);
  const bool hasFork = !trunk.empty() && !someBranch.empty();
  const bool framesRunProximal = hasFork ? MiddleFrameOf(trunk) > MiddleFrameOf(someBranch) : backwards;
  if (framesRunProximal)
  {
    std::ranges::for_each(slices, std::ranges::reverse);
  }

  for (const Artery artery : { Artery::Internal, Artery::External })
  {
    const auto index = static_cast<int>(artery);
    if (!slices[index].empty())
    {
      model.branches.push_back(FitBranch(artery, slices[index], smoothings[index], model.warnings));
      // A sweep may end just beyond the fork. Whoever traced a branch wants it, and is asked for more.
      const bool isFoundStump = !trunk.empty() && slices[index][0].confidence;
      if (!AddSections(model.branches.back(), isFoundStump, model.warnings))
      {
        model.branches.pop_back();
      }
    }
  }
  DoubtLostInternal(sweep, internal, external, model);
  if (!trunk.empty())
  {
    if (!model.branches.empty())
    {
      EndAtBranches(trunk, model.branches);
    }
    auto common = FitBranch(Artery::Common, trunk, smoothings[0], model.warnings);
    AddSections(common, false, model.warnings);
    std::ranges::for_each(model.branches, [&](VesselBranch & branch) { ReachInto(common, branch, model.warnings); });
    model.branches.insert(model.branches.begin(), std::move(common));
  }
  return model;
}
} // namespace sono
