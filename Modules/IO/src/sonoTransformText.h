#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sono
{
/** The three lines of an ITK transform file. The numbers are absent if they are none. */
struct TransformText
{
  std::string type;
  std::optional<std::vector<double>> parameters;
  std::optional<std::vector<double>> fixed;
};

TransformText ParseTransformText(const std::string & name, std::string_view text);
} // namespace sono
