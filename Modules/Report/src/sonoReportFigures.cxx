#include "sonoReportFigures.h"
#include "sonoStatistics.h"
#include "sonoSweepMotion.h"
#include <Eigen/Eigenvalues>

namespace sono
{
namespace
{
constexpr std::array axisNames{ "x", "y", "z" };

/** The mean over a range of slices. Their maximum would show only the bright layer under the skin. */
ReportPicture SlicePicture(const Volume & volume, int axis, int first, int end,
                           const std::function<Raster<Rgb>(const Plane &)> & colour)
{
  const Grid grid = Grid::Of(volume);
  const auto [across, down] = SliceAxesOf(axis);
  Plane plane(grid.size[across], grid.size[down], 0);
  Index3 index;
  for (index[down] = 0; index[down] < plane.rows; ++index[down])
  {
    for (index[axis] = first; index[axis] < end; ++index[axis])
    {
      for (index[across] = 0; index[across] < plane.columns; ++index[across])
      {
        const float value = volume.GetBufferPointer()[grid.Offset(index)];
        plane(index[across], index[down]) += std::isnan(value) ? 0 : value / static_cast<float>(end - first);
      }
    }
  }
  return { fmt::format("{} of {}; {} runs to the right, and {} down.",
                       end - first > 1 ? "The mean along all" : "The middle", axisNames[axis], axisNames[across],
                       axisNames[down]),
           colour(plane),
           { grid.spacingMm[across], grid.spacingMm[down] } };
}

void AddMiddleSlices(HtmlReport & report, const Volume & volume,
                     const std::function<Raster<Rgb>(const Plane &)> & colour)
{
  for (const int axis : { 2, 0, 1 })
  {
    const int middle = Grid::Of(volume).size[axis] / 2;
    report.Add(SlicePicture(volume, axis, middle, middle + 1, colour));
  }
}
} // namespace

std::pair<float, float> DisplayRangeOf(std::span<const float> values)
{
  std::vector<double> some;
  for (std::size_t i = 0; i < values.size(); i += 1 + values.size() / 200'003)
  {
    if (std::isfinite(values[i]))
    {
      some.push_back(values[i]);
    }
  }
  const double black = Quantile(some, 0);
  std::erase(some, black);
  return { black, some.empty() ? black + 1 : Quantile(some, 0.999) };
}

Raster<Rgb> InGrey(const Plane & plane, std::pair<float, float> range)
{
  Raster<Rgb> pixels(plane.columns, plane.rows);
  std::ranges::transform(
    plane.values, pixels.values.begin(),
    [&](float value)
    {
      const auto grey = static_cast<std::uint8_t>(
        value > range.first ? std::min(255.0F, 255 * (value - range.first) / (range.second - range.first)) : 0);
      return Rgb{ grey, grey, grey };
    });
  return pixels;
}

Rgb HeatColour(double share)
{
  const std::array<Vector3, 4> stops{ { { 215, 220, 228 }, { 250, 215, 80 }, { 235, 110, 30 }, { 160, 15, 35 } } };
  const double place = 3 * std::clamp(share, 0.0, 0.9999);
  const Vector3 colour = stops[static_cast<int>(place)] +
                         std::fmod(place, 1) * (stops[static_cast<int>(place) + 1] - stops[static_cast<int>(place)]);
  return { static_cast<std::uint8_t>(colour[0]), static_cast<std::uint8_t>(colour[1]),
           static_cast<std::uint8_t>(colour[2]) };
}

void AddVolumePictures(HtmlReport & report, const Volume & volume)
{
  const auto grey = [range = DisplayRangeOf(VoxelsOf(volume))](const Plane & plane) { return InGrey(plane, range); };
  report.Section("The volume");
  AddMiddleSlices(report, volume, grey);
  int shortest = 0;
  const int slices = Grid::Of(volume).size.minCoeff(&shortest);
  report.Add(SlicePicture(volume, shortest, 0, slices,
                          [](const Plane & plane) { return InGrey(plane, DisplayRangeOf(plane.values)); }));
}

void AddCoveragePictures(HtmlReport & report, const Volume & coverage)
{
  const float most = DisplayRangeOf(VoxelsOf(coverage)).second;
  report.Section("Coverage");
  report.AddText(fmt::format("How much data each voxel rests on: black has none, grey little, and red {:.3g} or more. "
                             "The unit is frames, or pixels for the pixel methods.",
                             most));
  AddMiddleSlices(report, coverage,
                  [&](const Plane & plane)
                  {
                    Raster<Rgb> pixels(plane.columns, plane.rows);
                    std::ranges::transform(plane.values, pixels.values.begin(),
                                           [&](float weight)
                                           { return weight > 0 ? HeatColour(weight / most) : Rgb{}; });
                    return pixels;
                  });
}

void AddSweepPlots(HtmlReport & report, std::span<const Sweep::Pointer> sweeps)
{
  report.Section("Where the frames lay");
  for (const int axis : { 1, 0 })
  {
    const auto [across, up] = SliceAxesOf(axis);
    const auto seen = [&, x = across, y = up](const Vector3 & point) { return Vector2(point[x], point[y]); };
    Plot plot{ fmt::format("Some frames, seen along {}.", axisNames[axis]),
               fmt::format("{}, mm", axisNames[across]),
               fmt::format("{}, mm", axisNames[up]),
               {},
               true };
    for (const auto & sweep : sweeps)
    {
      auto & outlines = plot.series.emplace_back(PlotSeries{ WithoutPatient(sweep->name, *sweep->recording) }).points;
      for (const std::size_t index : SomeOf(sweep->PosedFrames(), 24))
      {
        std::ranges::transform(RimOf(sweep->mask.bounds, *sweep->frames[index].imageToWorld),
                               std::back_inserter(outlines), seen);
        outlines.emplace_back(NAN, NAN);
      }
    }
    report.Add(plot);
  }
  Plot gaps{ .title = "The gap after each frame that was used, at the corner that moves most.",
             .xLabel = "frame",
             .yLabel = "mm",
             .fromZero = true };
  for (const auto & sweep : sweeps)
  {
    const auto posed = sweep->PosedFrames();
    auto & points =
      gaps.series.emplace_back(PlotSeries{ WithoutPatient(sweep->name, *sweep->recording), {}, posed.size() < 60 })
        .points;
    for (std::size_t i = 1; i < posed.size(); ++i)
    {
      points.emplace_back(posed[i - 1], CornerDistanceMm(*sweep->frames[posed[i - 1]].imageToWorld,
                                                         *sweep->frames[posed[i]].imageToWorld, sweep->mask.bounds));
    }
  }
  report.Add(gaps);
}

ReportPicture PictureOfSurface(std::string caption, const Mesh & mesh, std::span<const float> values, double most)
{
  Eigen::Matrix3Xd points = Eigen::Matrix3Xd::Map(mesh.points[0].data(), 3, std::ssize(mesh.points));
  points.colwise() -= points.rowwise().mean().eval();
  Matrix3 axes = Eigen::SelfAdjointEigenSolver<Matrix3>(points * points.transpose()).eigenvectors().rowwise().reverse();
  axes.col(2) = axes.col(0).cross(axes.col(1));
  points = axes.transpose() * points;
  points.colwise() -= (points.rowwise().minCoeff().array() - 1).matrix().eval();
  const double pixelMm = (points.maxCoeff() + 1) / 800;
  points /= pixelMm;
  Raster<Rgb> pixels(static_cast<int>(points.row(0).maxCoeff() + 1 / pixelMm) + 1,
                     static_cast<int>(points.row(1).maxCoeff() + 1 / pixelMm) + 1, { 17, 17, 17 });
  Plane nearest(pixels.columns, pixels.rows, INFINITY);
  for (const auto & [a, b, c] : mesh.triangles)
  {
    const Eigen::Matrix<double, 3, 2> sides =
      (Eigen::Matrix<double, 3, 2>() << points.col(b) - points.col(a), points.col(c) - points.col(a)).finished();
    const double light = 0.3 + 0.7 * std::abs(sides.col(0).cross(sides.col(1)).normalized().z());
    Rgb colour = HeatColour(values[a] / most);
    std::ranges::for_each(colour, [&](std::uint8_t & part) { part = static_cast<std::uint8_t>(part * light); });
    const int steps = static_cast<int>(1.5 * sides.colwise().norm().maxCoeff()) + 1;
    for (int i = 0; i <= steps; ++i)
    {
      for (int j = 0; i + j <= steps; ++j)
      {
        const Vector3 point = points.col(a) + sides * Vector2(i, j) / steps;
        if (float & depth = nearest(static_cast<int>(point.x()), static_cast<int>(point.y())); point.z() < depth)
        {
          depth = static_cast<float>(point.z());
          pixels(static_cast<int>(point.x()), static_cast<int>(point.y())) = colour;
        }
      }
    }
  }
  return { std::move(caption), pixels, { pixelMm, pixelMm } };
}

std::vector<Vector3> RimOf(const Rectangle & area, const Pose & imageToWorld)
{
  std::vector<Vector3> rim;
  for (const int corner : { 0, 1, 3, 2, 0 })
  {
    rim.emplace_back(imageToWorld * Vector3(area.column + (corner & 1) * area.columns - 0.5,
                                            area.row + (corner >> 1) * area.rows - 0.5, 0));
  }
  return rim;
}
} // namespace sono
