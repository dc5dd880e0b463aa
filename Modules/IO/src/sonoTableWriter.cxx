#include "sonoRowSplitter.h"

#include <algorithm>
#include <fmt/format.h>

namespace sono
{
TableWriter::TableWriter(const std::vector<std::string> & columns)
  : m_Columns(columns.size())
{
  std::ranges::for_each(columns, [&](std::string_view column) { Add(column); });
}

TableWriter & TableWriter::Add(std::string_view text)
{
  std::string cell = !text.empty() && formulaStarts.find(text[0]) != formulaStarts.npos ? "'" : "";
  for (const char c : text)
  {
    cell.append(c == '"' ? 2 : 1, c);
  }
  return AddCell(cell.find_first_of(",;\t\"\r\n") == cell.npos ? cell : fmt::format("\"{}\"", cell));
}

TableWriter & TableWriter::Add(std::optional<double> number)
{
  return AddCell(number ? fmt::to_string(*number) : "");
}

TableWriter & TableWriter::AddCell(std::string_view cell)
{
  ++m_Cells;
  const bool endsRow = m_Cells % m_Columns == 0;
  m_Text.append(cell).push_back(endsRow ? '\n' : ',');
  return *this;
}
} // namespace sono
