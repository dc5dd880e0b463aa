#pragma once

#include "sonoGeometry.h"
#include "sonoPlane.h"

#include <string>
#include <vector>

namespace sono
{
struct PlotSeries
{
  std::string name;
  std::vector<Vector2> points = {}; // a NaN breaks a line
  bool dots = false;
};

struct Plot
{
  std::string title;
  std::string xLabel;
  std::string yLabel;
  std::vector<PlotSeries> series = {};
  bool equalAxes = false;
  bool fromZero = false;
};

using Rgb = std::array<std::uint8_t, 3>;

struct ReportPicture
{
  std::string caption;
  Raster<Rgb> pixels;
  Vector2 pixelMm;
  std::vector<PlotSeries> outlines = {}; // in pixels
};

using TextRows = std::vector<std::vector<std::string>>;

/** One self-contained page. All text is escaped here, so callers pass it as it is. */
class HtmlReport
{
public:
  /** What follows goes under this heading, also if it has been used before. */
  void Section(const std::string & heading);
  void Add(const Plot & plot);
  void Add(const ReportPicture & picture);
  void AddTable(const std::vector<std::string> & columns, const TextRows & rows);
  void AddText(std::string_view text);

  /** Warnings come first, and then the summary. */
  std::string Page(std::string_view title, std::span<const std::string> warnings, std::span<const std::string> summary,
                   std::string_view command, std::string_view version) const;

private:
  std::string & Current();

  std::vector<std::pair<std::string, std::string>> m_Sections;
  std::size_t m_Current = 0;
};
} // namespace sono
