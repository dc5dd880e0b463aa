#include "sonoCourseOutlines.h"
#include "sonoLumenConsensus.h"
#include "sonoVesselModel.h"

namespace sono
{
namespace
{
/** Nothing unless it is the vessel that was expected, in place and in size. */
std::optional<ArteryOutlines> OutlineIfClear(const ArteryImages & images, std::size_t image, const Vector2 & centreMm,
                                             double radiusMm)
{
  // Shares of the radius, chosen to allow for the step between images and to refuse a vessel alongside.
  constexpr double mostShift = 0.5, mostGrowth = 0.25;
  const auto outlines = OutlineArtery(images, image, centreMm, radiusMm);
  const Polygon & wall = outlines.wall.cornersMm;
  const bool fits = (CentroidOf(wall) - centreMm).norm() < mostShift * radiusMm &&
                    std::abs(DiameterOf(wall) / 2 - radiusMm) < mostGrowth * radiusMm &&
                    images.Extent().contains(CentroidOf(wall));
  return fits && outlines.wall.confidence >= doubtfulConfidence ? std::optional(outlines) : std::nullopt;
}

std::optional<ArteryOutlines> OutlineOnCourse(const ArteryImages & images, const Course & course, std::size_t image)
{
  const auto after = std::ranges::lower_bound(course, image, {}, &Sighting::image);
  if (after->image == image)
  {
    const auto outlines = OutlineArtery(images, image, after->centreMm, after->radiusMm);
    const Vector2 centreMm = CentroidOf(outlines.wall.cornersMm);
    const bool fits = (centreMm - after->centreMm).norm() < after->radiusMm && images.Extent().contains(centreMm) &&
                      outlines.wall.confidence > 0;
    return fits ? std::optional(outlines) : std::nullopt;
  }
  const Sighting & before = after[-1];
  const double share = static_cast<double>(image - before.image) / static_cast<double>(after->image - before.image);
  const Vector2 expectedMm = (1 - share) * images.Carried(before.centreMm, before.image, image) +
                             share * images.Carried(after->centreMm, after->image, image);
  return OutlineIfClear(images, image, expectedMm, std::lerp(before.radiusMm, after->radiusMm, share));
}

/** Extends the outlines from the last one, image by image in the direction of `step`, while the wall shows clearly. */
void FollowOn(const ArteryImages & images, std::vector<ArteryOutlines> & outlines, int step, std::size_t stop)
{
  while (!outlines.empty() && outlines.back().image != stop)
  {
    const std::size_t image = outlines.back().image;
    const Outline & wall = outlines.back().wall;
    const auto next =
      OutlineIfClear(images, image + step, images.Carried(CentroidOf(wall.cornersMm), image, image + step),
                     DiameterOf(wall.cornersMm) / 2);
    if (!next)
    {
      return;
    }
    outlines.push_back(*next);
  }
}
} // namespace

std::vector<ArteryOutlines> OutlineCourse(const ArteryImages & images, const Course & course, std::size_t first,
                                          std::size_t end, const Progress & progress)
{
  if (course.empty())
  {
    return {};
  }
  std::vector<std::optional<ArteryOutlines>> found(course.back().image + 1 - course.front().image);
  ParallelFor(
    found.size(), [&](std::size_t i) { found[i] = OutlineOnCourse(images, course, course.front().image + i); },
    progress);
  std::vector<ArteryOutlines> outlines;
  for (auto & some : found)
  {
    if (some)
    {
      outlines.push_back(std::move(*some));
    }
  }
  std::ranges::reverse(outlines); // since FollowOn() extends the last one
  FollowOn(images, outlines, -1, first);
  std::ranges::reverse(outlines);
  FollowOn(images, outlines, 1, end - 1);
  AgreeOnLumens(images, outlines);
  return outlines;
}
} // namespace sono
