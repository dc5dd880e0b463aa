#pragma once

#include "sonoLogTitles.h"
#include "sonoTable.h"

namespace sono
{
/** How a maker writes poses. Titles and flags come before what stands here. */
struct LogLayout
{
  enum Lengths
  {
    AsStated,     // or else millimetres
    MustBeStated, // its trackers are often set to inches
    MayBeMetres   // by its definition, which not all keep to
  };

  std::string_view name;
  std::string_view marks = {};   // the header has titles that end in each of these
  std::string_view renames = {}; // see ReadLogTitle
  std::string_view unit = {};    // of lengths
  Lengths lengths = AsStated;
  std::string_view angles = {};       // as the option; the order alone leaves the unit open
  std::string_view sectionStart = {}; // each tool's cells start with one that starts so, and name the tool
  /** For a header of several rows. */
  void (*readTitles)(const Table & table, LogLayout & layout, std::vector<LogColumn> & columns) = nullptr;

  bool StartsSection(std::string_view cell) const;
};

/** In the order in which they are tried. */
const std::vector<LogLayout> & LogLayouts();
} // namespace sono
