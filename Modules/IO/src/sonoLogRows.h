#pragma once

#include "sonoLogPoses.h"

namespace sono
{
/** Where a table has the rows of one tool. */
struct LogTool
{
  std::string name;
  std::string parent = {};                                  // what its poses are relative to, if the log says
  std::map<std::size_t, std::vector<LogPlace>> places = {}; // by section
};

/** In the order in which they first appear. A last row that is cut off is left out, with a warning. A column such
 *  as "name" or "ID" tells tools apart only if one `isAskedFor`. */
std::vector<LogTool> ToolsOf(LogTable & log, bool isAskedFor);

/** With the lengths as they are written, and their unit if the table names it. */
std::pair<PoseLog, std::optional<LogUnit>> ReadLogRows(const LogTable & log, const LogTool & tool,
                                                       const std::optional<std::string> & angles);
} // namespace sono
