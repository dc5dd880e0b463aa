#include "sonoSvg.h"
#include "sonoError.h"
#include "sonoTicks.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <png.h>

namespace sono
{
namespace
{
/** Okabe and Ito's, which colour-blind readers can tell apart. */
const char * SeriesColour(std::size_t series)
{
  constexpr std::array colours{ "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9" };
  return colours[series % colours.size()];
}

std::string PathsOf(const std::vector<PlotSeries> & all, const std::function<Vector2(const Vector2 &)> & place)
{
  std::string svg;
  for (std::size_t i = 0; i < all.size(); ++i)
  {
    std::string path;
    bool drawing = false;
    for (const Vector2 & point : all[i].points)
    {
      if (const Vector2 at = place(point); at.allFinite())
      {
        path += fmt::format("{}{:.1f} {:.1f}{}", drawing ? 'L' : 'M', at.x(), at.y(), all[i].dots ? "h0" : "");
      }
      drawing = point.allFinite() && !all[i].dots;
    }
    svg += fmt::format(R"(<path d="{}" stroke="{}" stroke-width="{}"/>)", path, SeriesColour(i), all[i].dots ? 5 : 1.5);
  }
  return svg;
}

std::string PngInBase64(const Raster<Rgb> & pixels)
{
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = pixels.columns;
  image.height = pixels.rows;
  image.format = PNG_FORMAT_RGB;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.values.data(), 0, nullptr) == 0)
  {
    throw Error("A picture of the report cannot be coded: {}.", image.message);
  }
  namespace coding = boost::archive::iterators;
  using Base64 = coding::base64_from_binary<coding::transform_width<const char *, 6, 8>>;
  return std::string(Base64(bytes.data()), Base64(bytes.data() + size)).append((3 - size % 3) % 3, '=');
}
} // namespace

std::string EscapedForHtml(std::string_view text)
{
  std::string escaped;
  for (const char c : text)
  {
    std::string_view("&<>\"'").find(c) == std::string_view::npos
      ? escaped.append(1, c)
      : escaped.append(fmt::format("&#{};", static_cast<int>(c)));
  }
  return escaped;
}

std::string LegendOf(const std::vector<PlotSeries> & series)
{
  std::string legend;
  for (std::size_t i = 0; i < series.size(); ++i)
  {
    legend += series[i].name.empty() ? ""
                                     : fmt::format(R"( <span><b style="color:{}">&#9632;</b>&nbsp;{}</span>)",
                                                   SeriesColour(i), EscapedForHtml(series[i].name));
  }
  return legend;
}

std::string SvgOf(const Plot & plot)
{
  const Eigen::AlignedBox2d frame(Vector2(52, 8), Vector2(412, 248));
  Eigen::AlignedBox2d range;
  for (const auto & series : plot.series)
  {
    for (const Vector2 & point : series.points)
    {
      if (point.allFinite())
      {
        range.extend(point);
      }
    }
  }
  range.extend(range.isEmpty() ? Vector2(Vector2::Zero())
                               : Vector2(range.min().x(), plot.fromZero ? 0 : range.min().y()));
  Vector2 unitsPerPixel = (1.08 * range.sizes()).cwiseMax(1e-3).cwiseQuotient(frame.sizes());
  unitsPerPixel = plot.equalAxes ? Vector2::Constant(unitsPerPixel.maxCoeff()) : unitsPerPixel;
  const auto place = [&](const Vector2 & point) -> Vector2
  { return frame.center() + (point - range.center()).cwiseQuotient(unitsPerPixel).cwiseProduct(Vector2(1, -1)); };

  std::string svg = R"(<svg viewBox="0 0 420 288" class="plot" role="img">)";
  const Vector2 half = unitsPerPixel.cwiseProduct(frame.sizes()) / 2;
  for (const double x : TicksBetween(range.center().x() - half.x(), range.center().x() + half.x()))
  {
    svg += fmt::format(R"(<path class="grid" d="M{0:.1f} 8V248"/><text x="{0:.1f}" y="263">{1:g}</text>)",
                       place({ x, 0 }).x(), x);
  }
  for (const double y : TicksBetween(range.center().y() - half.y(), range.center().y() + half.y()))
  {
    svg +=
      fmt::format(R"(<path class="grid" d="M52 {0:.1f}H412"/><text class="end" x="48" y="{0:.1f}" dy="4">{1:g}</text>)",
                  place({ 0, y }).y(), y);
  }
  return svg + PathsOf(plot.series, place) +
         fmt::format(
           R"x(<text x="232" y="282">{}</text><text transform="translate(12 128)rotate(-90)">{}</text></svg>)x",
           EscapedForHtml(plot.xLabel), EscapedForHtml(plot.yLabel));
}

std::string SvgOf(const ReportPicture & picture)
{
  const Vector2 sizeMm = Vector2(picture.pixels.columns, picture.pixels.rows).cwiseProduct(picture.pixelMm);
  const double perMm = std::min(420 / sizeMm.x(), 330 / sizeMm.y());
  const Vector2 corner = (Vector2(420, 330) - perMm * sizeMm) / 2;
  const double barMm = RoundStep(60 / perMm);
  return fmt::format(
    R"(<svg viewBox="0 0 420 356" class="picture" role="img"><image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" )"
    R"(preserveAspectRatio="none" href="data:image/png;base64,{}"/>{})"
    R"(<path d="M10 344h{:.1f}" stroke="#fff" stroke-width="3"/><text x="{:.1f}" y="348">{:g} mm</text></svg>)",
    corner.x(), corner.y(), perMm * sizeMm.x(), perMm * sizeMm.y(), PngInBase64(picture.pixels),
    PathsOf(picture.outlines,
            [&](const Vector2 & pixel) -> Vector2
            { return corner + perMm * (pixel.array() + 0.5).matrix().cwiseProduct(picture.pixelMm); }),
    perMm * barMm, 18 + perMm * barMm, barMm);
}
} // namespace sono
