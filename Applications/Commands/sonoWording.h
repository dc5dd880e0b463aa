#pragma once

#include <functional>
#include <optional>
#include <string>

namespace sono
{
/** A front end's words for a flag, which comes without its dashes, and perhaps for a value of it. */
using Spelling = std::function<std::string(const std::string & flag, std::optional<std::string_view> value)>;

/** Spells each `option`, `option=value` and --flag in a text. What only looks like one stays as it is. */
std::string Reworded(std::string_view text, const Spelling & spell);

/** As on the command line. */
std::string AsFlag(const std::string & flag, std::optional<std::string_view> value);
} // namespace sono
