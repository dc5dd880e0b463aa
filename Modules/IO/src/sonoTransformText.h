#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sono
{
/** The three lines of a transform in an ITK file. The numbers are absent if they are none. */
struct TransformText
{
  std::string type;
  std::optional<std::vector<double>> parameters;
  std::optional<std::vector<double>> fixed;
};

/** A composite has no numbers of its own, and its parts follow it. */
std::vector<TransformText> ParseTransformText(const std::string & name, std::string_view text);
} // namespace sono
