#pragma once

#include "sonoCommand.h"

namespace sono
{
/** All commands as "markdown", as a "man" page, or as "bash" completion. */
std::optional<std::string> ReferenceAs(std::string_view form, std::vector<Command> commands);

std::string HelpFor(const FlagGroup & group);
std::string HelpFor(const Command & command);
std::string Overview(std::span<const Command> commands);
} // namespace sono
