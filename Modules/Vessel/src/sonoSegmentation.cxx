#include "sonoSegmentation.h"
#include "sonoArteryChoice.h"
#include "sonoArteryDetector.h"
#include "sonoCatheterSegmentation.h"
#include "sonoError.h"
#include "sonoLumenTracker.h"
#include "sonoStatistics.h"
#include "sonoWallSearch.h"

namespace sono
{
namespace
{
ArteryChoice SeededArtery(const Sweep & sweep, const ArteryImages & images, const SegmentationOptions & options)
{
  const auto & [frame, pixel] = *options.seed;
  const auto usable = sweep.UsableFrames();
  const std::size_t image = std::ranges::find(usable, frame) - usable.begin();
  if (image == usable.size())
  {
    throw Error("The seed is in frame {}, which {} {}.", frame, sweep.name,
                frame < sweep.frames.size() ? "leaves out: " + sweep.frames[frame].reason : "does not have");
  }
  if (!images.Extent().contains(images.FromStored(pixel)))
  {
    throw Error("The seed in frame {} lies outside the image of {}.", frame, sweep.name);
  }
  const auto circle = DetectArtery(images, image, { options.usualRadiusMm, 3.2, images.FromStored(pixel) });
  const auto guess = RadialContour::Circle(circle.centreMm, circle.radiusMm);
  const auto lumen = circle.radiusMm > 0 ? FitLumen(images, image, guess) : guess;
  if (lumen.confidence < leastLumenConfidence / 2)
  {
    throw Error("{}: there is no dark lumen with a wall around the seed in frame {}.", sweep.name, frame);
  }
  return { { image, lumen, 1 } };
}

/** The other branch of a fork is no rival. */
bool IsTracked(const ArteryCandidate & candidate, const std::vector<ImageLumens> & track)
{
  return std::ranges::any_of(track[candidate.image].lumens,
                             [&](const auto & lumen) { return lumen && lumen->Beyond(candidate.lumen.centreMm) < 0; });
}

/** The trunk, and the two branches. */
std::array<std::vector<BranchImage>, 3> BranchesOf(const std::vector<ImageLumens> & track)
{
  std::array<std::vector<BranchImage>, 3> branches;
  for (std::size_t image = 0; image < track.size(); ++image)
  {
    for (int which = 0; which < 2; ++which)
    {
      if (const auto & lumen = track[image].lumens[which])
      {
        branches[track[image].forked ? 1 + which : 0].push_back({ image, *lumen, track[image].lumens[1 - which] });
      }
    }
  }
  return branches;
}

/** Empties the trunk or a branch that the sweep only touches, and so cannot be modelled. */
bool DropStubs(std::array<std::vector<BranchImage>, 3> & branches, const ArteryImages & images)
{
  const auto isStub = [&](const std::vector<BranchImage> & branch)
  {
    return !branch.empty() && (branch.size() < 3 || std::abs(images.PositionMm(branch.back().image) -
                                                             images.PositionMm(branch.front().image)) < leastBranchMm);
  };
  const bool some =
    std::ranges::any_of(branches, isStub) &&
    std::ranges::any_of(branches, [&](const auto & branch) { return !branch.empty() && !isStub(branch); });
  std::ranges::replace_if(
    branches, [&](const auto & branch) { return some && isStub(branch); }, std::vector<BranchImage>());
  return some;
}

double UsualRadiusOf(const std::vector<RadialContour> & walls)
{
  std::vector<double> radiiMm;
  std::ranges::transform(walls, std::back_inserter(radiiMm), &RadialContour::RadiusMm);
  return Median(radiiMm);
}
} // namespace

Segmentation SegmentArtery(const Sweep & sweep, const SegmentationOptions & options, const Progress & progress)
{
  if (const auto catheter = CatheterOf(sweep))
  {
    return SegmentAroundCatheter(sweep, *catheter, options, progress);
  }
  sweep.RequirePictures();
  const ArteryImages images(sweep, options.pixelSizeMm);
  progress(0.2);
  const auto choice = options.seed ? SeededArtery(sweep, images, options) : ChooseArtery(images, options.usualRadiusMm);
  if (!choice)
  {
    throw Error(
      "{}: no artery was found. The frames must cut across it. Check the pixel size, or point at it with --seed.",
      sweep.name);
  }
  const auto track = TrackLumens(images, choice->best.image, choice->best.lumen, PartOf(progress, 0.3, 0.6));
  auto branches = BranchesOf(track);
  const bool hadStubs = DropStubs(branches, images);
  std::array<std::vector<RadialContour>, 3> walls;
  for (int branch = 0; branch < 3; ++branch)
  {
    walls[branch] = FindWalls(images, branches[branch]);
    progress(0.7 + 0.1 * branch);
  }

  const bool forked = !branches[1].empty() || !branches[2].empty();
  const bool firstIsInternal = (UsualRadiusOf(walls[1]) >= UsualRadiusOf(walls[2])) != options.narrowerIsInternal;
  const std::array arteries{ forked ? Artery::Common : options.single,
                             firstIsInternal ? Artery::Internal : Artery::External,
                             firstIsInternal ? Artery::External : Artery::Internal };
  // Clear edges mean little if it may be no artery at all.
  const double likeness = std::min(1.0, (choice->best.merit - 0.3) / 0.4);
  Segmentation result{ {}, sweep.Copy() };
  if (const auto & rival = choice->rival; rival && !IsTracked(*rival, track))
  {
    const Vector2 pixel = images.ToStored(rival->lumen.centreMm);
    result.sweep->warnings.push_back(fmt::format("{}: a second lumen is nearly as like an artery. Look at the "
                                                 "contours, and if it is the one, give --seed {},{:.0f},{:.0f}.",
                                                 sweep.name, images.FrameOf(rival->image), pixel.x(), pixel.y()));
  }
  if (hadStubs)
  {
    result.sweep->warnings.push_back(
      fmt::format("{}: at the fork, a branch is seen for too short a way, and gets no contours.", sweep.name));
  }
  std::vector<bool> shown(sweep.frames.size());
  for (int branch = 0; branch < 3; ++branch)
  {
    for (std::size_t i = 0; i < branches[branch].size(); ++i)
    {
      const std::size_t frame = images.FrameOf(branches[branch][i].image);
      shown[frame] = true;
      for (const auto & [boundary, outline] :
           { std::pair(Boundary::Wall, walls[branch][i]), { Boundary::Lumen, branches[branch][i].lumen } })
      {
        Contour & contour = result.contours.emplace_back(
          Contour{ frame, arteries[branch], boundary, outline.Corners(), false, likeness * outline.confidence });
        std::ranges::for_each(contour.points, [&](Vector2 & point) { point = images.ToStored(point); });
      }
    }
  }
  std::ranges::stable_sort(result.contours, {},
                           [](const Contour & contour) { return std::pair(contour.frame, contour.artery); });
  for (std::size_t frame = 0; frame < shown.size(); ++frame)
  {
    if (!shown[frame])
    {
      result.sweep->frames[frame].LeaveOut(FrameStatus::NoImage, "the artery was not found");
    }
  }
  if (forked && !branches[0].empty())
  {
    const auto & branch = branches[branches[1].empty() ? 2 : 1];
    result.forkFrame = images.FrameOf((branches[0][0].image < branch[0].image ? branch.front() : branch.back()).image);
  }
  return result;
}
} // namespace sono
