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

std::vector<std::string> TextsOf(const std::vector<Word> & words)
{
  std::vector<std::string> texts(words.size());
  std::ranges::transform(words, texts.begin(), &Word::text);
  return texts;
}
} // namespace

void Arguments::AddToLine(const std::string & word)
{
  m_Line.append(m_Line.empty() ? "" : " ").append(Quoted(word));
}

Arguments::Arguments(std::vector<Word> operands, const Settings & settings, const std::vector<FlagGroup> & groups)
  : m_Groups(groups)
  , m_Operands(std::move(operands))
{
  std::ranges::for_each(m_Operands, [&](const Word & word) { AddToLine(word.text); });
  for (const auto & [name, words] : settings)
  {
    const Flag * flag = FindFlag(groups, name);
    if (!flag || flag->value.empty() != words.empty())
    {
      throw OptionError("--{} is not for this job in this form.", name);
    }
    m_Values[name] = words;
    AddToLine("--" + name);
    std::ranges::for_each(words, [&](const Word & word) { AddToLine(word.text); });
  }
}

Arguments::Arguments(const std::vector<std::string> & words, const std::vector<FlagGroup> & groups)
  : m_Groups(groups)
{
  std::ranges::for_each(words, [&](const std::string & word) { AddToLine(word); });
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
        throw OptionError("--{} is given twice.", flag->name);
      }
      if (flag)
      {
        m_Spellings[flag->name] = (option.string_key.starts_with('-') ? "" : "--") + option.string_key;
      }
      auto & values = flag ? m_Values[flag->name] : m_Operands;
      std::ranges::for_each(option.value, [&](const std::string & text) { values.push_back({ text }); });
    }
  }
  catch (const po::error & error)
  {
    throw OptionError("{}.", error.what());
  }
}

const std::vector<Word> & Arguments::RequireOperands(std::size_t count, std::string_view what) const
{
  if (m_Operands.size() != count)
  {
    throw OptionError("Name {}; {} given.", what,
                      m_Operands.empty() ? "none is" : fmt::format("\"{}\" is", fmt::join(TextsOf(m_Operands), " ")));
  }
  return m_Operands;
}

std::vector<std::string> Arguments::Words(const std::string & flag) const
{
  return Has(flag) ? TextsOf(m_Values.at(flag)) : std::vector<std::string>{};
}

std::optional<std::string> Arguments::Text(const std::string & flag) const
{
  return Has(flag) ? std::optional(m_Values.at(flag).at(0).text) : std::nullopt;
}

std::string Arguments::Require(const std::string & flag) const
{
  if (Text(flag).value_or("").empty())
  {
    throw OptionError("--{} is missing.", flag);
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
      // A decimal comma, as in 0,5, is read as two sizes of which the first is 0.
      Reject(flag, sizes->size() > 1 ? "above 0, with a decimal point" : "above 0");
    }
    sizes->resize(count, sizes->front());
  }
  return sizes;
}

void Arguments::RejectTogether(const std::string & flag, const std::string & other) const
{
  if (Has(flag) && Has(other))
  {
    throw OptionError("{} and {} exclude each other.", Spelling(flag), Spelling(other));
  }
}

void Arguments::RejectWithout(std::initializer_list<const char *> flags,
                              std::initializer_list<const char *> needed) const
{
  const auto has = [&](const char * flag) { return Has(flag); };
  if (const auto * given = std::ranges::find_if(flags, has); given != flags.end() && std::ranges::none_of(needed, has))
  {
    throw OptionError("{} needs --{}.", Spelling(*given), fmt::join(needed, " or --"));
  }
}

std::string Arguments::Spelling(const std::string & flag) const
{
  return m_Spellings.contains(flag) ? m_Spellings.at(flag) : "--" + flag;
}

void Arguments::Reject(const std::string & flag, std::string_view rule) const
{
  throw OptionError("{} is \"{}\"; it must be {}.", Spelling(flag), Excerpt(Text(flag).value_or("")), rule);
}

const Flag * FindFlag(const std::vector<FlagGroup> & groups, std::string_view name)
{
  for (const auto & group : groups)
  {
    if (const auto flag = std::ranges::find(group.flags, name, &Flag::name); flag != group.flags.end())
    {
      return &*flag;
    }
  }
  return nullptr;
}

FlagGroup Only(FlagGroup group, const std::vector<std::string> & names)
{
  std::erase_if(group.flags, [&](const Flag & flag) { return std::ranges::count(names, flag.name) == 0; });
  return group;
}
} // namespace sono
