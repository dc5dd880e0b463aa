#pragma once

#include "sonoContext.h"

#include <any>
#include <variant>

namespace sono
{
/** Declared once: for parsing and help, as a keyword of Python, and as a setting of the viewer. */
struct Flag
{
  std::string name;
  std::string value; // what it takes, as "MM"; empty for a switch; ending in "..." if it takes several words
  std::string help;  // with the unit and the default
  std::vector<std::string> aliases = {};
};

struct FlagGroup
{
  std::string title;
  std::vector<Flag> flags;
};

/** Null if there is none of that name. */
const Flag * FindFlag(const std::vector<FlagGroup> & groups, std::string_view name);

/** Some of a group's flags. */
FlagGroup Only(FlagGroup group, const std::vector<std::string> & names);

/** An operand or a flag's value. Python and the viewer may give the thing itself, which the text then stands for. */
struct Word
{
  std::string text;
  std::any thing = {};
};

/** By flag. A switch has no words. */
using Settings = std::vector<std::pair<std::string, std::vector<Word>>>;

/** What a command is given. Values are checked as they are asked for; a wrong one throws OptionError. */
class Arguments
{
public:
  Arguments(const std::vector<std::string> & words, const std::vector<FlagGroup> & groups);
  Arguments(std::vector<Word> operands, const Settings & settings, const std::vector<FlagGroup> & groups);

  /** All words, quoted for a shell where they need it. */
  const std::string & Line() const { return m_Line; }

  /** The words that belong to no flag. */
  const std::vector<Word> & Operands() const { return m_Operands; }
  const std::vector<Word> & RequireOperands(std::size_t count, std::string_view what) const;

  /** Whether the command has such a flag. */
  bool Takes(const std::string & flag) const { return FindFlag(m_Groups, flag) != nullptr; }
  bool Has(const std::string & flag) const { return m_Values.contains(flag); }
  std::vector<std::string> Words(const std::string & flag) const;
  std::optional<std::string> Text(const std::string & flag) const;
  std::string Require(const std::string & flag) const;

  /** The file that the flag names or the thing that it holds, if it is there. */
  template <typename Source>
  Source Given(const std::string & flag) const
  {
    return Has(flag) ? SourceOf<Source>(m_Values.at(flag).at(0)) : Source();
  }

  template <typename Source>
  Source Operand(std::string_view what) const
  {
    return SourceOf<Source>(RequireOperands(1, what).front());
  }

  /** `Source` is a FileOr. */
  template <typename Source>
  static Source SourceOf(const Word & word)
  {
    Source source;
    word.thing.has_value() ? Take(word.thing, source.value) : void(source.file = word.text);
    return source.IsGiven() ? source : throw OptionError("{} is not of a kind that this job takes.", word.text);
  }

  /** Finite numbers between commas, as many as one of `counts`. */
  std::optional<std::vector<double>> Numbers(const std::string & flag, std::initializer_list<std::size_t> counts) const;
  std::optional<double> Number(const std::string & flag) const;
  std::optional<double> Positive(const std::string & flag) const;
  std::optional<double> Between(const std::string & flag, double least, double most) const;
  std::optional<int> Integer(const std::string & flag, int least, int most) const;

  /** `count` positive numbers, or one that stands for all of them. */
  std::optional<std::vector<double>> Sizes(const std::string & flag, std::size_t count) const;

  template <int count>
  std::optional<Eigen::Vector<double, count>> SizeVector(const std::string & flag) const
  {
    const auto sizes = Sizes(flag, count);
    return sizes ? std::optional(Eigen::Vector<double, count>(sizes->data())) : std::nullopt;
  }

  template <int count>
  std::optional<Eigen::Vector<double, count>> Vector(const std::string & flag) const
  {
    const auto numbers = Numbers(flag, { count });
    return numbers ? std::optional(Eigen::Vector<double, count>(numbers->data())) : std::nullopt;
  }

  template <typename Value>
  std::optional<Value> Choice(const std::string & flag, const Vocabulary<Value> & choices) const
  {
    const auto text = Text(flag);
    const auto value = text ? choices.Find(*text) : std::nullopt;
    if (text && !value)
    {
      Reject(flag, "one of " + choices.List());
    }
    return value;
  }

  void RejectTogether(const std::string & flag, const std::string & other) const;
  /** For flags that would do nothing: unless `needed` is given too, they are wrong usage. */
  void RejectWithout(std::initializer_list<const char *> flags, std::initializer_list<const char *> needed) const;
  [[noreturn]] void Reject(const std::string & flag, std::string_view rule) const;

  /** With its dashes, and as it was typed. */
  std::string Spelling(const std::string & flag) const;

private:
  template <typename Value>
  static void Take(const std::any & thing, std::optional<Value> & value)
  {
    if (const auto * held = std::any_cast<Value>(&thing))
    {
      value = *held;
    }
  }
  template <typename First, typename Second>
  static void Take(const std::any & thing, std::optional<std::variant<First, Second>> & value)
  {
    if (const auto * first = std::any_cast<First>(&thing))
    {
      value = *first;
    }
    else if (const auto * second = std::any_cast<Second>(&thing))
    {
      value = *second;
    }
  }
  void AddToLine(const std::string & word);

  std::vector<FlagGroup> m_Groups;
  std::string m_Line;
  std::map<std::string, std::string> m_Spellings;
  std::vector<Word> m_Operands;
  std::map<std::string, std::vector<Word>> m_Values;
};
} // namespace sono
