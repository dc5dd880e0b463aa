#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace sono
{
/** Seconds from midnight for 12:03:44.120, or from 1970 for an ISO date with such a time. Without a zone it is UTC. */
std::optional<double> ParseClock(std::string_view text);

/** The seconds in the unit of times that name none, which their size or their steps tell. Nothing if two units fit. */
std::optional<double> InferTimeUnit(std::span<const double> times);

/** Adds a day to each time of day after the clock has passed midnight. */
void UnwrapMidnight(std::span<double> timesS);

/** The time in each file's name: a date with a time, a time of day, or the one number that is no counter. */
std::vector<double> TimesInNames(const std::vector<std::string> & files, const std::string & sweepName);
} // namespace sono
