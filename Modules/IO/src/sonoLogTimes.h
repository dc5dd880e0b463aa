#pragma once

#include "sonoLogTitles.h"
#include "sonoTable.h"

namespace sono
{
/** A row, and how far its cells stand to the right of their titles. */
struct LogPlace
{
  std::size_t row = 0;
  std::ptrdiff_t shift = 0;

  std::size_t Of(const LogColumn & column) const { return column.index + shift; }
};

struct LogTimes
{
  std::vector<double> seconds; // NaN for an empty cell
  std::string reading;         // for people
};

/** Numbers in any unit, times of day or dates. */
LogTimes ReadLogTimes(const Table & table, const LogColumn & column, const std::vector<LogPlace> & places);

/** Throws if the column names a unit that is unknown or of another kind. */
std::optional<LogUnit> UnitOfColumn(const Table & table, const LogColumn & column, LogUnit::Kind kind);
} // namespace sono
