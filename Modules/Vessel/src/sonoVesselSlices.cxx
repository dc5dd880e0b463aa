#include "sonoVesselSlices.h"
#include "sonoError.h"
#include "sonoFrameList.h"

namespace sono
{
namespace
{
constexpr std::size_t curvePoints = 2 * ringVertices;

// Far below any pixel: points that are closer are the same, and a smaller area is none.
constexpr double samePointMm = 1e-3, noAreaMm2 = 1e-3;

std::string NameOf(const Contour & contour)
{
  return fmt::format("Frame {}: the {} contour of the {}", contour.frame, BoundaryNames().WordFor(contour.boundary),
                     ArteryNames().WordFor(contour.artery));
}

Vector3 MiddleOf(const Contour & contour)
{
  Vector3 middle = Vector3::Zero();
  for (const Vector2 & point : contour.points)
  {
    middle.head<2>() += point / static_cast<double>(contour.points.size());
  }
  return middle;
}

Polygon CurveOf(const Contour & contour, const Pose & storedToPlane)
{
  const bool open = contour.boundary == Boundary::Plaque && !contour.isEllipse;
  Polygon points;
  for (const Vector2 & pixel : contour.points)
  {
    const Vector2 point = (storedToPlane * Vector3(pixel.x(), pixel.y(), 0)).head<2>();
    const auto differsFrom = [&](const Vector2 & other) { return (point - other).norm() > samePointMm; };
    if (points.empty() || (differsFrom(points.back()) && (open || differsFrom(points.front()))))
    {
      points.push_back(point);
    }
  }
  const std::size_t fewestPoints = open ? 2 : 4;
  if (points.size() < fewestPoints)
  {
    throw Error("{} has {} different points, and needs {}.", NameOf(contour), points.size(), fewestPoints);
  }
  if (contour.isEllipse)
  {
    const auto ellipse = EllipseThrough(points, curvePoints);
    if (!ellipse)
    {
      throw Error("{} is no ellipse. Give the four ends of its axes, or five or more points on it.", NameOf(contour));
    }
    return *ellipse;
  }
  if (CrossesItself(points, open))
  {
    throw Error("{} crosses itself. Are its points in order, and is there just one such contour in the frame?",
                NameOf(contour));
  }
  if (!open && AreaOf(points) < noAreaMm2)
  {
    throw Error("{} has no area.", NameOf(contour));
  }
  const Polygon curve = CurveThrough(points, static_cast<int>(1 + curvePoints / points.size()), open);
  return open ? curve : EvenlySpaced(curve, curvePoints);
}

/** An open curve cuts the wall in two. Plaque is a crescent, so the rounder part is the lumen. */
Polygon LumenBeside(const Polygon & plaque, const Polygon & wall)
{
  const auto start = NearestOn(wall, plaque.front());
  const auto end = NearestOn(wall, plaque.back());
  // A curve whose ends are nearer to each other than to the wall closes on itself, all around the lumen.
  const double endsToWallMm = -start.signedDistance - end.signedDistance;
  if ((plaque.front() - plaque.back()).norm() < std::max(samePointMm, endsToWallMm) && plaque.size() > 3)
  {
    return plaque;
  }
  std::array<Polygon, 2> parts{ plaque, plaque };
  for (std::size_t corner = end.edge; corner != start.edge;)
  {
    corner = (corner + 1) % wall.size();
    parts[0].push_back(wall[corner]);
  }
  for (std::size_t corner = end.edge; corner != start.edge; corner = (corner + wall.size() - 1) % wall.size())
  {
    parts[1].push_back(wall[corner]);
  }
  return std::ranges::max(parts, {}, CircularityOf);
}
} // namespace

std::vector<VesselSlice> SlicesOfArtery(const Sweep & sweep, std::span<const Contour> contours, Artery artery,
                                        std::vector<std::string> & warnings)
{
  constexpr double mostOutsideMm = 0.5; // of a lumen beyond its wall; less may be the error of tracing
  std::map<std::size_t, std::array<const Contour *, 3>> byFrame;
  std::vector<std::size_t> unposed, outside;
  for (const Contour & contour : contours)
  {
    if (contour.frame >= sweep.frames.size())
    {
      throw Error("{} is outside the sweep: {} has the frames 0 to {}.", NameOf(contour), sweep.name,
                  sweep.frames.size() - 1);
    }
    if (const Vector3 middle = sweep.recording->storedToImage * MiddleOf(contour);
        !Eigen::AlignedBox2d(Vector2(-0.5, -0.5), Vector2(sweep.Format().columns, sweep.Format().rows))
           .contains(middle.head<2>()))
    {
      throw Error("{} lies outside the image. Is the table in the pixels of {}?", NameOf(contour), sweep.name);
    }
    if (contour.artery == artery)
    {
      byFrame[contour.frame][static_cast<int>(contour.boundary)] = &contour;
    }
  }
  std::vector<VesselSlice> slices;
  for (const auto & [number, traced] : byFrame)
  {
    const Frame & frame = sweep.frames[number];
    if (!frame.IsUsable() || !frame.imageToWorld)
    {
      unposed.push_back(number);
      continue;
    }
    const Pose storedToWorld = WithNormalColumn(*frame.imageToWorld * sweep.recording->storedToImage);
    VesselSlice & slice = slices.emplace_back(VesselSlice{ number, storedToWorld });
    const Vector3 across = storedToWorld.linear().col(0).normalized();
    slice.planeToWorld.linear() << across, NormalOf(storedToWorld).cross(across), NormalOf(storedToWorld);
    const auto curveOf = [&](const Contour * contour)
    { return contour ? CurveOf(*contour, slice.planeToWorld.inverse() * storedToWorld) : Polygon(); };
    const auto [wall, lumen, plaque] = traced;
    slice.wall = curveOf(wall);
    slice.lumen = curveOf(lumen);
    slice.confidence = lumen ? lumen->confidence : std::nullopt;
    slice.uncertaintiesMm[wallIndex] = wall ? wall->uncertaintyMm.value_or(0) : 0;
    slice.uncertaintiesMm[lumenIndex] = lumen ? lumen->uncertaintyMm.value_or(0) : 0;
    if (plaque && (!wall || lumen))
    {
      throw Error("{} needs a wall contour, and takes the place of a lumen contour.", NameOf(*plaque));
    }
    if (plaque)
    {
      slice.lumen = LumenBeside(curveOf(plaque), slice.wall);
    }
    if (wall && std::ranges::any_of(slice.lumen, [&](const Vector2 & point)
                                    { return NearestOn(slice.wall, point).signedDistance > mostOutsideMm; }))
    {
      outside.push_back(number);
    }
  }
  if (!unposed.empty())
  {
    warnings.push_back(fmt::format("The contours of the {} in {} are not used, since these frames are left out.",
                                   ArteryNames().WordFor(artery), DescribeFrames(unposed)));
  }
  if (!outside.empty())
  {
    warnings.push_back(
      fmt::format("In {}, the lumen of the {} lies over {:g} mm outside its wall. It is cut off there.",
                  DescribeFrames(outside), ArteryNames().WordFor(artery), mostOutsideMm));
  }
  return slices;
}

Polygon OutlineOf(const Contour & contour)
{
  const bool open = contour.boundary == Boundary::Plaque && !contour.isEllipse;
  if (contour.points.size() < 3)
  {
    return contour.points;
  }
  constexpr int stepsBetweenPoints = 6; // smooth enough to draw
  Polygon outline = contour.isEllipse ? EllipseThrough(contour.points, curvePoints).value_or(contour.points)
                                      : CurveThrough(contour.points, stepsBetweenPoints, open);
  if (!open)
  {
    outline.push_back(outline.front());
  }
  return outline;
}

std::size_t FrameNearest(const Sweep & sweep, std::span<const Contour> contours, const Vector3 & point)
{
  std::pair<double, std::size_t> nearest(INFINITY, 0);
  for (const Contour & contour : contours)
  {
    if (const auto & pose = sweep.frames.at(contour.frame).imageToWorld; pose && sweep.frames[contour.frame].IsUsable())
    {
      // The plane may also cut another limb of a vessel that turns back, so the distance from the contour counts a
      // little.
      constexpr double distanceWeight = 0.1;
      const Vector3 offset = *pose * sweep.recording->storedToImage * MiddleOf(contour) - point;
      nearest =
        std::min(nearest, { std::abs(offset.dot(NormalOf(*pose))) + distanceWeight * offset.norm(), contour.frame });
    }
  }
  return nearest.second;
}
} // namespace sono
