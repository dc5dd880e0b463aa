#include "sonoReducedFrames.h"

#include "sonoError.h"

namespace sono
{
SlopedPlane::SlopedPlane(const Plane & plane, const Vector2 & firstPixelMm, const Vector2 & pixelMm)
  : m_Columns(plane.rows, plane.columns, Eigen::Array4f::Zero())
  , m_LastPixel(plane.columns - 1, plane.rows - 1)
  , m_FirstMm(firstPixelMm.cast<float>())
  , m_PerMm(pixelMm.cwiseInverse().cast<float>())
{
  for (int row = 0; row < plane.rows; ++row)
  {
    const int up = std::max(row - 1, 0);
    const int down = std::min(row + 1, plane.rows - 1);
    for (int column = 0; column < plane.columns; ++column)
    {
      const int left = std::max(column - 1, 0);
      const int right = std::min(column + 1, plane.columns - 1);
      const float across = (plane(right, row) - plane(left, row)) * m_PerMm.x() / static_cast<float>(right - left);
      const float downwards = (plane(column, down) - plane(column, up)) * m_PerMm.y() / static_cast<float>(down - up);
      m_Columns(row, column) = { std::isnan(across + downwards) ? NAN : plane(column, row), across, downwards, 0 };
    }
  }
}

ReducedFrames::ReducedFrames(const Sweep & sweep, const Vector2 & sweepPixelMm, double wantedMm)
  : ReducedFrames(sweep, sweepPixelMm, wantedMm, sweep.UsableFrames())
{
}

ReducedFrames::ReducedFrames(const Sweep & sweep, const Vector2 & sweepPixelMm, double wantedMm,
                             std::vector<std::size_t> chosen, const std::function<void(Plane &)> & change)
  : numbers(std::move(chosen))
  , planes(numbers.size())
{
  sweep.RequirePictures();
  RequirePositive(sweepPixelMm.minCoeff(), "The pixel size");
  constexpr int fewestPixels = 16;
  const Rectangle & area = sweep.mask.bounds;
  if (std::min(area.columns, area.rows) < fewestPixels)
  {
    throw Error("{}: an image area of {} x {} pixels is too small to be matched.", sweep.name, area.columns, area.rows);
  }
  const int factor = static_cast<int>(std::clamp<double>(wantedMm / sweepPixelMm.mean() + 0.01, 1,
                                                         std::min(area.columns, area.rows) / double{ fewestPixels }));
  imageToLocal = Eigen::Scaling(Vector3(sweepPixelMm.x(), sweepPixelMm.y(), sweepPixelMm.mean())) *
                 Eigen::Translation3d(-area.Centre().x(), -area.row, 0);
  pixelMm = factor * sweepPixelMm;
  firstPixelMm = (imageToLocal * Vector3(area.column + (factor - 1) / 2.0, area.row + (factor - 1) / 2.0, 0)).head<2>();
  sizeMm = Vector2(area.columns, area.rows).cwiseProduct(sweepPixelMm);

  ForEachPicture(sweep, numbers,
                 [&](std::size_t number, const Plane & picture)
                 {
                   Plane inside(area.columns, area.rows);
                   for (int row = 0; row < area.rows; ++row)
                   {
                     for (int column = 0; column < area.columns; ++column)
                     {
                       const float grey = picture(area.column + column, area.row + row);
                       inside(column, row) =
                         sweep.mask.Contains(area.column + column, area.row + row) && std::isfinite(grey) ? grey : NAN;
                     }
                   }
                   if (change)
                   {
                     change(inside);
                   }
                   planes[std::ranges::lower_bound(numbers, number) - numbers.begin()] = Shrink(inside, factor);
                 });
}

SlopedPlane ReducedFrames::Smoothed(std::size_t position, const Vector2 & sigmaMm) const
{
  const Plane & plane = planes[position];
  const Vector2 sigma = sigmaMm.cwiseQuotient(pixelMm);
  const int factor = std::clamp(static_cast<int>(sigma.minCoeff()), 1, std::min(plane.columns, plane.rows) / 8);
  return { BlurKnown(Shrink(plane, factor), sigma.x() / factor, sigma.y() / factor),
           firstPixelMm + pixelMm * (factor - 1) / 2, factor * pixelMm };
}

std::vector<SlopedPlane> ReducedFrames::Smoothed(const Vector2 & sigmaMm) const
{
  std::vector<SlopedPlane> smoothed(Count());
  ParallelFor(Count(), [&](std::size_t position) { smoothed[position] = Smoothed(position, sigmaMm); });
  return smoothed;
}
} // namespace sono
