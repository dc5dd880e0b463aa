#include "sonoArguments.h"

#include <boost/program_options.hpp>

#include <cmath>

namespace sono
{
namespace
{
std::string Quoted(const std::string & word)
{
  if (!word.empty() && std::ranges::all_of(word,
                                           [](unsigned char c) {
                                             return std::isalnum(c) != 0 ||
                                                    std::string_view("+,-./:=_").find(c) != std::string_view::npos;
                                           }))
  {
    return word;
  }
  std::string quoted = "'";
  for (const char c : word)
  {
    quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  }
  return quoted + "'";
}
} // namespace

Arguments::Arguments(const std::vector<std::string> & words, const std::vector<FlagGroup> & groups)
{
  for (const auto & word : words)
  {
    m_Line.append(m_Line.empty() ? "" : " ").append(Quoted(word));
  }
  namespace po = boost::program_options;
  po::options_description description;
  std::map<std::string, const Flag *> flagOf;
  const auto declare = [&](const std::string & spelling, const Flag & flag)
  {
    auto * value = po::value<std::vector<std::string>>();
    if (flag.value.empty())
    {
      value->zero_tokens();
    }
    else if (flag.value.ends_with("..."))
    {
      value->multitoken();
    }
    const bool letter = spelling.size() == 1;
    description.add_options()((letter ? "," + spelling : spelling).c_str(), value);
    flagOf[letter ? "-" + spelling : spelling] = &flag;
  };
  for (const auto & group : groups)
  {
    for (const auto & flag : group.flags)
    {
      declare(flag.name, flag);
      std::ranges::for_each(flag.aliases, [&](const std::string & alias) { declare(alias, flag); });
    }
  }

  try
  {
    // No abbreviations: each new flag would break some script that uses one.
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    for (const auto & option : po::command_line_parser(words).options(description).style(style).run().options)
    {
      const Flag * flag = option.string_key.empty() ? nullptr : flagOf.at(option.string_key);
      if (flag && Has(flag->name) && !flag->value.empty() && !flag->value.ends_with("..."))
      {
        throw UsageError("--{} is given twice.", flag->name);
      }
      if (flag)
      {
        m_Spellings[flag->name] = (option.string_key.starts_with('-') ? "" : "--") + option.string_key;
      }
      auto & values = flag ? m_Values[flag->name] : m_Operands;
      values.insert(values.end(), option.value.begin(), option.value.end());
    }
  }
  catch (const po::error & error)
  {
    throw UsageError("{}.", error.what());
  }
}

const std::vector<std::string> & Arguments::RequireOperands(std::size_t count, std::string_view what) const
{
  if (m_Operands.size() != count)
  {
    throw UsageError("Name {}; {} given.", what,
                     m_Operands.empty() ? "none is" : fmt::format("\"{}\" is", fmt::join(m_Operands, " ")));
  }
  return m_Operands;
}

std::vector<std::string> Arguments::Words(const std::string & flag) const
{
  return Has(flag) ? m_Values.at(flag) : std::vector<std::string>{};
}

std::optional<std::string> Arguments::Text(const std::string & flag) const
{
  return Has(flag) ? std::optional(m_Values.at(flag).at(0)) : std::nullopt;
}

std::string Arguments::Require(const std::string & flag) const
{
  if (Text(flag).value_or("").empty())
  {
    throw UsageError("--{} is missing.", flag);
  }
  return *Text(flag);
}

std::optional<std::vector<double>> Arguments::Numbers(const std::string & flag,
                                                      std::initializer_list<std::size_t> counts) const
{
  if (!Has(flag))
  {
    return std::nullopt;
  }
  auto numbers = ParseNumbers(*Text(flag), ", ");
  if (!numbers || std::ranges::count(counts, numbers->size()) == 0 ||
      !std::ranges::all_of(*numbers, [](double x) { return std::isfinite(x); }))
  {
    Reject(flag, std::max(counts) == 1 ? "a number, with a decimal point"
                                       : fmt::format("{} numbers between commas", fmt::join(counts, " or ")));
  }
  return numbers;
}

std::optional<double> Arguments::Number(const std::string & flag) const
{
  const auto numbers = Numbers(flag, { 1 });
  return numbers ? std::optional(numbers->front()) : std::nullopt;
}

std::optional<double> Arguments::Positive(const std::string & flag) const
{
  const auto number = Number(flag);
  if (number && *number <= 0)
  {
    Reject(flag, "above 0");
  }
  return number;
}

std::optional<double> Arguments::Between(const std::string & flag, double least, double most) const
{
  const auto number = Number(flag);
  if (number && (*number < least || *number > most))
  {
    Reject(flag, fmt::format("from {} to {}", least, most));
  }
  return number;
}

std::optional<int> Arguments::Integer(const std::string & flag, int least, int most) const
{
  const auto number = Between(flag, least, most);
  if (number && *number != std::floor(*number))
  {
    Reject(flag, "a whole number");
  }
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

std::optional<std::vector<double>> Arguments::Sizes(const std::string & flag, std::size_t count) const
{
  auto sizes = Numbers(flag, { 1, count });
  if (sizes)
  {
    if (std::ranges::min(*sizes) <= 0)
    {
      Reject(flag, "above 0, with a decimal point");
    }
    sizes->resize(count, sizes->front());
  }
  return sizes;
}

void Arguments::RejectTogether(const std::string & flag, const std::string & other) const
{
  if (Has(flag) && Has(other))
  {
    throw UsageError("{} and {} exclude each other.", Spelling(flag), Spelling(other));
  }
}

void Arguments::RejectWithout(std::initializer_list<const char *> flags,
                              std::initializer_list<const char *> needed) const
{
  const auto has = [&](const char * flag) { return Has(flag); };
  if (const auto * given = std::ranges::find_if(flags, has); given != flags.end() && std::ranges::none_of(needed, has))
  {
    throw UsageError("{} needs --{}.", Spelling(*given), fmt::join(needed, " or --"));
  }
}

std::string Arguments::Spelling(const std::string & flag) const
{
  return m_Spellings.contains(flag) ? m_Spellings.at(flag) : "--" + flag;
}

void Arguments::Reject(const std::string & flag, std::string_view rule) const
{
  throw UsageError("{} is \"{}\"; it must be {}.", Spelling(flag), Excerpt(Text(flag).value_or("")), rule);
}

FlagGroup Only(FlagGroup group, const std::vector<std::string> & names)
{
  std::erase_if(group.flags, [&](const Flag & flag) { return std::ranges::count(names, flag.name) == 0; });
  return group;
}
} // namespace sono
