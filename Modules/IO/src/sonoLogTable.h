#pragma once

#include "sonoLogLayouts.h"
#include "sonoLogOptions.h"

#include <map>

namespace sono
{
enum class RotationForm
{
  Matrix, // 3 x 4, or 3 x 3 beside a position
  Quaternion,
  Vector,
  Angles,        // about x, y and z
  OrderedAngles, // in the order of their product
};

/** The columns that give one pose in each row. */
struct LogSection
{
  std::string tool;
  RotationForm form = RotationForm::Matrix;
  std::map<std::string, std::vector<LogColumn>, std::less<>> columns = {}; // by quantity
  std::size_t start = 0;                                                   // the column of the layout's sectionStart
  std::size_t number = 0;                                                  // and how many of those come before it

  bool Has(std::string_view quantities) const;
};

/** A table whose columns are understood. */
struct LogTable
{
  Table table;
  LogLayout layout;
  std::vector<LogSection> sections;
  std::vector<std::string> warnings = {};

  /** Null if there is none. Throws if two columns fit alike. */
  const LogColumn * Find(const LogSection & section, std::string_view quantity) const;
};

/** Finds the header and the layout, unless the options name the columns. Nothing if the text has no header. */
std::optional<LogTable> OpenLogTable(const std::string & name, std::string_view text, const LogOptions & options,
                                     bool needsPosition);

/** The titles, with the units of a row under them, which it drops. */
std::vector<LogColumn> ReadLogHeader(Table & table, std::string_view renames = {});
} // namespace sono
