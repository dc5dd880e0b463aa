#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <tuple>

namespace sono
{
/** Names the transform that takes points in the coordinate frame `from` to the frame `to`. */
struct TransformName
{
  std::string from;
  std::string to;

  /** Splits at the one "To" that no lower-case letter follows. A trailing "Transform" is dropped. */
  static std::optional<TransformName> Parse(std::string_view text);

  /** Gives both names a capital first letter. */
  static TransformName Between(std::string_view fromFrame, std::string_view toFrame);

  std::string Text() const { return from + "To" + to; }
  bool operator==(const TransformName &) const = default;
  bool operator<(const TransformName & other) const { return std::tie(from, to) < std::tie(other.from, other.to); }
};
} // namespace sono
