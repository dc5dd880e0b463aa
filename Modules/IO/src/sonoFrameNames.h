#pragma once

#include <span>
#include <string>
#include <vector>

namespace sono
{
/** What the names of a folder's files tell of their frames. */
struct NameOrder
{
  std::vector<std::size_t> order; // places in the list of names, the first frame's first
  std::string doubt = {};         // why the order may be wrong, as a clause; or empty
  std::string gaps = {};          // which numbers are missing, as a clause; or empty
};

/** Natural order, in which numbers that clearly have signs or decimals count by their value. */
NameOrder OrderFrameNames(std::span<const std::string> names);

/** The warnings for `doubt` and `gaps`, with what follows from them. */
std::vector<std::string> WarningsOf(const NameOrder & order, const std::string & folder);
} // namespace sono
