#pragma once

#include "sonoText.h"

#include <chrono>

namespace sono
{
/** Seconds since midnight from a TM, "HHMMSS.FFFFFF" (DICOM PS3.5, 6.2), or the older "HH:MM:SS.FFFFFF".
 *  Nothing if it lacks the seconds. These are inline since the plug-in does not link IO. */
inline std::optional<double> ParseDicomTime(std::string text)
{
  std::erase(text, ':');
  text = text.substr(0, text.find_first_not_of("0123456789."));
  constexpr std::size_t wholeDigits = 6; // HHMMSS
  if (text.size() < wholeDigits || text.find('.') < wholeDigits)
  {
    return std::nullopt;
  }
  const int hours = std::stoi(text.substr(0, 2));
  const int minutes = std::stoi(text.substr(2, 2));
  const auto seconds = ParseNumber(text.substr(4));
  const bool isValid = hours < 24 && minutes < 60 && seconds && *seconds < 61; // a TM allows for a leap second
  return isValid ? std::optional(3600 * hours + 60 * minutes + *seconds) : std::nullopt;
}

/** Seconds from 1970 to the start of a DA, "YYYYMMDD" or the older "YYYY.MM.DD". */
inline std::optional<double> ParseDicomDate(std::string text)
{
  std::erase(text, '.');
  if (text.size() != 8 || text.find_first_not_of("0123456789") != text.npos)
  {
    return std::nullopt;
  }
  const auto part = [&](int first, int length) { return std::stoi(text.substr(first, length)); };
  const auto date = std::chrono::year(part(0, 4)) / part(4, 2) / part(6, 2);
  const auto days = std::chrono::sys_days(date).time_since_epoch().count();
  constexpr double secondsPerDay = 86'400;
  return date.ok() ? std::optional(secondsPerDay * static_cast<double>(days)) : std::nullopt;
}

/** A DT is a date and a time in one. Its time zone is passed over, as the other two have none. */
inline std::optional<double> ParseDicomDateTime(const std::string & text)
{
  const auto date = ParseDicomDate(text.substr(0, 8));
  const auto time = date ? ParseDicomTime(text.substr(8)) : std::nullopt;
  return date && time ? std::optional(*date + *time) : std::nullopt;
}
} // namespace sono
