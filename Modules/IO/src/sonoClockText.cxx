#include "sonoClockText.h"

#include "sonoError.h"
#include "sonoLogTitles.h"
#include "sonoText.h"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace sono
{
namespace
{
constexpr double secondsInADay = 86'400;
constexpr std::string_view decimalDigits = "0123456789";

/** Reads the parts of a date or a time from the start of a text. */
struct ClockReader
{
  std::string_view rest;
  bool isGood = true;

  bool TakeAnyOf(std::string_view marks)
  {
    const bool there = !rest.empty() && marks.find(rest[0]) != marks.npos;
    rest.remove_prefix(there ? 1 : 0);
    return there;
  }

  std::size_t Digits() const { return std::min(rest.find_first_not_of(decimalDigits), rest.size()); }

  int Take(std::size_t digits, int most)
  {
    const auto number = Digits() >= digits ? ParseNumber(rest.substr(0, digits)) : std::nullopt;
    rest.remove_prefix(number ? digits : 0);
    isGood = isGood && number && *number <= most;
    return static_cast<int>(number.value_or(0));
  }

  /** As seconds from 1970. */
  double TakeDate()
  {
    const std::chrono::year year(Take(4, 2200));
    TakeAnyOf("-/_.");
    const std::chrono::month month(Take(2, 12));
    TakeAnyOf("-/_.");
    const std::chrono::year_month_day date(year, month, std::chrono::day(Take(2, 31)));
    isGood = isGood && date.ok() && year >= std::chrono::year(1970);
    return isGood ? secondsInADay * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) : 0;
  }

  double TakeTimeOfDay(std::string_view marks, bool needsMarks)
  {
    double seconds = Take(Digits() == 1 ? 1 : 2, 23);
    for (const int most : { 59, 60 })
    {
      isGood = (TakeAnyOf(marks) || !needsMarks) && isGood;
      seconds = 60 * seconds + Take(2, most);
    }
    ClockReader after = *this;
    if ((after.TakeAnyOf(".,") || after.TakeAnyOf(marks) || !needsMarks) && after.Digits() > 0)
    {
      seconds += *ParseNumber(fmt::format("0.{}", after.rest.substr(0, std::min<std::size_t>(after.Digits(), 12))));
      rest = after.rest.substr(after.Digits());
    }
    return seconds;
  }

  /** What to add for AM, PM or a zone. */
  double TakeShift(double timeOfDayS)
  {
    rest = Trim(rest);
    if (EqualIgnoringCase(rest, "AM") || EqualIgnoringCase(rest, "PM"))
    {
      const double hours = (EqualIgnoringCase(rest, "PM") ? 12 : 0) - (timeOfDayS >= 12 * 3600 ? 12 : 0);
      rest = {};
      return 3600 * hours;
    }
    const double sign = rest.starts_with('-') ? 1 : -1;
    if (TakeAnyOf("Z") || !TakeAnyOf("+-"))
    {
      return 0;
    }
    const int hours = Take(2, 14);
    TakeAnyOf(":");
    return sign * (3600 * hours + 60 * (rest.empty() ? 0 : Take(2, 59)));
  }
};

/** As in 20240105_120344_120 or 12-03-44.120, since a name cannot hold a colon everywhere. */
std::optional<double> ClockInName(std::string_view name)
{
  constexpr std::string_view marks = "-_.:hms";
  for (const bool withDate : { true, false })
  {
    for (auto at = name.find_first_of(decimalDigits); at != name.npos;
         at = name.find_first_of(decimalDigits, name.find_first_not_of(decimalDigits, at)))
    {
      ClockReader reader{ name.substr(at) };
      const double dateS = withDate ? reader.TakeDate() : 0;
      const bool isParted = !withDate || reader.TakeAnyOf("T_- ");
      const double timeS = reader.TakeTimeOfDay(marks, !withDate);
      if (reader.isGood && isParted)
      {
        return dateS + timeS;
      }
    }
  }
  return std::nullopt;
}

struct TimeInName
{
  double value;
  std::optional<LogUnit> unit;
};

std::vector<TimeInName> NumbersInName(std::string_view name)
{
  std::vector<TimeInName> numbers;
  for (auto at = name.find_first_of(decimalDigits); at != name.npos; at = name.find_first_of(decimalDigits))
  {
    name.remove_prefix(at);
    auto end = std::min(name.find_first_not_of(decimalDigits), name.size());
    end =
      name.substr(end).starts_with('.') ? std::min(name.find_first_not_of(decimalDigits, end + 1), name.size()) : end;
    const auto after = name.substr(end);
    const auto unit = ParseLogUnit(after.substr(0, after.find_first_of("0123456789_-. ", 1)));
    numbers.push_back(
      { ParseNumber(name.substr(0, end)).value_or(NAN), unit && unit->kind == LogUnit::Time ? unit : std::nullopt });
    name.remove_prefix(end);
  }
  return numbers;
}

/** Of each place in the names at which the numbers can be times. */
std::vector<std::vector<double>> TimesByPlace(const std::vector<std::string_view> & stems)
{
  std::vector<std::vector<TimeInName>> numbers(stems.size());
  std::ranges::transform(stems, numbers.begin(), NumbersInName);
  std::vector<std::vector<double>> readings;
  const auto [fewest, most] = std::ranges::minmax_element(numbers, {}, &std::vector<TimeInName>::size);
  for (std::size_t place = 0; fewest->size() == most->size() && place < most->size(); ++place)
  {
    std::vector<double> times(stems.size());
    std::ranges::transform(numbers, times.begin(), [&](const auto & ofName) { return ofName[place].value; });
    const auto & stated = numbers[0][place].unit;
    const auto unitS = stated ? stated->factor : InferTimeUnit(times);
    if (unitS && std::ranges::adjacent_find(times) == times.end())
    {
      std::ranges::for_each(times, [&](double & time) { time *= *unitS; });
      readings.push_back(times);
    }
  }
  return readings;
}
} // namespace

