#include "sonoContourFile.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoTable.h"

#include <algorithm>
#include <map>

namespace sono
{
std::vector<Contour> ParseContourTable(const std::string & name, std::string_view text)
{
  constexpr std::size_t mostPoints = 10'000; // of a contour; far more than anyone traces
  static const Vocabulary<bool> shapes{ { "curve", false }, { "ellipse", true } };
  const Table table(name, text, { "frame", "vessel", "boundary", "column", "row" });
  std::map<std::tuple<std::size_t, Artery, Boundary>, Contour> found;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const auto frame = table.WholeNumber(row, "frame", limits::frames);
    if (!frame)
    {
      table.Reject(row, "frame", "given");
    }
    const Contour empty{ static_cast<std::size_t>(*frame), table.Choice(row, "vessel", ArteryNames()),
                         table.Choice(row, "boundary", BoundaryNames()) };
    Contour & contour = found.try_emplace({ empty.frame, empty.artery, empty.boundary }, empty).first->second;
    const double column = table.Finite(row, "column");
    const Vector2 point(column, table.Finite(row, "row"));
    contour.points.push_back(point);
    if (point.cwiseAbs().maxCoeff() > 2 * limits::frameSide || contour.points.size() > mostPoints)
    {
      throw Error("{}: the point lies far outside any frame, or its contour has over {} points.", table.PlaceOf(row),
                  mostPoints);
    }
    contour.isEllipse = contour.isEllipse || (!table.Text(row, "shape").empty() && table.Choice(row, "shape", shapes));
    contour.confidence = table.Number(row, "confidence");
    contour.uncertaintyMm = table.Number(row, "uncertainty_mm");
    if (const double spreadMm = contour.uncertaintyMm.value_or(0); !std::isfinite(spreadMm) || spreadMm < 0)
    {
      table.Reject(row, "uncertainty_mm", "empty, or a length of 0 or more");
    }
  }
  std::vector<Contour> contours;
  contours.reserve(found.size());
  for (auto & [key, contour] : found)
  {
    contours.push_back(std::move(contour));
  }
  return contours;
}

std::string FormatContourTable(std::span<const Contour> contours)
{
  constexpr double twoDecimals = 100, threeDecimals = 1000;
  const auto rounded = [](double value, double steps) { return std::round(steps * value) / steps; };
  TableWriter table({ "frame", "vessel", "boundary", "column", "row", "shape", "confidence", "uncertainty_mm" });
  for (const auto & [frame, artery, boundary, points, isEllipse, confidence, uncertaintyMm] : contours)
  {
    for (const Vector2 & point : points)
    {
      table.Add(static_cast<double>(frame))
        .Add(ArteryNames().WordFor(artery))
        .Add(BoundaryNames().WordFor(boundary))
        .Add(rounded(point.x(), twoDecimals))
        .Add(rounded(point.y(), twoDecimals))
        .Add(isEllipse ? "ellipse" : "curve")
        .Add(confidence ? std::optional(rounded(*confidence, twoDecimals)) : std::nullopt)
        .Add(uncertaintyMm ? std::optional(rounded(*uncertaintyMm, threeDecimals)) : std::nullopt);
    }
  }
  return table.Text();
}

void WriteContourTable(std::span<const Contour> contours, const Path & path)
{
  WriteText(path, FormatContourTable(contours));
}
} // namespace sono
