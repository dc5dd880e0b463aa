#include "sonoCatheterSegmentation.h"
#include "sonoCatheterBorders.h"
#include "sonoCatheterRing.h"
#include "sonoError.h"

namespace sono
{
namespace
{
// With less of its border to be seen, a contour would be made up.
constexpr double leastCatheterConfidence = 0.05;

CatheterRing RingAround(Sweep & sweep, const Catheter & catheter, const Vector2 & pixelSizeMm)
{
  const auto ring = catheter.ring ? catheter.ring : FindCatheterRing(sweep, catheter.centre, pixelSizeMm);
  if (!ring)
  {
    sweep.warnings.push_back(fmt::format("{}: no ring was found around the catheter. Check its centre, and look at "
                                         "the contours: a ring that was missed passes for the wall.",
                                         sweep.name));
  }
  return ring ? *ring : FindCatheterDisc(sweep, catheter.centre, pixelSizeMm);
}
} // namespace

Segmentation SegmentAroundCatheter(const Sweep & sweep, const Catheter & catheter, const SegmentationOptions & options,
                                   const Progress & progress)
{
  sweep.RequirePictures();
  RequirePositive(options.pixelSizeMm.minCoeff(), "The pixel size");
  if (!IsInImage(sweep, catheter.centre))
  {
    throw Error("{}: the catheter lies outside the image. Check its centre and the crop.", sweep.name);
  }
  constexpr double raysDone = 0.3, bloodDone = 0.4, lumensDone = 0.7; // rough shares of the time
  Segmentation result{ {}, sweep.Copy() };
  if (options.seed)
  {
    result.sweep->warnings.push_back(
      fmt::format("{}: the seed is not used, since the lumen is the one around the catheter.", sweep.name));
  }
  const intravascular::Rays rays(sweep, catheter.centre, RingAround(*result.sweep, catheter, options.pixelSizeMm),
                                 options.pixelSizeMm, PartOf(progress, 0, raysDone));
  const auto blood = intravascular::LearnBloodWithLumens(rays);
  const double distinctness = blood.Distinctness();
  if (distinctness <= leastCatheterConfidence)
  {
    throw Error("{}: there is no lumen around the catheter that is darker than its wall. Check the catheter's centre.",
                sweep.name);
  }
  const auto lumens = intravascular::FitLumens(rays, blood, PartOf(progress, bloodDone, lumensDone));
  const auto walls = intravascular::FitWalls(rays, blood, lumens, PartOf(progress, lumensDone, 1));

  const Pose imageToStored = sweep.recording->storedToImage.inverse();
  for (std::size_t i = 0; i < rays.Count(); ++i)
  {
    if (lumens[i].confidence < leastCatheterConfidence)
    {
      result.sweep->frames[rays.FrameOf(i)].LeaveOut(FrameStatus::NoImage, "the artery was not found");
      continue;
    }
    for (const auto & [boundary, outline] : { std::pair(Boundary::Wall, walls[i]), { Boundary::Lumen, lumens[i] } })
    {
      Polygon points = intravascular::CornersAt(outline.radiiMm);
      for (Vector2 & point : points)
      {
        const Vector2 pixel = catheter.centre + point.cwiseQuotient(options.pixelSizeMm);
        point = (imageToStored * Vector3(pixel.x(), pixel.y(), 0)).head<2>();
      }
      result.contours.push_back({ rays.FrameOf(i), options.single, boundary, std::move(points), false,
                                  distinctness * outline.confidence, outline.uncertaintyMm });
    }
  }
  if (result.contours.empty())
  {
    throw Error("{}: no frame shows a wall around the catheter.", sweep.name);
  }
  return result;
}
} // namespace sono
