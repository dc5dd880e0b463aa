#include "sonoWording.h"
#include "sonoCommand.h"

namespace sono
{
namespace
{
bool IsFlag(const std::string & name)
{
  static const auto commands = AllCommands();
  const auto declares = [&](const Command & command) { return FindFlag(command.flags, name) != nullptr; };
  return FindFlag({ CommonFlags() }, name) != nullptr || std::ranges::any_of(commands, declares);
}

/** From frameRateHz to frame-rate. */
std::string FlagOfOption(std::string_view option)
{
  for (const std::string_view unit : { "Mm", "S", "Hz", "Deg", "Percent" })
  {
    option.remove_suffix(option.ends_with(unit) ? unit.size() : 0);
  }
  std::string flag;
  for (const char letter : option)
  {
    flag.append(std::isupper(static_cast<unsigned char>(letter)) != 0 ? 1 : 0, '-').push_back(letter);
  }
  return ToLower(flag);
}

struct Mention
{
  std::size_t length = 0;
  std::string flag = {};
  std::optional<std::string_view> value = std::nullopt;
};

/** What the text starts with, if that has the form of an option or a flag. */
Mention MentionAtStartOf(std::string_view text)
{
  if (const auto close = text.starts_with('`') ? text.find('`', 1) : text.npos; close != text.npos)
  {
    const auto inside = text.substr(1, close - 1);
    const auto equals = inside.find('=');
    return { close + 1, FlagOfOption(inside.substr(0, equals)),
             equals == inside.npos ? std::nullopt : std::optional(inside.substr(equals + 1)) };
  }
  if (text.starts_with("--"))
  {
    const auto name = text.substr(2, text.substr(2).find_first_not_of("abcdefghijklmnopqrstuvwxyz-"));
    return { 2 + name.size(), std::string(name) };
  }
  return {};
}
} // namespace

std::string Reworded(std::string_view text, const Spelling & spell)
{
  std::string worded;
  for (std::size_t at = 0; at < text.size();)
  {
    const bool startsWord = at == 0 || text[at - 1] == ' ' || text[at - 1] == '(';
    const auto [length, flag, value] = startsWord ? MentionAtStartOf(text.substr(at)) : Mention{};
    const bool isFlag = length > 0 && IsFlag(flag);
    worded += isFlag ? spell(flag, value) : std::string(1, text[at]);
    at += isFlag ? length : 1;
  }
  return worded;
}

std::string AsFlag(const std::string & flag, std::optional<std::string_view> value)
{
  return value ? fmt::format("--{} {}", flag, *value) : "--" + flag;
}
} // namespace sono
