#include "sonoImageAreaFilter.h"

#include "sonoError.h"
#include "sonoFanDetection.h"
#include "sonoRegions.h"
#include "sonoScreenSurvey.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Around all large patches that change. A clock, a trace or a cursor is small or thin. */
Rectangle ChangingArea(const PixelWeights & changing)
{
  const auto regions = RegionsOf(Majority(changing, 3));
  Eigen::AlignedBox2i box;
  for (const auto & region : regions)
  {
    if (const auto own = BoxOf(region); 25 * region.size() > regions[0].size() && own.sizes().minCoeff() >= 8)
    {
      box.extend(own);
    }
  }
  return RectangleOf(box);
}

/** JPEG spreads a faint copy of the image's edge to the end of its block, up to 7 pixels further. */
Rectangle WithoutRinging(const Rectangle & area, const Plane & range)
{
  constexpr int block = 8;
  const auto inside = Eigen::ArrayXXf::Map(range.values.data(), range.columns, range.rows)
                        .block(area.column, area.row, area.columns, area.rows);
  const auto faintLines = [](const Eigen::ArrayXf & means)
  {
    int count = 0;
    while (means.size() > 2 * block && count < block - 1 && means[count] < 0.3F * means[block])
    {
      ++count;
    }
    return count;
  };
  const Eigen::ArrayXf ofColumns = inside.rowwise().mean();
  const Eigen::ArrayXf ofRows = inside.colwise().mean().transpose();
  const int left = faintLines(ofColumns);
  const int top = faintLines(ofRows);
  return { area.column + left, area.row + top, area.columns - left - faintLines(ofColumns.reverse()),
           area.rows - top - faintLines(ofRows.reverse()) };
}

/** Letters and marks: drawn, and too small to be anatomy. */
std::vector<Region> MarksOf(const PixelWeights & drawn)
{
  auto marks = RegionsOf(drawn);
  std::erase_if(marks, [&](const Region & region)
                { return region.size() < 3 || BoxOf(region).sizes().minCoeff() > std::max(20, drawn.rows / 20); });
  return marks;
}

/** Moves a side of `area` out to that of `whole`, unless the image plainly ends there: along a straight edge, with
 *  nothing but ground beyond it. */
Rectangle WithOpenSidesWhole(const Rectangle & area, const Rectangle & whole, const Screen & screen)
{
  const auto shareOf = [](const PixelWeights & set, const Rectangle & part)
  {
    return part.Empty()
             ? 0
             : static_cast<double>((Eigen::ArrayXX<std::uint8_t>::Map(set.values.data(), set.columns, set.rows)
                                      .block(part.column, part.row, part.columns, part.rows) > 0)
                                     .count()) /
                 part.columns / part.rows;
  };
  const int right = area.column + area.columns;
  const int bottom = area.row + area.rows;
  const auto ends = [&](const Rectangle & edge, const Rectangle & beyond)
  {
    return shareOf(screen.changing, edge) > 0.4 && shareOf(screen.changing, beyond) < 0.002 &&
           shareOf(screen.drawn, beyond) < 0.002;
  };
  Eigen::AlignedBox2i box(Eigen::Vector2i(whole.column, whole.row),
                          Eigen::Vector2i(whole.column + whole.columns - 1, whole.row + whole.rows - 1));
  if (ends({ area.column, area.row, 1, area.rows },
           { whole.column, whole.row, area.column - whole.column, whole.rows }))
  {
    box.min().x() = area.column;
  }
  if (ends({ right - 1, area.row, 1, area.rows },
           { right, whole.row, whole.column + whole.columns - right, whole.rows }))
  {
    box.max().x() = right - 1;
  }
  // Black water above a specimen ends in a straight edge too, so top and bottom go only with the sides.
  if (box.sizes().x() + 1 < whole.columns)
  {
    box.min().y() =
      ends({ area.column, area.row, area.columns, 1 }, { whole.column, whole.row, whole.columns, area.row - whole.row })
        ? area.row
        : box.min().y();
    box.max().y() = ends({ area.column, bottom - 1, area.columns, 1 },
                         { whole.column, bottom, whole.columns, whole.row + whole.rows - bottom })
                      ? bottom - 1
                      : box.max().y();
  }
  return RectangleOf(box);
}

/** A fan counts only if it is full of image, and there is next to none outside it. */
void ClipToFanIfAny(const Sweep & sweep, const PixelWeights & changing, PixelWeights & weights)
{
  const auto fan = FindFan(sweep);
  auto inFan = weights;
  if (fan)
  {
    ClipToFan(inFan, *fan);
  }
  Eigen::Array22d counts = Eigen::Array22d::Zero(); // by being in the fan, and by changing
  for (int row = 0; fan && row < weights.rows; ++row)
  {
    for (int column = 0; column < weights.columns; ++column)
    {
      counts(inFan(column, row) > 0 ? 1 : 0, changing(column, row) > 0 ? 1 : 0) +=
        sweep.mask.Contains(column, row) ? 1 : 0;
    }
  }
  if (counts(1, 1) > 4 * counts(1, 0) && counts(0, 1) < 0.06 * counts(1, 1))
  {
    weights = std::move(inFan);
  }
}
} // namespace

void ImageAreaFilter::Change(Sweep & sweep)
{
  sweep.RequirePictures();
  if (sweep.UsableFrames().size() < 2)
  {
    return;
  }
  const Screen screen = Survey(sweep);
  if (std::ranges::max(screen.changing.values) == 0)
  {
    throw Error("{}: all frames show the same picture. Was the image frozen?", sweep.name);
  }
  const Rectangle area = ChangingArea(screen.changing);
  if (area.Empty())
  {
    return;
  }

  const auto marks = MarksOf(screen.drawn);
  const auto isLetterBeside = [&](const Region & mark)
  { return BoxOf(mark).sizes().maxCoeff() < 40 && RectangleOf(BoxOf(mark)).Intersection(area).Empty(); };
  const bool furnished = std::ranges::count_if(marks, isLetterBeside) >= 3;
  sweep.mask.bounds =
    furnished ? WithoutRinging(area, screen.range) : WithOpenSidesWhole(area, sweep.mask.bounds, screen);

  auto weights =
    sweep.mask.weights ? *sweep.mask.weights : PixelWeights(screen.drawn.columns, screen.drawn.rows, fullWeight);
  ClipToFanIfAny(sweep, screen.changing, weights);
  for (const auto & mark : std::span(marks).first(furnished ? marks.size() : 0))
  {
    for (const auto & pixel : mark)
    {
      const Rectangle around = Rectangle{ pixel.x() - 2, pixel.y() - 2, 5, 5 }.Intersection(sweep.mask.bounds);
      for (int row = around.row; !around.Empty() && row < around.row + around.rows; ++row)
      {
        std::fill_n(&weights(around.column, row), around.columns, 0);
      }
    }
  }
  if (std::ranges::min(weights.values) < fullWeight)
  {
    sweep.mask.weights = std::make_shared<PixelWeights>(std::move(weights));
  }
}
} // namespace sono
