#include "sonoRowSplitter.h"

#include "sonoText.h"

#include <algorithm>

namespace sono
{
namespace
{
/** Also without the no-break spaces that come with pasted text, and the apostrophe that guards against a formula. */
std::string CleanCell(std::string_view cell)
{
  constexpr std::string_view noBreakSpace = "\xC2\xA0";
  cell = Trim(cell);
  while (cell.starts_with(noBreakSpace))
  {
    cell = Trim(cell.substr(noBreakSpace.size()));
  }
  while (cell.ends_with(noBreakSpace))
  {
    cell = Trim(cell.substr(0, cell.size() - noBreakSpace.size()));
  }
  const bool isGuarded = cell.size() > 1 && cell[0] == '\'' && formulaStarts.find(cell[1]) != formulaStarts.npos;
  return std::string(isGuarded ? cell.substr(1) : cell);
}
} // namespace

RowSplitter::RowSplitter(std::string_view text, char delimiter)
  : m_Rest(text)
  , m_Ends{ delimiter, '\r', '\n', delimiter == ' ' ? '\t' : delimiter }
{
}

std::optional<Table::Row> RowSplitter::Next()
{
  if (m_Rest.empty())
  {
    return std::nullopt;
  }
  Table::Row row{ m_Line };
  if (Delimiter() == ' ')
  {
    TakeDelimiter();
  }
  do
  {
    row.cells.push_back(CleanCell(NextCell()));
  } while (TakeDelimiter());
  while (m_Rest.starts_with("\r\r\n"))
  {
    Take('\r');
  }
  Take('\r');
  Take('\n');
  ++m_Line;
  return row;
}

bool RowSplitter::Take(char c)
{
  const bool there = m_Rest.starts_with(c);
  m_Rest.remove_prefix(there ? 1 : 0);
  return there;
}

bool RowSplitter::TakeDelimiter()
{
  if (Delimiter() != ' ')
  {
    return Take(Delimiter());
  }
  m_Rest.remove_prefix(std::min(m_Rest.find_first_not_of(" \t"), m_Rest.size()));
  return !m_Rest.empty() && m_Rest[0] != '\r' && m_Rest[0] != '\n';
}

std::string_view RowSplitter::TakeUpTo(std::string_view ends)
{
  const auto taken = m_Rest.substr(0, m_Rest.find_first_of(ends));
  m_Rest.remove_prefix(taken.size());
  return taken;
}

std::string RowSplitter::NextCell()
{
  std::string cell;
  while (Take(' '))
  {
  }
  bool quoted = Take('"');
  while (quoted)
  {
    cell += TakeUpTo("\"");
    if (!Take('"'))
    {
      m_OpenQuote = m_Line;
    }
    // Two quotation marks in a row stand for one, and the cell goes on.
    quoted = Take('"');
    if (quoted)
    {
      cell += '"';
    }
  }
  m_Line += std::ranges::count(cell, '\n');
  return cell.append(TakeUpTo(m_Ends));
}
} // namespace sono
