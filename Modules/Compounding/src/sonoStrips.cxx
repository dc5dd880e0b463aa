#include "sonoStrips.h"

#include <algorithm>
#include <cmath>

namespace sono
{
void FindStrips(const PlacedPixels & frame, const Block & block, const StripShape & shape, std::vector<Strip> & strips)
{
  constexpr double slack = 1e-5; // for the rounding to fixed point
  // A quarter of the range at which fixed-point coordinates wrap around.
  constexpr double widestStripVoxels = 1 << (32 - fractionBits - 2);
  const double halfSide = (blockSide + shape.rimVoxels) / 2.0 + slack;
  std::array<double, 3> toCentre{};
  std::array<double, 3> rowsPerVoxel{};
  double middle = 0;
  double halfColumns = 0;
  double widest = shape.mostColumns;
  for (int axis = 0; axis < 3; ++axis)
  {
    toCentre[axis] = block.origin[axis] + (blockSide - shape.rimVoxels) / 2.0 - frame.origin[axis];
    rowsPerVoxel[axis] = 1 / std::copysign(std::max(std::abs(frame.perRow[axis]), 1e-12), frame.perRow[axis]);
    middle += frame.columnGradient[axis] * toCentre[axis];
    halfColumns += std::abs(frame.columnGradient[axis]) * halfSide;
    widest = std::min(widest, 1 + widestStripVoxels / std::max(std::abs(frame.perColumn[axis]), 1.0));
  }
  const auto held = [&](double column)
  { return static_cast<int>(std::clamp<double>(column, frame.columns[0], frame.columns[1])); };

  strips.clear();
  const int endColumn = held(middle + halfColumns) + 1;
  for (int column = held(middle - halfColumns); column < endColumn; column += static_cast<int>(widest))
  {
    // The rows in which some column of the strip lies within the block's extent, along each axis.
    const int columns = std::min(static_cast<int>(widest), endColumn - column);
    const double halfStrip = (columns - 1) / 2.0;
    double from = frame.rows[0];
    double to = frame.rows[1];
    for (int axis = 0; axis < 3; ++axis)
    {
      const double centre = (toCentre[axis] - (column + halfStrip) * frame.perColumn[axis]) * rowsPerVoxel[axis];
      const double half = (halfSide + halfStrip * std::abs(frame.perColumn[axis])) * std::abs(rowsPerVoxel[axis]);
      from = std::max(from, centre - half);
      to = std::min(to, centre + half);
    }
    if (from > to)
    {
      continue;
    }
    const int end = static_cast<int>(to) + 1;
    for (int row = static_cast<int>(std::ceil(from)); row < end; row += shape.mostRows)
    {
      strips.push_back({ column, columns, row, std::min(end, row + shape.mostRows) });
    }
  }
}
} // namespace sono
