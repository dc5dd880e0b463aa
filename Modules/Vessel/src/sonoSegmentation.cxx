#include "sonoSegmentation.h"
#include "sonoCatheterSegmentation.h"
#include "sonoCourseOutlines.h"
#include "sonoError.h"
#include "sonoStatistics.h"
#include "sonoVesselModel.h"

namespace sono
{
namespace
{
/** The trunk, and the two branches. */
using PartOutlines = std::array<std::vector<ArteryOutlines>, 3>;

/** The sighting that holds the seed, or else whatever vessel is outlined around it. */
Sighting SeededSighting(const Sweep & sweep, const ArteryImages & images,
                        const std::vector<std::vector<Sighting>> & sightings, const SegmentationOptions & options)
{
  const auto & [frame, pixel] = *options.seed;
  const auto usable = sweep.UsableFrames();
  const std::size_t image = std::ranges::find(usable, frame) - usable.begin();
  if (image == usable.size())
  {
    throw Error("The seed is in frame {}, which {} {}.", frame, sweep.name,
                frame < sweep.frames.size() ? "leaves out: " + sweep.frames[frame].reason : "does not have");
  }
  const Vector2 seedMm = images.FromStored(pixel);
  if (!images.Extent().contains(seedMm))
  {
    throw Error("The seed in frame {} lies outside the image of {}.", frame, sweep.name);
  }
  const auto shareOfRadius = [&](const Sighting & sighting)
  { return (sighting.centreMm - seedMm).norm() / sighting.radiusMm; };
  const auto nearest = std::ranges::min_element(sightings[image], {}, shareOfRadius);
  if (nearest != sightings[image].end() && shareOfRadius(*nearest) < 1)
  {
    return { image, nearest->centreMm, nearest->radiusMm, 1 };
  }
  const Outline wall = OutlineArtery(images, image, seedMm, options.usualRadiusMm).wall;
  if (wall.confidence < doubtfulConfidence || NearestOn(wall.cornersMm, seedMm).signedDistance > 0)
  {
    throw Error("{}: there is no dark lumen with a wall around the seed in frame {}.", sweep.name, frame);
  }
  return { image, CentroidOf(wall.cornersMm), DiameterOf(wall.cornersMm) / 2, 1 };
}

/** The trunk may reach to the fork, and the branches from there. */
PartOutlines OutlineParts(const ArteryImages & images, const std::array<Course, 3> & parts, const Progress & progress)
{
  const Course & trunk = parts[trunkPart];
  const Course & branch = parts[secondBranchPart];
  struct ImageRange
  {
    std::size_t first, end;
  };
  ImageRange ofTrunk{ 0, images.Count() }, ofBranches = ofTrunk;
  if (!trunk.empty() && !branch.empty())
  {
    if (trunk.front().image < branch.front().image)
    {
      ofTrunk.end = ofBranches.first = branch.front().image;
    }
    else
    {
      ofTrunk.first = ofBranches.end = branch.back().image + 1;
    }
  }
  PartOutlines outlines;
  for (int part = 0; part < 3; ++part)
  {
    const auto [first, end] = part == trunkPart ? ofTrunk : ofBranches;
    outlines[part] = OutlineCourse(images, parts[part], first, end, PartOf(progress, part / 3.0, (part + 1) / 3.0));
  }
  return outlines;
}

/** Empties each part that is too short to be modelled, unless no part is longer. Says whether it did. */
bool DropStubs(PartOutlines & parts, const ArteryImages & images)
{
  const auto isStub = [&](const std::vector<ArteryOutlines> & part)
  {
    return !part.empty() &&
           (part.size() < fewestBranchImages ||
            images.PositionMm(part.back().image) - images.PositionMm(part.front().image) < leastBranchMm);
  };
  const bool some = std::ranges::any_of(parts, isStub) &&
                    std::ranges::any_of(parts, [&](const auto & part) { return !part.empty() && !isStub(part); });
  std::ranges::replace_if(
    parts, [&](const auto & part) { return some && isStub(part); }, std::vector<ArteryOutlines>());
  return some;
}

double UsualDiameterOf(const std::vector<ArteryOutlines> & part)
{
  std::vector<double> diametersMm;
  std::ranges::transform(part, std::back_inserter(diametersMm),
                         [](const ArteryOutlines & outlines) { return DiameterOf(outlines.wall.cornersMm); });
  return Median(diametersMm);
}

std::array<Artery, 3> NamesOf(const PartOutlines & parts, const SegmentationOptions & options, Sweep & sweep)
{
  constexpr double alikeShare = 0.05; // about twice the error of a branch's diameter
  const double firstMm = UsualDiameterOf(parts[firstBranchPart]);
  const double secondMm = UsualDiameterOf(parts[secondBranchPart]);
  if (std::abs(firstMm - secondMm) < alikeShare * firstMm)
  {
    sweep.warnings.push_back(fmt::format("{}: the branches are nearly equally wide, {:.1f} and {:.1f} mm. Check which "
                                         "one is the ICA, and see `ica`.",
                                         sweep.name, firstMm, secondMm));
  }
  const bool firstIsInternal = (firstMm >= secondMm) != options.narrowerIsInternal;
  return { firstMm + secondMm > 0 ? Artery::Common : options.single,
           firstIsInternal ? Artery::Internal : Artery::External,
           firstIsInternal ? Artery::External : Artery::Internal };
}

/** Clear edges mean little if it may be no artery at all, so no confidence exceeds `probability`. */
std::vector<Contour> ContoursOf(const ArteryImages & images, const PartOutlines & parts,
                                const std::array<Artery, 3> & names, double probability)
{
  std::vector<Contour> contours;
  for (int part = 0; part < 3; ++part)
  {
    for (const ArteryOutlines & outlines : parts[part])
    {
      for (const auto & [boundary, outline] :
           { std::pair(Boundary::Wall, outlines.wall), { Boundary::Lumen, outlines.lumen } })
      {
        Contour & contour =
          contours.emplace_back(Contour{ images.FrameOf(outlines.image), names[part], boundary, outline.cornersMm,
                                         false, std::min(probability, outline.confidence), outline.uncertaintyMm });
        std::ranges::for_each(contour.points, [&](Vector2 & point) { point = images.ToStored(point); });
      }
    }
  }
  std::ranges::stable_sort(contours, {},
                           [](const Contour & contour) { return std::pair(contour.frame, contour.artery); });
  return contours;
}
} // namespace

Segmentation SegmentArtery(const Sweep & sweep, const SegmentationOptions & options, const Progress & progress)
{
  constexpr double leastArteryProbability = 0.5;           // more likely than not
  constexpr double imagesDone = 0.1, sightingsDone = 0.45; // rough shares of the time
  if (const auto catheter = CatheterOf(sweep))
  {
    return SegmentAroundCatheter(sweep, *catheter, options, progress);
  }
  sweep.RequirePictures();
  const ArteryImages images(sweep, options.pixelSizeMm, options.usualRadiusMm);
  std::vector<std::vector<Sighting>> sightings(images.Count());
  ParallelFor(
    images.Count(), [&](std::size_t image) { sightings[image] = SightArteries(images, image); },
    PartOf(progress, imagesDone, sightingsDone));
  const auto seed = options.seed ? std::optional(SeededSighting(sweep, images, sightings, options)) : std::nullopt;
  const auto courses = ChooseCourses(images, sightings, seed);
  auto parts = courses.probability < leastArteryProbability
                 ? PartOutlines()
                 : OutlineParts(images, courses.parts, PartOf(progress, sightingsDone, 1));
  const bool hadStubs = DropStubs(parts, images);

  Segmentation result{ {}, sweep.Copy() };
  result.contours = ContoursOf(images, parts, NamesOf(parts, options, *result.sweep), courses.probability);
  if (result.contours.empty())
  {
    throw Error(
      "{}: no artery was found. The frames must cut across it. Check the pixel size, or point at it with `seed`.",
      sweep.name);
  }
  if (const auto & rival = courses.rival)
  {
    const Vector2 pixel = images.ToStored(rival->centreMm);
    result.sweep->warnings.push_back(fmt::format("{}: a second lumen is nearly as like an artery. Look at the "
                                                 "contours, and if it is the one, give `seed={},{:.0f},{:.0f}`.",
                                                 sweep.name, images.FrameOf(rival->image), pixel.x(), pixel.y()));
  }
  if (hadStubs)
  {
    result.sweep->warnings.push_back(
      fmt::format("{}: at the fork, a branch is seen for too short a way, and gets no contours.", sweep.name));
  }
  for (const std::size_t frame : sweep.UsableFrames())
  {
    if (!std::ranges::binary_search(result.contours, frame, {}, &Contour::frame))
    {
      result.sweep->frames[frame].LeaveOut(FrameStatus::NoImage, "the artery was not found");
    }
  }
  const auto & trunk = parts[trunkPart];
  const auto & branch = parts[firstBranchPart].empty() ? parts[secondBranchPart] : parts[firstBranchPart];
  if (!branch.empty() && !trunk.empty())
  {
    const ArteryOutlines & atFork = trunk.front().image < branch.front().image ? branch.front() : branch.back();
    result.forkFrame = images.FrameOf(atFork.image);
  }
  return result;
}
} // namespace sono
