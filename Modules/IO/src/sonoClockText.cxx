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
constexpr int secondsInAMinute = 60, secondsInAnHour = 3600;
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

  /** A number of that many digits. If there is none, or it exceeds `most`, the reader is no longer good. */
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
    constexpr int firstYear = 1970, lastYear = 2200; // other numbers of four digits are not taken for years
    const std::chrono::year year(Take(4, lastYear));
    TakeAnyOf("-/_.");
    const std::chrono::month month(Take(2, 12));
    TakeAnyOf("-/_.");
    const std::chrono::year_month_day date(year, month, std::chrono::day(Take(2, 31)));
    isGood = isGood && date.ok() && year >= std::chrono::year(firstYear);
    return isGood ? secondsInADay * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) : 0;
  }

  double TakeTimeOfDay(std::string_view marks, bool needsMarks)
  {
    constexpr int lastHour = 23, lastMinute = 59, lastSecond = 60; // with a leap second
    constexpr std::size_t mostDecimals = 12;                       // finer than any clock
    double seconds = Take(Digits() == 1 ? 1 : 2, lastHour);
    for (const int most : { lastMinute, lastSecond })
    {
      const bool hasMark = TakeAnyOf(marks);
      isGood = isGood && (hasMark || !needsMarks);
      seconds = 60 * seconds + Take(2, most);
    }
    // The mark before the decimals is taken only if digits follow it.
    ClockReader after = *this;
    const bool hasDecimalMark = after.TakeAnyOf(".,") || after.TakeAnyOf(marks);
    if ((hasDecimalMark || !needsMarks) && after.Digits() > 0)
    {
      seconds += *ParseNumber(fmt::format("0.{}", after.rest.substr(0, std::min(after.Digits(), mostDecimals))));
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
      // 12 AM is midnight, and 12 PM is noon.
      const bool startsWithTwelve = timeOfDayS >= 12 * secondsInAnHour;
      const double hours = (EqualIgnoringCase(rest, "PM") ? 12 : 0) - (startsWithTwelve ? 12 : 0);
      rest = {};
      return secondsInAnHour * hours;
    }
    const double sign = rest.starts_with('-') ? 1 : -1;
    if (TakeAnyOf("Z") || !TakeAnyOf("+-"))
    {
      return 0;
    }
    constexpr int mostZoneHours = 14; // UTC+14 is the furthest zone
    const int hours = Take(2, mostZoneHours);
    TakeAnyOf(":");
    const int minutes = rest.empty() ? 0 : Take(2, 59);
    return sign * (secondsInAnHour * hours + secondsInAMinute * minutes);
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
    if (name.substr(end).starts_with('.'))
    {
      end = std::min(name.find_first_not_of(decimalDigits, end + 1), name.size());
    }
    const auto after = name.substr(end);
    const auto unit = ParseLogUnit(after.substr(0, after.find_first_of("0123456789_-. ", 1)));
    numbers.push_back(
      { ParseNumber(name.substr(0, end)).value_or(NAN), unit && unit->kind == LogUnit::Time ? unit : std::nullopt });
    name.remove_prefix(end);
  }
  return numbers;
}

/** The times in seconds, for each place in the names at which the numbers can be times. */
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
  constexpr double year2001S = 1e9, year2100S = 4.1e9; // as seconds since 1970
  constexpr double longestPauseS = 60;                 // between samples that bear dates
  std::vector<double> steps;
  for (std::size_t i = 1; i < times.size(); ++i)
  {
    const double step = std::abs(times[i] - times[i - 1]);
    if (step > 0 && std::isfinite(step))
    {
      steps.push_back(step);
    }
  }
  if (steps.empty())
  {
    return 1;
  }
  std::ranges::nth_element(steps, steps.begin() + std::ssize(steps) / 2);
  const double step = steps[steps.size() / 2];
  const double first = *std::ranges::find_if(times, [](double time) { return std::isfinite(time); });
  const auto isDateIn = [&](double unitS) { return first * unitS >= year2001S && first * unitS < year2100S; };
  std::optional<double> byDate;
  for (const double unitS : { 1.0, 1e-3, 1e-6, 1e-9 })
  {
    const double stepS = step * unitS;
    if (stepS <= longestStepS && stepS >= (unitS == 1 ? shortestRobotStepS : shortestStepS))
    {
      // Seconds since 1970 that are taken every few seconds would else pass for milliseconds.
      const double largerUnitS = 1000 * unitS;
      const bool isSlowDate = unitS < 1 && isDateIn(largerUnitS) && step * largerUnitS < longestPauseS;
      return isSlowDate ? largerUnitS : unitS;
    }
    if (isDateIn(unitS))
    {
      byDate = unitS;
    }
  }
  return byDate;
}

void UnwrapMidnight(std::span<double> timesS)
{
  double daysS = 0, beforeS = NAN;
  for (double & timeS : timesS)
  {
    const bool passedMidnight = beforeS < secondsInADay && beforeS - timeS > secondsInADay / 2;
    daysS += passedMidnight ? secondsInADay : 0;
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
    stems.push_back(hasExtension ? file.substr(0, dot) : file);
    clocksS.push_back(ClockInName(stems.back()).value_or(NAN));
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
