#pragma once

#include "sonoError.h"
#include "sonoText.h"

#include <map>

namespace sono
{
/** The command line itself is wrong, rather than a file. */
class UsageError : public Error
{
public:
  using Error::Error;
};

/** Declared once, for both parsing and help. */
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

/** Some of a group's flags. */
FlagGroup Only(FlagGroup group, const std::vector<std::string> & names);

/** A parsed command line. Values are checked as they are asked for; a wrong one throws UsageError. */
class Arguments
{
public:
  Arguments(const std::vector<std::string> & words, const std::vector<FlagGroup> & groups);

  /** All words, quoted for a shell where they need it. */
  const std::string & Line() const { return m_Line; }

  /** The words that belong to no flag. */
  const std::vector<std::string> & Operands() const { return m_Operands; }
  const std::vector<std::string> & RequireOperands(std::size_t count, std::string_view what) const;

  bool Has(const std::string & flag) const { return m_Values.contains(flag); }
  std::vector<std::string> Words(const std::string & flag) const;
  std::optional<std::string> Text(const std::string & flag) const;
  std::string Require(const std::string & flag) const;

  /** Finite numbers between commas, as many as one of `counts`. */
  std::optional<std::vector<double>> Numbers(const std::string & flag, std::initializer_list<std::size_t> counts) const;
  std::optional<double> Number(const std::string & flag) const;
  std::optional<double> Positive(const std::string & flag) const;
  std::optional<double> Between(const std::string & flag, double least, double most) const;
  std::optional<int> Integer(const std::string & flag, int least, int most) const;

  /** `count` positive numbers, or one that stands for all of them. */
  std::optional<std::vector<double>> Sizes(const std::string & flag, std::size_t count) const;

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
  std::string m_Line;
  std::map<std::string, std::string> m_Spellings;
  std::vector<std::string> m_Operands;
  std::map<std::string, std::vector<std::string>> m_Values;
};
} // namespace sono
