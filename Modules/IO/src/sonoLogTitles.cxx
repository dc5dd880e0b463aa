#include "sonoLogTitles.h"

#include "sonoGeometry.h"
#include "sonoText.h"

#include <algorithm>
#include <fmt/format.h>
#include <map>

namespace sono
{
namespace
{
using TitleWords = std::vector<std::string>;

constexpr std::size_t longestTitle = 200; // bytes that are read of it; this bounds the work on a file that is no log

/** In lower case. A capital after a small letter starts a word too. */
TitleWords WordsOfTitle(std::string_view title)
{
  // Each takes two bytes in UTF-8.
  constexpr std::string_view microSign = "\u00B5", greekMu = "\u03BC", degreeSign = "\u00B0";
  std::string spaced;
  for (title = title.substr(0, longestTitle); !title.empty(); title.remove_prefix(1))
  {
    const auto letter = static_cast<unsigned char>(title[0]);
    if (title.starts_with(microSign) || title.starts_with(greekMu) || title.starts_with(degreeSign))
    {
      spaced += title.starts_with(degreeSign) ? " deg " : "u";
      title.remove_prefix(1);
      continue;
    }
    const bool afterSmall = !spaced.empty() && spaced.back() >= 'a' && spaced.back() <= 'z';
    spaced += afterSmall && letter >= 'A' && letter <= 'Z' ? " " : "";
    const bool isBeyondAscii = letter >= 0x80;
    spaced += isBeyondAscii || std::isalnum(letter) != 0 ? title[0] : ' ';
  }
  const auto lower = ToLower(spaced);
  const auto words = SplitWords(lower);
  return { words.begin(), words.end() };
}

std::string JoinedWords(std::span<const std::string> words, std::string_view gap = "")
{
  return fmt::format("{}", fmt::join(words, gap));
}

const std::map<std::string, std::string, std::less<>> & UsualSpellings()
{
  static const auto spellings = []
  {
    std::map<std::string, std::string, std::less<>> all;
    // The first word is the quantity, and # stands for x, y or z.
    for (const std::string_view line :
         { "# t# p# pos# position# #pos #position trans# translation# loc# location#",
           "q# quat# quaternion# #quat ori# orientation#",
           "qw q0 qo qs w quatw quaternionw wquat oriw orientationw rw rotw rotationw",
           "r# rot# rotation# #rot #rotation angle# #angle euler#",
           "rv# rvec# rotvec# rotationvector#",
           "q1",
           "q2",
           "q3",
           "q4",
           "angle1",
           "angle2",
           "angle3",
           "frame frames framenumber framenum framenr frameno frameindex frameidx imagenumber imageindex",
           "counter",
           "time t timestamp timestamps stamp datetime sec secs seconds",
           "nanosec nsec nsecs",
           "tool toolid toolname toolnumber sensor sensorid sensornumber station port porthandle body rigidbody",
           "label name id device object",
           "status state trackingstatus trackingstate",
           "valid isvalid tracked istracked visible isvisible",
           "fault errorcode",
           "unit units",
           "file filename imagefile imagename",
           "sweep",
           "firstcolumn",
           "firstrow",
           "columns",
           "rows" })
    {
      for (const char axis : { 'x', 'y', 'z' })
      {
        std::string spelt(line);
        std::ranges::replace(spelt, '#', axis);
        const auto words = SplitWords(spelt);
        std::ranges::for_each(words, [&](std::string_view word) { all.emplace(word, words[0]); });
      }
    }
    return all;
  }();
  return spellings;
}

/** As m01, R12 or T_3_4. Whether they count from 0 or from 1 shows only in the whole header. */
std::optional<std::string> MatrixEntryOf(std::string_view key)
{
  const auto digits = std::min(key.find_first_of("0123456789"), key.size());
  const bool isEntry = key.size() == digits + 2 && key.find_first_not_of("01234", digits) == key.npos &&
                       std::ranges::count(SplitWords("m r t mat matrix rot rotation"), key.substr(0, digits)) > 0;
  return isEntry ? std::optional(fmt::format("m{}", key.substr(digits))) : std::nullopt;
}

/** Returns whether the key means anything. */
bool TakeMeaning(const std::string & key, std::string_view renames, LogColumn & column)
{
  for (const auto rename : SplitWords(renames))
  {
    if (const auto sides = SplitWords(rename, "=_"); sides[0] == key)
    {
      column.quantity = sides.size() > 1 ? sides[1] : "";
      if (!column.unit && sides.size() > 2)
      {
        column.unit = ParseLogUnit(sides[2]);
      }
      return true;
    }
  }
  const auto usual = UsualSpellings().find(key);
  column.quantity = usual != UsualSpellings().end() ? usual->second : MatrixEntryOf(key).value_or("");
  if (column.quantity == "time" && key.starts_with("sec"))
  {
    column.unit = ParseLogUnit("s");
  }
  return !column.quantity.empty();
}

const std::map<std::string_view, LogUnit> & UnitsBySpelling()
{
  struct Spellings
  {
    LogUnit::Kind kind;
    double factor;
    std::string_view words; // the first is its name
  };
  using enum LogUnit::Kind;
  static constexpr std::array<Spellings, 11> units{ { { Length, 1, "millimetres mm millimeters" },
                                                      { Length, 10, "centimetres cm centimeters" },
                                                      { Length, 1000, "metres m meters" },
                                                      { Length, 25.4, "inches in inch" },
                                                      { Length, 1e-3, "micrometres um micrometers microns" },
                                                      { Time, 1, "seconds s sec secs" },
                                                      { Time, 1e-3, "milliseconds ms msec millis" },
                                                      { Time, 1e-6, "microseconds us usec" },
                                                      { Time, 1e-9, "nanoseconds ns nsec" },
                                                      { Angle, Radians(1), "degrees deg" },
                                                      { Angle, 1, "radians rad" } } };
  static const auto bySpelling = []
  {
    std::map<std::string_view, LogUnit> all;
    for (const auto & [kind, factor, spellings] : units)
    {
      const auto words = SplitWords(spellings);
      for (const std::string_view word : words)
      {
        all.try_emplace(word, LogUnit{ kind, factor, words[0] });
      }
    }
    return all;
  }();
  return bySpelling;
}

/** Takes a unit off the end, as in "x_mm" and "time in ms". */
std::optional<LogUnit> TakeUnitWord(TitleWords & words)
{
  const auto unit = words.size() > 1 ? ParseLogUnit(words.back()) : std::nullopt;
  if (unit)
  {
    words.pop_back();
    if (words.size() > 1 && words.back() == "in")
    {
      words.pop_back();
    }
  }
  return unit;
}

/** The title before any brackets, and what is in them. */
std::pair<std::string_view, std::string_view> SplitAtBrackets(std::string_view title)
{
  const auto open = title.find_last_of("([");
  const bool isUnit = open != title.npos && open > 0 && title.find_first_of("0123456789", open) == title.npos;
  return isUnit ? std::pair(title.substr(0, open), title.substr(open)) : std::pair(title, std::string_view());
}
} // namespace

std::optional<LogUnit> ParseLogUnit(std::string_view text)
{
  const bool isInchSign = text == "(\")" || text == "[\"]";
  const auto key = isInchSign ? "in" : JoinedWords(WordsOfTitle(text));
  auto unit = UnitsBySpelling().find(key);
  // A whole word may be in the singular. An abbreviation may not: "m" is not "ms".
  if (unit == UnitsBySpelling().end() && key.size() > 3)
  {
    unit = UnitsBySpelling().find(key + "s");
  }
  return unit != UnitsBySpelling().end() ? std::optional(unit->second) : std::nullopt;
}

LogColumn ReadLogTitle(std::string_view title, std::string_view renames)
{
  const auto [named, brackets] = SplitAtBrackets(title);
  auto words = WordsOfTitle(named);
  LogColumn column{ .unit = ParseLogUnit(brackets) };
  column.strangeUnit = column.unit ? "" : brackets;
  const auto whole = JoinedWords(words, "_");
  if (whole.find("header_stamp_n") != whole.npos && whole.find("sec") != whole.npos)
  {
    // ROS splits a time into whole seconds and the rest.
    words.erase(words.end() - 2, words.end());
    words.emplace_back("nanosec");
  }
  column.unit = column.unit ? column.unit : TakeUnitWord(words);

  // A tool's name may stand before the quantity, or else behind it.
  const std::span<const std::string> all(words);
  for (std::size_t cut = 0; cut < all.size(); ++cut)
  {
    if (TakeMeaning(JoinedWords(all.subspan(cut)), renames, column))
    {
      column.tool = JoinedWords(all.first(cut), " ");
      column.isOwnTitle = brackets.empty() && whole == (column.quantity == "time" ? "time_s" : column.quantity);
      return column;
    }
  }
  for (std::size_t cut = all.size(); cut-- > 1;)
  {
    if (TakeMeaning(JoinedWords(all.first(cut)), renames, column))
    {
      column.tool = JoinedWords(all.subspan(cut), " ");
      return column;
    }
  }
  // As in X1 and Qx1. But t1 is more likely a translation than a time.
  const auto stem = whole.substr(0, whole.find_last_not_of("0123456789") + 1);
  if (stem != "t" && TakeMeaning(stem, renames, column))
  {
    column.tool = whole.substr(stem.size());
  }
  return column;
}

bool TitleEndsIn(std::string_view title, std::string_view key)
{
  auto words = WordsOfTitle(SplitAtBrackets(title).first);
  TakeUnitWord(words);
  std::string ending;
  for (auto word = words.rbegin(); word != words.rend() && ending.size() < key.size(); ++word)
  {
    ending.insert(0, *word);
  }
  return ending == key;
}
} // namespace sono
