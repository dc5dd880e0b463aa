#pragma once

#include "sonoTable.h"

namespace sono
{
/** A spreadsheet takes a cell that starts so for a formula. */
constexpr std::string_view formulaStarts = "=+-@\t\r";

/** Splits text into rows by RFC 4180, with any delimiter and any line ending. A space as the delimiter stands for any
 *  run of spaces and tabs. */
class RowSplitter
{
public:
  RowSplitter(std::string_view text, char delimiter);

  std::optional<Table::Row> Next();

  char Delimiter() const { return m_Ends[0]; }
  /** The line of a quotation mark that is never closed. */
  std::optional<std::size_t> OpenQuote() const { return m_OpenQuote; }

private:
  bool Take(char c);
  bool TakeDelimiter();
  std::string_view TakeUpTo(std::string_view ends);
  std::string NextCell();

  std::string_view m_Rest;
  std::string m_Ends;
  std::size_t m_Line = 1;
  std::optional<std::size_t> m_OpenQuote;
};
} // namespace sono