std::optional<double> ParseClock(std::string_view text)
{
  // With decimals, one colon parts minutes and seconds.
  const bool lacksHours = std::ranges::count(text, ':') == 1 && text.find_first_of(".,") != text.npos;
  const auto whole = fmt::format("{}{}", lacksHours ? "0:" : "", Trim(text));
  ClockReader reader{ whole };
  const bool hasDate = reader.Digits() >= 4;
  const double dateS = hasDate ? reader.TakeDate() : 0;
  const bool isParted = !hasDate || reader.TakeAnyOf("T _");
  const double timeS = reader.TakeTimeOfDay(":", !hasDate);
  const double shiftS = reader.TakeShift(timeS);
  return reader.isGood && isParted && reader.rest.empty() ? std::optional(dateS + timeS + shiftS) : std::nullopt;
}

std::optional<double> InferTimeUnit(std::span<const double> times)
{
  // Trackers and scanners give 2 to 500 samples a second, and robots up to 2000. A step of 1 may be a counter's.
  constexpr double longestStepS = 0.5, shortestStepS = 0.002, shortestRobotStepS = 0.0004;
  constexpr double year2001S = 1e9, year2100S = 4.1e9;
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); ++i)
  {
    const double step = std::abs(times[i] - times[i - 1]);
    steps.insert(steps.end(), step > 0 && std::isfinite(step) ? 1 : 0, step);
  }
  if (steps.empty())
  {
    return 1;
  }
  std::ranges::nth_element(steps, steps.begin() + std::ssize(steps) / 2);
  const double step = steps[steps.size() / 2];
  const double first = *std::ranges::find_if(times, [](double time) { return std::isfinite(time); });
  std::optional<double> byDate;
  for (const double unitS : { 1.0, 1e-3, 1e-6, 1e-9 })
  {
    if (step * unitS <= longestStepS && step * unitS >= (unitS == 1 ? shortestRobotStepS : shortestStepS))
    {
      // Seconds since 1970 that are taken every few seconds would else pass for milliseconds.
      constexpr double longestPauseS = 60;
      const auto isDate = [&](double inS)
      { return first * inS >= year2001S && first * inS < year2100S && step * inS < longestPauseS; };
      const bool hasLargerUnit = unitS < 1;
      return hasLargerUnit && isDate(1000 * unitS) ? 1000 * unitS : unitS;
    }
    byDate = first * unitS >= year2001S && first * unitS < year2100S ? unitS : byDate;
  }
  return byDate;
}

void UnwrapMidnight(std::span<double> timesS)
{
  double daysS = 0, beforeS = NAN;
  for (double & timeS : timesS)
  {
    daysS += beforeS < secondsInADay && beforeS - timeS > secondsInADay / 2 ? secondsInADay : 0;
    beforeS = std::isnan(timeS) ? beforeS : timeS;
    timeS += daysS;
  }
}

std::vector<double> TimesInNames(const std::vector<std::string> & files, const std::string & sweepName)
{
  std::vector<std::string_view> stems;
  std::vector<double> clocksS;
  for (const std::string_view file : files)
  {
    const auto dot = file.rfind('.');
    const bool hasExtension = dot != file.npos && file.find_first_not_of(decimalDigits, dot + 1) != file.npos;
    clocksS.push_back(ClockInName(stems.emplace_back(file.substr(0, hasExtension ? dot : file.npos))).value_or(NAN));
  }
  if (std::ranges::none_of(clocksS, [](double timeS) { return std::isnan(timeS); }) &&
      std::ranges::adjacent_find(clocksS) == clocksS.end())
  {
    return clocksS;
  }
  const auto readings = TimesByPlace(stems);
  if (readings.size() != 1)
  {
    throw Error(
      "{}: names such as \"{}\" hold {} that can be a frame's time. Pass a table with `times`, or `frameRateHz`.",
      sweepName, Excerpt(files[0]), readings.empty() ? "no number" : "several numbers");
  }
  return readings[0];
}
} // namespace sono
