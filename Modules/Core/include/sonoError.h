#pragma once

#include <fmt/format.h>

#include <stdexcept>

namespace sono
{
/** Bad input or a failed run. The message names the file, the place in it, the cause and the mend, where known.
 *  Messages name a workflow's option as `poseUnit` or `poseUnit=m`, which each front end words in its own way. */
class Error : public std::runtime_error
{
public:
  template <typename... Arguments>
  explicit Error(fmt::format_string<Arguments...> format, Arguments &&... arguments)
    : std::runtime_error(fmt::format(format, std::forward<Arguments>(arguments)...))
  {
  }
};

/** Throws unless `value` is finite and above zero. */
void RequirePositive(double value, std::string_view what);
} // namespace sono
