#include "sonoLogTimes.h"

#include "sonoClockText.h"
#include "sonoError.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>

namespace sono
{
namespace
{
std::string_view NameOfTimeUnit(double ticksInASecond)
{
  if (ticksInASecond == 1)
  {
    return "seconds";
  }
  if (ticksInASecond == 1e3)
  {
    return "milliseconds";
  }
  return ticksInASecond == 1e6 ? "microseconds" : "nanoseconds";
}
} // namespace

std::optional<LogUnit> UnitOfColumn(const Table & table, const LogColumn & column, LogUnit::Kind kind)
{
  if (!column.strangeUnit.empty() || (column.unit && column.unit->kind != kind))
  {
    throw Error(
      "{}: the column \"{}\" has the unit \"{}\", which is no known one of {}. Name each column with `columns`.",
      table.Name(), Excerpt(table.Columns()[column.index]),
      Excerpt(column.unit ? column.unit->name : column.strangeUnit), std::array{ "length", "time", "angle" }[kind]);
  }
  return column.unit;
}

LogTimes ReadLogTimes(const Table & table, const LogColumn & column, const std::vector<LogPlace> & places)
{
  const auto textAt = [&](const LogPlace & place) { return table.TextAt(place.row, place.Of(column)); };
  const bool isClock =
    std::ranges::any_of(places, [&](const LogPlace & place) { return textAt(place).find(':') != std::string::npos; });
  const auto title = Excerpt(table.Columns()[column.index]);
  LogTimes times;
  for (const LogPlace & place : places)
  {
    const auto time = isClock ? ParseClock(textAt(place)) : table.NumberAt(place.row, place.Of(column));
    if (!textAt(place).empty() && !(time && std::isfinite(*time)))
    {
      table.RejectAt(place.row, place.Of(column),
                     isClock ? "a time such as 12:03:44.120, perhaps after a date such as 2024-01-31"
                             : "a finite number");
    }
    times.seconds.push_back(time.value_or(NAN));
  }
  if (isClock)
  {
    UnwrapMidnight(times.seconds);
    times.reading = fmt::format("\"{}\", by the clock", title);
    return times;
  }
  const auto stated = UnitOfColumn(table, column, LogUnit::Time);
  const auto unitS = stated ? stated->factor : InferTimeUnit(times.seconds);
  if (!unitS)
  {
    throw Error("{}: the column \"{}\" has no unit, and its steps do not tell one. Name it time_s, time_ms, time_us or "
                "time_ns, in the header or with `columns`.",
                table.Name(), title);
  }
  // Dividing by a power of ten is exact where multiplying by its inverse is not.
  const double ticksInASecond = std::round(1 / *unitS);
  std::ranges::for_each(times.seconds, [&](double & time) { time /= ticksInASecond; });
  const auto unit = NameOfTimeUnit(ticksInASecond);
  times.reading = fmt::format("\"{}\", in {}{}", title, unit, stated ? "" : " by their steps");
  return times;
}
} // namespace sono
