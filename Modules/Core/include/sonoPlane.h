#pragma once

#include <Eigen/Core>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace sono
{
/** A 2-D array of values, row by row: the working form of a frame. */
template <typename Value>
struct Raster
{
  int columns = 0;
  int rows = 0;
  std::vector<Value> values;

  Raster() = default;
  Raster(int columnCount, int rowCount, const Value & fill = {})
    : columns(columnCount)
    , rows(rowCount)
    , values(static_cast<std::size_t>(columnCount) * rowCount, fill)
  {
  }

  bool Empty() const { return values.empty(); }
  Value * Row(int row) { return values.data() + static_cast<std::size_t>(row) * columns; }
  const Value * Row(int row) const { return values.data() + static_cast<std::size_t>(row) * columns; }
  Value & operator()(int column, int row) { return Row(row)[column]; }
  const Value & operator()(int column, int row) const { return Row(row)[column]; }
};

using Plane = Raster<float>;

inline Eigen::Map<Eigen::ArrayXf> RowOf(Plane & plane, int row)
{
  return { plane.Row(row), plane.columns };
}

inline Eigen::Map<Eigen::ArrayXf> ArrayOf(Plane & plane)
{
  return { plane.values.data(), std::ssize(plane.values) };
}

inline Eigen::Map<const Eigen::ArrayXf> ArrayOf(const Plane & plane)
{
  return { plane.values.data(), std::ssize(plane.values) };
}

/** Bilinear; beyond the border, the border's value. */
inline float Sample(const Plane & plane, float column, float row)
{
  column = std::clamp(column, 0.0F, static_cast<float>(plane.columns - 1));
  row = std::clamp(row, 0.0F, static_cast<float>(plane.rows - 1));
  const int left = static_cast<int>(column);
  const int top = static_cast<int>(row);
  const int right = std::min(left + 1, plane.columns - 1);
  const float * upper = plane.Row(top);
  const float * lower = plane.Row(std::min(top + 1, plane.rows - 1));
  const float across = column - static_cast<float>(left);
  const float above = upper[left] + across * (upper[right] - upper[left]);
  const float below = lower[left] + across * (lower[right] - lower[left]);
  return above + (row - static_cast<float>(top)) * (below - above);
}

/** Gaussian smoothing with standard deviations in pixels; the border's value goes on outside. */
Plane Blur(const Plane & plane, double sigmaColumns, double sigmaRows);

/** The same among the pixels that are not NaN; the others stay NaN. */
Plane BlurKnown(const Plane & plane, double sigmaColumns, double sigmaRows);

/** Means of squares of pixels; NaN where one of them is. What is left over at the far edges is dropped. */
Plane Shrink(const Plane & plane, int factor);

/** Blur(), with each row smoothed by its own standard deviation. */
Plane Blur(const Plane & plane, const std::function<double(int)> & sigmaColumnsOfRow, double sigmaRows);
} // namespace sono
