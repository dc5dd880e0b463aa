#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sono
{
struct LogUnit
{
  enum Kind
  {
    Length,
    Time,
    Angle
  };
  Kind kind;
  double factor; // to millimetres, seconds or radians
  std::string_view name;
};

/** By any of its usual spellings, also in brackets. */
std::optional<LogUnit> ParseLogUnit(std::string_view text);

/** What a column holds. */
struct LogColumn
{
  std::string quantity = {}; // one of the names that `columns` takes; empty if it is none
  std::string tool = {};     // as "probe" in probe_x
  std::optional<LogUnit> unit = std::nullopt;
  std::string strangeUnit = {}; // text in brackets that is no known unit
  bool isOwnTitle = false;      // spelt as in Sonoweave's tables, and so before any other of that quantity
  std::size_t index = 0;
};

/** Reads a title as programs spell it: "X (mm)", "pos_x", "Probe.Position.X". `renames` come before the usual
 *  spellings, as "azimuth=rz stamp=time_ns". */
LogColumn ReadLogTitle(std::string_view title, std::string_view renames = {});

/** Whether the title's last words are the key, which is in lower case and without gaps. */
bool TitleEndsIn(std::string_view title, std::string_view key);
} // namespace sono
