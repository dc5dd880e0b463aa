#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sono
{
/** A parser of ours, with some inputs that it accepts. */
struct FuzzTarget
{
  std::string name;
  /** May throw Error, and nothing else. */
  void (*parse)(std::string_view bytes);
  std::vector<std::string> samples;
};

const std::vector<FuzzTarget> & FuzzTargets();
} // namespace sono
