#pragma once

#include "sonoFiles.h"

#include <optional>
#include <vector>

namespace sono
{
/** A table with a header, as any spreadsheet saves it: between commas, semicolons or tabs, with decimal points or
 *  commas, in any common encoding, with titles above it and blank rows in it. Columns are found by name, in any case.
 */
class Table
{
public:
  /** The header is the first row that has all of the `required` columns. */
  Table(std::string name, std::string_view text, const std::vector<std::string> & required);
  /** The same for a table that may have any of several sets of columns. */
  static Table WithAnyOf(std::string name, std::string_view text, const std::vector<std::vector<std::string>> & forms);
  static Table Read(const Path & path, const std::vector<std::string> & required);

  std::size_t Rows() const { return m_Rows.size(); }
  const std::string & Name() const { return m_Name; }
  const std::vector<std::string> & Columns() const { return m_Header.cells; }
  /** Whether most of the cells that are not empty hold numbers. */
  bool HoldsNumbers(std::string_view column) const;
  bool Has(std::string_view column) const { return Find(column).has_value(); }

  /** Empty if the cell is, or if there is no such column. */
  std::string_view Text(std::size_t row, std::string_view column) const;

  /** Nothing for an empty cell. Throws if it holds no number, or one whose separator can be read in two ways. */
  std::optional<double> Number(std::size_t row, std::string_view column) const;

  std::optional<int> WholeNumber(std::size_t row, std::string_view column, std::size_t most) const;
  /** Also throws for an empty cell, NaN and infinity. */
  double Finite(std::size_t row, std::string_view column) const;

  [[noreturn]] void Reject(std::size_t row, std::string_view column, std::string_view rule) const;

  /** "poses.csv, line 12" */
  std::string PlaceOf(std::size_t row) const;

  struct Row
  {
    std::size_t line = 0;
    std::vector<std::string> cells = {};
  };

private:
  Table() = default;
  std::optional<std::size_t> Find(std::string_view column) const;
  void JudgeDecimalMark();

  std::string m_Name;
  char m_Delimiter = ',';
  Row m_Header;
  std::vector<Row> m_Rows;
  char m_DecimalMark = 0; // 0 if no cell tells
};

/** Builds CSV text. */
class TableWriter
{
public:
  explicit TableWriter(const std::vector<std::string> & columns);

  /** Quoted where needed, and never taken for a formula by a spreadsheet. */
  TableWriter & Add(std::string_view text);
  TableWriter & Add(std::optional<double> number);

  void Write(const Path & path) const { WriteText(path, m_Text); }
  std::size_t Rows() const { return m_Cells / m_Columns - 1; }
  const std::string & Text() const { return m_Text; }

private:
  TableWriter & AddCell(std::string_view cell);

  std::size_t m_Columns;
  std::size_t m_Cells = 0;
  std::string m_Text;
};

/** By its extension. */
bool IsTable(const Path & path);
} // namespace sono
