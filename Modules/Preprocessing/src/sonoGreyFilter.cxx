#include "sonoGreyFilter.h"
#include "sonoError.h"

namespace sono
{
namespace
{
float Middle(float a, float b, float c)
{
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

/** A neighbour that is NaN or beyond the border counts as the pixel itself. */
Plane MedianOfNine(const Plane & plane)
{
  Plane medians = plane;
  Plane padded(plane.columns + 2, plane.rows + 2, NAN);
  for (int row = 0; row < plane.rows; ++row)
  {
    std::copy_n(plane.Row(row), plane.columns, padded.Row(row + 1) + 1);
  }
  for (int row = 0; row < plane.rows; ++row)
  {
    const std::array<const float *, 3> lines{ padded.Row(row), padded.Row(row + 1), padded.Row(row + 2) };
    float * output = medians.Row(row);
    for (int column = 0; column < plane.columns; ++column)
    {
      const float own = lines[1][column + 1];
      std::array<float, 3> lows{}, middles{}, highs{};
      for (int line = 0; line < 3; ++line)
      {
        const auto at = [&](int i)
        {
          const float value = lines[line][column + i];
          return std::isnan(value) ? own : value;
        };
        lows[line] = std::min(at(0), std::min(at(1), at(2)));
        middles[line] = Middle(at(0), at(1), at(2));
        highs[line] = std::max(at(0), std::max(at(1), at(2)));
      }
      const float median =
        Middle(std::max(lows[0], std::max(lows[1], lows[2])), Middle(middles[0], middles[1], middles[2]),
               std::min(highs[0], std::min(highs[1], highs[2])));
      output[column] = std::isnan(own) ? own : median;
    }
  }
  return medians;
}

Plane SmoothedWithin(const PixelMask & mask, const Plane & plane, const GreyOptions & options)
{
  Plane inside = WithinMask(plane, mask);
  for (int pass = 0; pass < options.medianPasses; ++pass)
  {
    inside = MedianOfNine(inside);
  }
  inside = options.sigmaPixels > 0 ? BlurKnown(inside, options.sigmaPixels, options.sigmaPixels) : inside;
  ArrayOf(inside) = ArrayOf(inside).isNaN().select(ArrayOf(plane), ArrayOf(inside));
  return inside;
}
} // namespace

void GreyFilter::Change(Sweep & sweep)
{
  const auto & options = GetOptions();
  const bool smooths = options.medianPasses > 0 || options.sigmaPixels > 0;
  if (!smooths && !options.window)
  {
    return;
  }
  sweep.RequirePictures();
  FrameFormat format = sweep.Format();
  if (options.window)
  {
    RequirePositive(options.window->second - options.window->first, "The width of the window");
    format.type = PixelType::UInt8;
  }
  sweep.pixels = MapPlanes(sweep.pixels, format,
                           [=, mask = sweep.mask](Plane plane)
                           {
                             plane = smooths ? SmoothedWithin(mask, plane, options) : std::move(plane);
                             if (const auto & window = options.window)
                             {
                               ArrayOf(plane) =
                                 (ArrayOf(plane) - window->first) * (255 / (window->second - window->first));
                             }
                             return plane;
                           });
}
} // namespace sono
