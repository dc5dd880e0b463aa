#include "sonoHelp.h"

namespace sono
{
namespace
{
/** Starts with `lead`, and sets the text from the column `indent` on. */
std::string Wrapped(std::string lead, std::size_t indent, std::string_view text)
{
  constexpr std::size_t width = 100;
  std::string wrapped;
  std::string line = std::move(lead);
  if (indent > 0 && line.size() + 2 > indent)
  {
    wrapped = std::exchange(line, "") + '\n';
  }
  line.resize(indent, ' ');
  for (const auto word : SplitWords(text))
  {
    if (line.size() > indent && line.size() + 1 + word.size() > width)
    {
      wrapped += std::exchange(line, std::string(indent, ' ')) + '\n';
    }
    line.append(line.size() > indent ? " " : "").append(word);
  }
  return wrapped + line + '\n';
}

std::string HelpFor(const Flag & flag)
{
  std::string letter;
  std::vector<std::string> others;
  for (const auto & alias : flag.aliases)
  {
    if (alias.size() == 1)
    {
      letter = fmt::format("-{}, ", alias);
    }
    else
    {
      others.push_back("--" + alias);
    }
  }
  const auto also = others.empty() ? "" : fmt::format(" Also {}.", fmt::join(others, ", "));
  return Wrapped(fmt::format("  {}--{} {}", letter, flag.name, flag.value), 28, flag.help + also);
}
} // namespace

std::string HelpFor(const FlagGroup & group)
{
  auto help = fmt::format("\n{}:\n", group.title);
  std::ranges::for_each(group.flags, [&](const Flag & flag) { help += HelpFor(flag); });
  return help;
}

std::string HelpFor(const Command & command)
{
  auto help = fmt::format("usage: sonoweave {} {}\n\n{}", command.name, command.operands,
                          Wrapped("", 0, command.summary + " " + command.description));
  std::ranges::for_each(command.flags, [&](const FlagGroup & group) { help += HelpFor(group); });
  return help + fmt::format("\nExample:\n  sonoweave {} {}\n", command.name, command.example);
}

std::string Overview(std::span<const Command> commands)
{
  std::string help =
    "usage: sonoweave COMMAND [FLAG...]\n\n"
    "Turns 2-D ultrasound frames into 3-D volumes. Research software, not a medical device.\n\nCommands:\n";
  for (const auto & command : commands)
  {
    help += Wrapped("  " + command.name, 26, command.summary);
  }
  return help + "\nsonoweave COMMAND --help explains one, and sonoweave --version prints the version.\n";
}
} // namespace sono
