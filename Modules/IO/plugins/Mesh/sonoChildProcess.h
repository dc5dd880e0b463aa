#pragma once

#include <functional>
#include <optional>
#include <string>

namespace sono
{
struct ChildLimits
{
  std::size_t moreBytes; // of memory, beyond what the program has
  unsigned seconds;
};

/** Runs `work` in a silent copy of this process, and gives the bytes that it returns. It gives none if the copy
 * crashes, throws or exceeds a limit. Only the calling thread lives on in the copy. Throws if no copy can be made. */
std::optional<std::string> RunInChildProcess(const std::function<std::string()> & work, const ChildLimits & limits);
} // namespace sono
