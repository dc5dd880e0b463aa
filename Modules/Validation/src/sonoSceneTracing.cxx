#include "sonoSceneTracing.h"
#include "sonoPolygon.h"

namespace sono
{
namespace
{
/** Where the plane z = 0 of an image cuts the line along a tube's surface at this angle. */
std::optional<Vector2> CutOfTube(const std::vector<CentrelinePoint> & line, Boundary boundary, double turns,
                                 double offsetMm, const Pose & worldToImage)
{
  const auto pointAt = [&](std::size_t i) -> Vector3
  {
    const Vector3 along = line[std::min(i + 1, line.size() - 1)].wallCentre - line[i - (i > 0 ? 1 : 0)].wallCentre;
    const Vector3 side = Vector3::UnitY().cross(along).normalized();
    const Vector3 outwards = DirectionAt(turns).x() * side + DirectionAt(turns).y() * along.cross(side).normalized();
    return worldToImage * (boundary == Boundary::Wall
                             ? line[i].wallCentre + (line[i].wallRadiusMm + offsetMm) * outwards
                             : line[i].lumenCentre + (line[i].lumenRadiusMm + offsetMm) * outwards)
                            .eval();
  };
  // A line runs on straight before its start, which closes the gap at a fork.
  Vector3 before = 5 * pointAt(0) - 4 * pointAt(1);
  for (std::size_t i = 0; i < line.size(); ++i)
  {
    const Vector3 here = pointAt(i);
    if ((before.z() > 0) != (here.z() > 0))
    {
      return (before + before.z() / (before.z() - here.z()) * (here - before)).head<2>();
    }
    before = here;
  }
  return std::nullopt;
}
} // namespace

std::vector<Contour> TraceScene(const Scene & scene, const Sweep & sweep, const TracingErrors & errors, Random & random)
{
  constexpr std::size_t points = 32;
  const std::array offsetsMm{ errors.offsetMm * random.Normal(), errors.offsetMm * random.Normal() };
  std::vector<Contour> contours;
  for (const auto & [name, artery] : ArteryNames())
  {
    std::vector<CentrelinePoint> line;
    std::ranges::copy_if(scene.centrelines, std::back_inserter(line),
                         [wanted = name](const CentrelinePoint & point) { return point.vessel == wanted; });
    for (const std::size_t frame : line.size() < 2 ? std::vector<std::size_t>() : sweep.PosedFrames())
    {
      const Pose toImage = sweep.frames[frame].imageToWorld->inverse();
      const auto heightOf = [&](const CentrelinePoint & point) { return (toImage * point.wallCentre).z(); };
      const auto nearest =
        std::ranges::min(line, {}, [&](const CentrelinePoint & point) { return std::abs(heightOf(point)); });
      // Where there is no plaque, a tracer draws one contour for both.
      const bool healthy = nearest.wallRadiusMm - nearest.lumenRadiusMm < 0.01;
      for (const Boundary boundary : { Boundary::Wall, Boundary::Lumen })
      {
        Contour contour{ frame, artery, boundary };
        for (std::size_t i = 0; i < points && heightOf(line.front()) * heightOf(line.back()) < 0; ++i)
        {
          const double share =
            boundary == Boundary::Wall ? 0 : std::min(1.0, 2 * (nearest.wallRadiusMm - nearest.lumenRadiusMm));
          if (const auto cut = CutOfTube(line, boundary, static_cast<double>(i) / points,
                                         std::lerp(offsetsMm[0], offsetsMm[1], share), toImage))
          {
            contour.points.emplace_back(*cut + errors.pointMm * toImage.linear().col(0).norm() *
                                                 random.NormalVector().head<2>());
          }
        }
        // The noise can knot a small lumen. A tracer would see that, and not keep the contour.
        if (contour.points.size() == points && !CrossesItself(contour.points) &&
            !(healthy && boundary == Boundary::Lumen))
        {
          contours.push_back(contour);
        }
      }
    }
  }

  return contours;
}
} // namespace sono
