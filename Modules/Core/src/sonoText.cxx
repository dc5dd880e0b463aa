#include "sonoText.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>

namespace sono
{
namespace
{
char LowerAscii(char c)
{
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

char UpperAscii(char c)
{
  return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
}
} // namespace

std::string_view Trim(std::string_view text)
{
  constexpr std::string_view space = " \t\r\n";
  const auto first = text.find_first_not_of(space);
  return first == text.npos ? std::string_view{} : text.substr(first, text.find_last_not_of(space) - first + 1);
}

std::string ToLower(std::string_view text)
{
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(), LowerAscii);
  return lower;
}

std::string ToUpper(std::string_view text)
{
  std::string upper(text);
  std::ranges::transform(upper, upper.begin(), UpperAscii);
  return upper;
}

bool EqualIgnoringCase(std::string_view a, std::string_view b)
{
  return std::ranges::equal(a, b, {}, LowerAscii, LowerAscii);
}

std::vector<std::string_view> SplitWords(std::string_view text, std::string_view separators)
{
  std::vector<std::string_view> words;
  for (auto start = text.find_first_not_of(separators); start != text.npos;)
  {
    const auto end = text.find_first_of(separators, start);
    words.push_back(text.substr(start, end - start));
    start = text.find_first_not_of(separators, end);
  }
  return words;
}

std::optional<double> ParseNumber(std::string_view text)
{
  text = Trim(text);
  if (text.starts_with('+') && !text.starts_with("+-"))
  {
    text.remove_prefix(1);
  }
  if (text.starts_with("1.#") || text.starts_with("-1.#"))
  {
    return std::numeric_limits<double>::quiet_NaN();
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::optional<std::vector<double>> ParseNumbers(std::string_view text, std::string_view separators)
{
  std::vector<double> numbers;
  for (const auto word : SplitWords(text, separators))
  {
    const auto number = ParseNumber(word);
    if (!number)
    {
      return std::nullopt;
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::string Excerpt(std::string_view text)
{
  constexpr std::size_t longest = 60;
  std::string excerpt = fmt::format("{}", fmt::join(SplitWords(text.substr(0, longest)), " "));
  std::ranges::replace(excerpt, '\0', '?');
  return text.size() > longest ? excerpt + "..." : excerpt;
}

std::string DescribeRanges(std::span<const std::size_t> numbers)
{
  constexpr std::size_t mostRanges = 8;
  std::vector<std::string> ranges;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last)
  {
    if (ranges.size() == mostRanges)
    {
      return fmt::format("{} and {} more", fmt::join(ranges, ", "), numbers.size() - first);
    }
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1)
    {
      ++last;
    }
    ranges.push_back(first == last ? fmt::to_string(numbers[first])
                                   : fmt::format("{} to {}", numbers[first], numbers[last]));
  }
  return fmt::format("{}", fmt::join(ranges, ", "));
}

bool NaturallyBefore(std::string_view a, std::string_view b)
{
  // Padded with zeros to one length, numbers compare as text.
  const auto keyOf = [](std::string_view name)
  {
    constexpr std::size_t longestNumber = 30;
    std::string key;
    while (!name.empty())
    {
      const auto digits = name.substr(0, name.find_first_not_of("0123456789"));
      key += digits.empty() ? ToLower(name.substr(0, 1)) : fmt::format("{:0>{}}", digits, longestNumber);
      name.remove_prefix(std::max<std::size_t>(1, digits.size()));
    }
    return key;
  };
  return std::pair(keyOf(a), a) < std::pair(keyOf(b), b);
}
} // namespace sono
