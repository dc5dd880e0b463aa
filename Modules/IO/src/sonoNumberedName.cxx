#include "sonoNumberedName.h"

#include "sonoError.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace sono
{
namespace
{
constexpr std::size_t longestFileName = 1024; // 255 characters of up to four bytes
constexpr std::string_view digitsInNames = "0123456789";

std::string_view TakeNameDigits(std::string_view & text)
{
  const auto digits = text.substr(0, text.find_first_not_of(digitsInNames));
  text.remove_prefix(digits.size());
  return digits;
}

bool StartsNameFraction(std::string_view text)
{
  return text.size() >= 2 && (text[0] == '.' || text[0] == ',') && digitsInNames.find(text[1]) != text.npos;
}

long double ValueOfNameDigits(std::string_view digits)
{
  long double value = 0;
  for (const char digit : digits)
  {
    value = 10 * value + (digit - '0');
  }
  return value;
}

/** The share of the steps within runs that are near the usual one. */
double EvennessOf(const NameCounter & counter)
{
  constexpr long double jitter = 0.25; // of a frame grabber's clock, as a share of the step
  std::set<std::pair<long double, long double>> sorted;
  for (std::size_t index = 0; index < counter.values.size(); ++index)
  {
    sorted.emplace(counter.runs[index], counter.values[index]);
  }
  std::vector<long double> steps;
  for (auto last = sorted.begin(), next = std::next(last); next != sorted.end(); last = next++)
  {
    if (last->first == next->first)
    {
      steps.push_back(next->second - last->second);
    }
  }
  if (steps.empty())
  {
    return 0;
  }
  std::ranges::sort(steps);
  const long double usual = steps[(steps.size() - 1) / 2];
  const auto near = std::ranges::count_if(steps, [&](auto step) { return std::abs(step - usual) <= jitter * usual; });
  return static_cast<double>(near) / static_cast<double>(steps.size());
}

bool OrderAlike(const NameCounter & a, const NameCounter & b)
{
  std::vector<std::pair<long double, long double>> both(a.values.size());
  std::ranges::transform(a.values, b.values, both.begin(), [](auto x, auto y) { return std::pair(x, y); });
  std::ranges::sort(both);
  return std::ranges::is_sorted(both, {}, &decltype(both)::value_type::second);
}

/** "1.5" is a decimal, or part 5 of run 1. The two differ once there is a "1.25" too. */
NameCounter ReadMagnitudes(std::span<const NumberInName> numbers)
{
  const auto widthOf = [](const NumberInName & number) { return number.fraction.size(); };
  const std::size_t widest = widthOf(*std::ranges::max_element(numbers, {}, widthOf));
  const std::size_t narrowest = widthOf(*std::ranges::min_element(numbers, {}, widthOf));
  NameCounter decimal{ {}, std::vector<long double>(numbers.size()), widest > 0 };
  NameCounter parts{ {}, {}, widest > 0 };
  bool mayBeDecimal = true;
  bool mayBeParts = true;
  for (const auto & number : numbers)
  {
    const std::string padding(widest - widthOf(number), '0');
    decimal.values.push_back(ValueOfNameDigits(fmt::format("{}{}{}", number.whole, number.fraction, padding)));
    parts.values.push_back(ValueOfNameDigits(fmt::format("{}{}{}", number.whole, padding, number.fraction)));
    parts.runs.push_back(ValueOfNameDigits(number.whole));
    // Where widths differ, a decimal is written without its last zeros, and a counter without its first.
    if (widthOf(number) > std::max<std::size_t>(narrowest, 1))
    {
      mayBeDecimal = mayBeDecimal && !number.fraction.ends_with('0');
      mayBeParts = mayBeParts && !number.fraction.starts_with('0');
    }
  }
  if (mayBeDecimal != mayBeParts || OrderAlike(decimal, parts))
  {
    return mayBeDecimal ? decimal : parts;
  }
  constexpr double evenEnough = 0.8; // leaves room for a few lost frames
  const double asDecimal = EvennessOf(decimal);
  const double asParts = EvennessOf(parts);
  if (mayBeDecimal && std::max(asDecimal, asParts) >= evenEnough && asDecimal != asParts)
  {
    return asDecimal > asParts ? decimal : parts;
  }
  parts.doubt = "their numbers may have decimals, and are taken as two counters, so that 1.5 comes before 1.25";
  return parts;
}

void ApplyNameSigns(std::span<const NumberInName> numbers, NameCounter & counter)
{
  const auto dashed = [](const NumberInName & number) { return number.sign == '-'; };
  const auto dash = std::ranges::find_if(numbers, dashed);
  if (dash == numbers.end() || std::ranges::min(counter.values) == std::ranges::max(counter.values))
  {
    return;
  }
  // After a letter or a digit a dash usually parts two words, as in "frame-12".
  const bool mayPart = std::isalnum(static_cast<unsigned char>(dash->before)) != 0;
  if (mayPart && std::ranges::all_of(numbers, dashed))
  {
    return;
  }
  bool anyPositive = false;
  for (std::size_t index = 0; index < numbers.size(); ++index)
  {
    anyPositive = anyPositive || (!dashed(numbers[index]) && counter.values[index] > 0);
  }
  if (!anyPositive)
  {
    counter.doubt = "their numbers are negative, and are taken away from zero, -1 before -2";
    return;
  }
  if (mayPart && std::ranges::min(counter.values) > 0 && std::ranges::count(numbers, '+', &NumberInName::sign) == 0)
  {
    counter.doubt = "only some have a dash before their number, which is taken as a minus sign";
  }
  for (std::size_t index = 0; index < numbers.size(); ++index)
  {
    counter.values[index] *= dashed(numbers[index]) ? -1 : 1;
  }
}
} // namespace

NumberedName SplitNumberedName(std::string_view name)
{
  if (name.size() > longestFileName)
  {
    throw Error("\"{}\" is too long for a file's name.", Excerpt(name));
  }
  // A name such as "1.2.840.7" has no extension.
  if (const auto dot = name.rfind('.'); dot != name.npos && name.find_first_not_of(digitsInNames, dot + 1) != name.npos)
  {
    name = name.substr(0, dot);
  }
  NumberedName split;
  char last = 0;
  for (auto start = name.find_first_of(digitsInNames); start != name.npos; start = name.find_first_of(digitsInNames))
  {
    auto text = name.substr(0, start);
    name.remove_prefix(start);
    NumberInName number;
    if (text.ends_with('-') || text.ends_with('+'))
    {
      number.sign = text.back();
      text.remove_suffix(1);
    }
    number.before = text.empty() ? last : text.back();
    number.whole = TakeNameDigits(name);
    if (StartsNameFraction(name))
    {
      // Of "12.03.44.5", only the last part can be a fraction.
      auto rest = name.substr(1);
      const auto digits = TakeNameDigits(rest);
      if (!StartsNameFraction(rest) || rest[0] != name[0])
      {
        number.fraction = digits;
        name = rest;
      }
    }
    last = number.whole.back();
    split.pattern += ToLower(text) + '/'; // which no name holds
    split.numbers.push_back(std::move(number));
  }
  split.pattern += ToLower(name);
  return split;
}

NameCounter ReadNameCounter(std::span<const NumberInName> numbers)
{
  NameCounter counter = ReadMagnitudes(numbers);
  ApplyNameSigns(numbers, counter);
  return counter;
}
} // namespace sono
