#pragma once

#include "sonoLogOptions.h"

namespace sono
{
struct ChosenTools
{
  std::size_t tool = 0;
  std::optional<std::size_t> reference = std::nullopt;
  std::vector<std::string> warnings = {};
};

/** Among the names of a log's tools, of which one may be empty. Throws unless the options leave one reading. */
ChosenTools ChooseTools(const std::vector<std::string> & names, const LogOptions & options,
                        const std::string & logName);
} // namespace sono
