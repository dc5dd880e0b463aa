#include "sonoLogTools.h"

#include "sonoError.h"
#include "sonoText.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace sono
{
namespace
{
std::string ListOfTools(std::vector<std::string> names)
{
  std::ranges::for_each(names, [](std::string & name) { name = fmt::format("\"{}\"", Excerpt(name)); });
  return fmt::format("{}", fmt::join(names, ", "));
}

/** As in "Port 0x0A: probe", "Sensor 2" or "2". */
std::optional<double> NumberOfTool(std::string_view name)
{
  if (EqualIgnoringCase(name.substr(0, 4), "port"))
  {
    name = name.substr(0, name.find(':'));
  }
  if (const auto whole = ParseNumber(name))
  {
    return whole;
  }
  const auto prefix = name.find("0x");
  const bool isHexadecimal = prefix != name.npos;
  const auto digits = name.substr(isHexadecimal ? prefix + 2 : name.find_last_not_of("0123456789") + 1);
  unsigned number = 0;
  const auto read = std::from_chars(digits.data(), digits.data() + digits.size(), number, isHexadecimal ? 16 : 10);
  return read.ec == std::errc{} ? std::optional<double>(number) : std::nullopt;
}

std::size_t FindTool(const std::vector<std::string> & names, const std::string & wanted, std::string_view option,
                     const std::string & logName)
{
  constexpr double largestPort = 255; // a larger number is a serial or a part number
  const auto number = ParseNumber(wanted).value_or(INFINITY) <= largestPort ? ParseNumber(wanted) : std::nullopt;
  const bool haveNumbers = std::ranges::all_of(names, [](const std::string & name)
                                               { return NumberOfTool(name).value_or(INFINITY) <= largestPort; });
  std::vector<std::size_t> whole, fitting;
  for (std::size_t index = 0; index < names.size(); ++index)
  {
    const auto own = haveNumbers ? NumberOfTool(names[index]) : static_cast<double>(index + 1);
    const bool fits = number ? own == number : ToLower(names[index]).find(ToLower(wanted)) != std::string::npos;
    if (EqualIgnoringCase(names[index], wanted))
    {
      whole.push_back(index);
    }
    if (fits)
    {
      fitting.push_back(index);
    }
  }
  const auto & found = whole.empty() ? fitting : whole;
  if (found.size() != 1)
  {
    throw Error("{}: `{}` is \"{}\", which fits {} of its tools: {}.", logName, option, Excerpt(wanted),
                found.empty() ? "none" : "several", ListOfTools(names));
  }
  return found[0];
}
} // namespace

ChosenTools ChooseTools(const std::vector<std::string> & names, const LogOptions & options, const std::string & logName)
{
  ChosenTools chosen;
  if (options.referenceTool && names.size() == 1)
  {
    throw Error("{} has one tool only, so there is none for `referenceTool`.", logName);
  }
  if (options.tool && names == std::vector<std::string>{ "" })
  {
    chosen.warnings.push_back(fmt::format("`tool` is not used, since {} names no tools.", logName));
    return chosen;
  }
  if (options.referenceTool)
  {
    chosen.reference = FindTool(names, *options.referenceTool, "referenceTool", logName);
  }
  const auto unnamed = static_cast<std::size_t>(std::ranges::find(names, "") - names.begin());
  if (!options.tool && unnamed == names.size() && names.size() > (chosen.reference ? 2 : 1))
  {
    throw Error("{} has the tools {}. Name the probe's with `tool`.", logName, ListOfTools(names));
  }
  if (options.tool)
  {
    chosen.tool = FindTool(names, *options.tool, "tool", logName);
  }
  else if (unnamed < names.size())
  {
    chosen.tool = unnamed;
  }
  else
  {
    chosen.tool = chosen.reference == 0U ? 1 : 0; // the only one that is not the reference
  }
  if (chosen.tool == chosen.reference)
  {
    throw Error("{}: `tool` and `referenceTool` are both {}.", logName, ListOfTools({ names[chosen.tool] }));
  }
  std::vector<std::string> unused;
  for (std::size_t index = 0; index < names.size(); ++index)
  {
    if (index != chosen.tool && index != chosen.reference)
    {
      unused.push_back(names[index]);
    }
  }
  if (!unused.empty())
  {
    chosen.warnings.push_back(
      fmt::format("{}: the poses of {} are not used.{}", logName, ListOfTools(unused),
                  chosen.reference ? "" : " Name a tool that is fixed to the patient with `referenceTool`."));
  }
  return chosen;
}
} // namespace sono
