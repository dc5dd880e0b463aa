#pragma once

#include "sonoContour.h"
#include "sonoFiles.h"

namespace sono
{
/** The columns frame, vessel, boundary, column and row, and optionally shape, confidence and uncertainty_mm. */
std::vector<Contour> ParseContourTable(const std::string & name, std::string_view text);

std::string FormatContourTable(std::span<const Contour> contours);
void WriteContourTable(std::span<const Contour> contours, const Path & path);
} // namespace sono
