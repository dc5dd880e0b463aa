#pragma once

#include "sonoHtmlReport.h"

namespace sono
{
std::string EscapedForHtml(std::string_view text);

std::string SvgOf(const Plot & plot);
/** With its outlines and a scale bar. */
std::string SvgOf(const ReportPicture & picture);
/** The series' names in their colours. */
std::string LegendOf(const std::vector<PlotSeries> & series);
} // namespace sono
