#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace sono
{
std::string_view Trim(std::string_view text);
std::string ToLower(std::string_view text);
std::string ToUpper(std::string_view text);
bool EqualIgnoringCase(std::string_view a, std::string_view b);

/** The parts between any of the separators; empty parts are dropped. */
std::vector<std::string_view> SplitWords(std::string_view text, std::string_view separators = " \t\r\n");

/** The whole text as a number, whatever the locale. Accepts NaN and infinity, also as Windows prints them. */
std::optional<double> ParseNumber(std::string_view text);
std::optional<std::vector<double>> ParseNumbers(std::string_view text, std::string_view separators = " \t\r\n");

/** IMG2 before IMG10, and in any letter case. */
bool NaturallyBefore(std::string_view a, std::string_view b);

/** The start of a user's text, short enough to stand in a message. */
std::string Excerpt(std::string_view text);

/** Ascending numbers as "3, 7 to 12, 20"; a long list is cut short. */
std::string DescribeRanges(std::span<const std::size_t> numbers);

/** The words that stand for the values of an enumeration in files and on the command line. */
template <typename Value>
class Vocabulary
{
public:
  Vocabulary(std::initializer_list<std::pair<std::string_view, Value>> words)
    : m_Words(words)
  {
  }

  std::optional<Value> Find(std::string_view word) const
  {
    for (const auto & [known, value] : m_Words)
    {
      if (EqualIgnoringCase(known, Trim(word)))
      {
        return value;
      }
    }
    return std::nullopt;
  }

  /** The first word for the value. */
  std::string WordFor(const Value & wanted) const
  {
    for (const auto & [word, value] : m_Words)
    {
      if (value == wanted)
      {
        return std::string(word);
      }
    }
    return {};
  }

  std::string List() const
  {
    std::string list;
    for (const auto & entry : m_Words)
    {
      list.append(list.empty() ? "" : ", ").append(entry.first);
    }
    return list;
  }

  auto begin() const { return m_Words.begin(); }
  auto end() const { return m_Words.end(); }

private:
  std::vector<std::pair<std::string_view, Value>> m_Words;
};
} // namespace sono
