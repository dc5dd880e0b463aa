#include "sonoHelp.h"
#include "sonoVersion.h"

namespace sono
{
namespace
{
std::string FlagsOf(const Command & command)
{
  std::vector<std::string> flags;
  for (const auto & group : command.flags)
  {
    std::ranges::transform(group.flags, std::back_inserter(flags), [](const Flag & flag) { return "--" + flag.name; });
  }
  return fmt::format("{}", fmt::join(flags, " "));
}

std::string Completion(std::span<const Command> commands)
{
  std::string cases;
  std::map<std::string, std::string> seconds;
  for (const Command & command : commands)
  {
    const auto words = SplitWords(command.name);
    seconds[std::string(words[0])].append(words.size() > 1 ? fmt::format("{} ", words[1]) : "");
    cases += fmt::format("      \"{} \"*) words=\"{}\" ;;\n", command.name, FlagsOf(command));
  }
  std::string firsts, families;
  for (const auto & [first, rest] : seconds)
  {
    firsts.append(first).append(" ");
    families += rest.empty()
                  ? ""
                  : fmt::format("  elif [[ $COMP_CWORD == 2 && ${{COMP_WORDS[1]}} == {} ]]; then\n    words=\"{}\"\n",
                                first, rest);
  }
  return fmt::format(R"bash(_sonoweave() {{
  local typed=${{COMP_WORDS[COMP_CWORD]}} words=
  if ((COMP_CWORD == 1)); then
    words="{}--help --version"
{}  elif [[ $typed == -* ]]; then
    case "${{COMP_WORDS[*]:1}}" in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed")
}}
complete -o default -F _sonoweave sonoweave
)bash",
                     firsts, families, cases);
}

/** As text that a man page shows unchanged. */
std::string Verbatim(std::string_view text)
{
  std::string roff = ".nf\n\\&";
  for (const char c : text)
  {
    roff += c == '\\' ? "\\e" : c == '-' ? "\\-" : c == '\n' ? "\n\\&" : std::string(1, c);
  }
  return roff + "\n.fi\n";
}
} // namespace

std::optional<std::string> ReferenceAs(std::string_view form, std::vector<Command> commands)
{
  const std::string common = HelpFor(CommonFlags());
  if (form == "markdown")
  {
    auto page = fmt::format("# Command reference\n\n`sonoweave --reference markdown` writes this page, from the text "
                            "of `--help`.\n\n```text{}```\n",
                            common);
    std::ranges::for_each(commands, [&](const Command & command)
                          { page += fmt::format("\n## {}\n\n```text\n{}```\n", command.name, HelpFor(command)); });
    return page;
  }
  if (form == "man")
  {
    auto page = fmt::format(".TH SONOWEAVE 1 \"\" \"Sonoweave {}\"\n.SH NAME\nsonoweave \\- 3-D volumes and vessel "
                            "measurements from 2-D ultrasound\n.SH SYNOPSIS\n{}",
                            version, Verbatim(Overview(commands) + common));
    std::ranges::for_each(commands,
                          [&](const Command & command) {
                            page += fmt::format(".SH \"{}\"\n{}", ToUpper(command.name), Verbatim(HelpFor(command)));
                          });
    return page + ".SH \"EXIT STATUS\"\n0 when done, 1 if the input or the run failed, and 2 for wrong usage.\n.SH "
                  "\"SEE ALSO\"\n.BR sonoweave\\-view (1)\n";
  }
  std::ranges::for_each(commands, [](Command & command) { command.flags.push_back(CommonFlags()); });
  return form == "bash" ? std::optional(Completion(commands)) : std::nullopt;
}
} // namespace sono
