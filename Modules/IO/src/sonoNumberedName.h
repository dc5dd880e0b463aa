#pragma once

#include <span>
#include <string>
#include <vector>

namespace sono
{
/** A number as it is spelt in a file's name. A dash may be no sign, and a dot no decimal point. */
struct NumberInName
{
  char before = 0; // the character ahead of the sign, or of the digits
  char sign = 0;
  std::string whole = {};
  std::string fraction = {};
};

struct NumberedName
{
  std::string pattern; // the text around the numbers, in lower case and without the extension
  std::vector<NumberInName> numbers = {};
};

NumberedName SplitNumberedName(std::string_view name);

/** The numbers that stand at one place in names of one pattern. */
struct NameCounter
{
  std::vector<long double> values; // whole numbers, in units of the last digit; 64 bits hold a clock's nanoseconds
  std::vector<long double> runs;   // for "2.10" as part 10 of run 2; else all zero
  bool mayBeTime = false;
  std::string doubt = {};
};

/** Decides from all of them whether dashes are signs and dots are decimal points. */
NameCounter ReadNameCounter(std::span<const NumberInName> numbers);
} // namespace sono
