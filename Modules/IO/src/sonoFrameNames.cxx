#include "sonoFrameNames.h"

#include "sonoError.h"
#include "sonoNumberedName.h"
#include "sonoText.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sono
{
namespace
{
/** From 120359 to 120400 a clock goes on by one second, and skips 40 numbers. */
bool IsClockCarry(long double to, long double step, long double usualStep)
{
  constexpr int mostDecimals = 9; // a clock in nanoseconds
  // The numbers that HHMMSS skips: from 000060 to 000100, from 005960 to 010000, and from 235960 to the next day.
  constexpr int afterMinute = 100 - 60, afterHour = 10'000 - 5960, afterDay = 1'000'000 - 235'960;
  long double second = 1;
  for (int decimals = 0; decimals <= mostDecimals; ++decimals, second *= 10)
  {
    for (const int skipped : { afterMinute, afterHour, afterDay })
    {
      const bool startsMinute = std::fmod(to, 100 * second) <= usualStep;
      if (startsMinute && std::abs(step - usualStep - skipped * second) <= 1)
      {
        return true;
      }
    }
  }
  return false;
}

/** Names of one pattern, with the numbers that differ between them. */
class NumberedNames
{
public:
  NumberedNames(std::span<const std::string> names, std::span<const NumberedName> split, std::vector<std::size_t> order)
    : m_Names(names)
    , m_Order(std::move(order))
  {
    for (std::size_t place = 0; place < split[0].numbers.size(); ++place)
    {
      AddCounter(split, place);
    }
    std::ranges::stable_sort(m_Order,
                             [&](std::size_t a, std::size_t b) { return Compare(a, b, m_Counters.size()) < 0; });
  }

  NameOrder Result() const
  {
    const auto doubt = Doubt();
    return { m_Order, doubt, doubt.empty() ? Gaps() : "" };
  }

private:
  void AddCounter(std::span<const NumberedName> split, std::size_t place)
  {
    std::vector<NumberInName> numbers(split.size());
    std::ranges::transform(split, numbers.begin(), [&](const NumberedName & name) { return name.numbers[place]; });
    NameCounter counter = ReadNameCounter(numbers);
    if (std::ranges::min(counter.values) == std::ranges::max(counter.values))
    {
      return;
    }
    const auto widthOf = [](const NumberInName & number) { return number.whole.size(); };
    const std::size_t narrowest = widthOf(*std::ranges::min_element(numbers, {}, widthOf));
    const auto isPadded = [&](const NumberInName & number)
    { return widthOf(number) > narrowest && number.whole.starts_with('0'); };
    if (place > 0 && std::ranges::any_of(numbers, isPadded))
    {
      counter.doubt = "only some of their numbers start with a zero, as decimals do, and they are taken as counters";
    }
    constexpr long double leastTimestamp = 1e5; // a time of day with its seconds has six digits
    const bool endsClock = split[0].numbers.size() >= 3 && narrowest == 2; // as in 12-03-44
    counter.mayBeTime = counter.mayBeTime || endsClock || std::ranges::max(counter.values) >= leastTimestamp;
    m_Counters.push_back(std::move(counter));
  }

  /** By the first `count` numbers. */
  int Compare(std::size_t a, std::size_t b, std::size_t count) const
  {
    for (const auto & counter : std::span(m_Counters).first(count))
    {
      if (counter.values[a] != counter.values[b])
      {
        return counter.values[a] < counter.values[b] ? -1 : 1;
      }
    }
    return 0;
  }

  bool Ascends(const NameCounter & counter) const
  {
    return std::ranges::adjacent_find(m_Order, std::greater_equal(),
                                      [&](std::size_t name) { return counter.values[name]; }) == m_Order.end();
  }

  static bool CountsByOne(const NameCounter & counter)
  {
    auto values = counter.values;
    std::ranges::sort(values);
    return std::ranges::adjacent_find(values, [](auto a, auto b) { return b - a != 1; }) == values.end();
  }

  std::string Doubt() const
  {
    for (const auto & counter : m_Counters)
    {
      if (!counter.doubt.empty())
      {
        return counter.doubt;
      }
      if (!counter.mayBeTime && m_Order.size() > 2 && CountsByOne(counter) && !Ascends(counter))
      {
        return "they are sorted by their first number, and a later one counts them in another way";
      }
    }
    const auto twin = std::ranges::adjacent_find(m_Order, [&](std::size_t a, std::size_t b)
                                                 { return Compare(a, b, m_Counters.size()) == 0; });
    if (twin != m_Order.end())
    {
      return fmt::format("{} and {} have the same number", m_Names[twin[0]], m_Names[twin[1]]);
    }
    return m_Counters.size() == 1 ? DoubtOfWrapping(m_Counters[0]) : "";
  }

  /** A camera goes on from 9999 to 0001, and a clock from 235959 to 000000. */
  std::string DoubtOfWrapping(const NameCounter & counter) const
  {
    const long double first = counter.values[m_Order.front()];
    const long double last = counter.values[m_Order.back()];
    const bool isFull = last == 999 || last == 9999 || last == 99999 || last == 235959;
    const bool areFew = 2 * static_cast<long double>(m_Order.size()) < last;
    const bool stepsByOne = m_Order.size() > 2 && (counter.values[m_Order[1]] == first + 1 ||
                                                   counter.values[m_Order[m_Order.size() - 2]] == last - 1);
    return (first == 0 || first == 1) && isFull && areFew && stepsByOne
             ? fmt::format("the numbering seems to start again after {}", m_Names[m_Order.back()])
             : "";
  }

  std::string Gaps() const
  {
    std::string gaps;
    for (const auto & counter : m_Counters)
    {
      if (Ascends(counter) && CountsByOne(counter))
      {
        return {};
      }
      if (gaps.empty() && Ascends(counter))
      {
        gaps = GapsOf(counter, 0);
      }
    }
    // The last number may start again whenever an earlier one goes on.
    const bool restarts = !m_Counters.empty() && !Ascends(m_Counters.back());
    return gaps.empty() && restarts ? GapsOf(m_Counters.back(), m_Counters.size() - 1) : gaps;
  }

  /** Only steps between names that agree in their first `shared` numbers count. Uneven steps are times, not gaps. */
  std::string GapsOf(const NameCounter & counter, std::size_t shared) const
  {
    std::vector<std::pair<long double, std::size_t>> steps; // and the place in the order that each leads to
    for (std::size_t place = 1; place < m_Order.size(); ++place)
    {
      const std::size_t from = m_Order[place - 1];
      const std::size_t to = m_Order[place];
      if (Compare(from, to, shared) == 0 && counter.runs[from] == counter.runs[to])
      {
        steps.emplace_back(counter.values[to] - counter.values[from], place);
      }
    }
    if (steps.empty())
    {
      return {};
    }
    auto sorted = steps;
    std::ranges::sort(sorted);
    const bool isPlain = !counter.mayBeTime && shared == 0;
    const long double usual = isPlain && sorted[0].first == 1 ? 1 : sorted[(sorted.size() - 1) / 2].first;
    constexpr long double leastRoundedStep = 10; // such steps may be rounded: thirty a second are 33 or 34 ms apart
    const long double rounding = usual >= leastRoundedStep ? 1 : 0;
    std::vector<std::size_t> gaps;
    long double missing = 0;
    for (const auto & [step, place] : steps)
    {
      const long double count = std::round(step / usual);
      if (IsClockCarry(counter.values[m_Order[place]], step, usual))
      {
        continue;
      }
      if (std::abs(step - count * usual) > count * rounding)
      {
        return {};
      }
      if (count > 1)
      {
        gaps.push_back(place);
        missing += count - 1;
      }
    }
    constexpr std::size_t stepsForEachGap = 5; // a coarse clock makes more gaps than that by rounding
    if (gaps.empty() || (!isPlain && gaps.size() * stepsForEachGap > steps.size()))
    {
      return {};
    }
    constexpr long double mostShown = 1e18L; // keeps the count within a double, and the message short
    return fmt::format("{:.0f} {} missing{} between {} and {}", static_cast<double>(std::min(missing, mostShown)),
                       missing == 1 ? "file is" : "files are",
                       gaps.size() > 1 ? fmt::format(" in {} places, first", gaps.size()) : "",
                       m_Names[m_Order[gaps[0] - 1]], m_Names[m_Order[gaps[0]]]);
  }

  std::span<const std::string> m_Names;
  std::vector<std::size_t> m_Order;
  std::vector<NameCounter> m_Counters;
};
} // namespace

NameOrder OrderFrameNames(std::span<const std::string> names)
{
  std::vector<NumberedName> split(names.size());
  std::ranges::transform(names, split.begin(), SplitNumberedName);
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](std::size_t a, std::size_t b) { return NaturallyBefore(names[a], names[b]); });
  if (names.size() < 2)
  {
    return { order };
  }
  const auto differ = [&](std::size_t a, std::size_t b)
  { return split[a].pattern != split[b].pattern || split[a].numbers.size() != split[b].numbers.size(); };
  const auto change = std::ranges::adjacent_find(order, differ);
  if (change == order.end())
  {
    return NumberedNames(names, split, order).Result();
  }
  // Letters count too, as in "slice_a" and "slice_b".
  const auto isLettered = [&](const NumberedName & name)
  { return name.numbers.empty() && name.pattern.size() == split[0].pattern.size(); };
  if (std::ranges::all_of(split, isLettered))
  {
    return { order };
  }
  return { order,
           fmt::format("names such as {} and {} differ in more than their numbers, and are sorted by the alphabet",
                       names[change[0]], names[change[1]]) };
}

std::vector<std::string> WarningsOf(const NameOrder & order, const std::string & folder)
{
  std::vector<std::string> warnings;
  if (!order.doubt.empty())
  {
    warnings.push_back(
      fmt::format("{}: the order of the files is in doubt: {}. If that is wrong, keep only the sweep's "
                  "files there, and number them as they were taken.",
                  folder, order.doubt));
  }
  if (!order.gaps.empty())
  {
    warnings.push_back(
      fmt::format("{}: by the numbering, {}. Frames are counted without gaps, so the later ones get "
                  "too early a time from a frame rate, and the wrong step of a motor or row of a table "
                  "that counts the missing ones.",
                  folder, order.gaps));
  }
  return warnings;
}
} // namespace sono
