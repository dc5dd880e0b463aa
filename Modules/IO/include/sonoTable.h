#pragma once

#include "sonoFiles.h"
#include "sonoText.h"

#include <functional>
#include <optional>
#include <vector>

namespace sono
{
/** A table with a header, as any spreadsheet saves it: between commas, semicolons, tabs or spaces, with decimal
 *  points or commas, in any common encoding, with titles above it and blank rows in it. Columns are found by name, in
 *  any case. */
class Table
{
public:
  struct Row
  {
    std::size_t line = 0;
    std::vector<std::string> cells = {};
  };

  /** The header is the first row that has all of the `required` columns. */
  Table(std::string name, std::string_view text, const std::vector<std::string> & required);
  /** The same for a table that may have any of several sets of columns. */
  static Table WithAnyOf(std::string name, std::string_view text, const std::vector<std::vector<std::string>> & forms);
  static Table Read(const Path & path, const std::vector<std::string> & required);

  /** The header is the first row that passes the test, which sees a table that ends there. Rows may be too long. */
  static std::optional<Table> Search(std::string name, std::string_view text,
                                     const std::function<bool(const Table &)> & isHeader);
  /** All rows, between the delimiters that bring out the most numbers. */
  static Table WithoutHeader(std::string name, std::string_view text);
  /** Also drops that many of the first rows. */
  void SetHeader(std::vector<std::string> columns, std::size_t rowsToDrop);
  void RequireNoLongRow() const;

  /** The rows above the header that are not blank. */
  const std::vector<Row> & Titles() const { return m_Titles; }
  const Row & Header() const { return m_Header; }
  const Row & RowAt(std::size_t row) const { return m_Rows[row]; }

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

  /** Throws unless the cell holds one of the words. */
  template <typename Value>
  Value Choice(std::size_t row, std::string_view column, const Vocabulary<Value> & choices) const
  {
    const auto value = choices.Find(Text(row, column));
    if (!value)
    {
      Reject(row, column, "one of " + choices.List());
    }
    return *value;
  }

  [[noreturn]] void Reject(std::size_t row, std::string_view column, std::string_view rule) const;

  /** The same by the column's place. */
  std::string_view TextAt(std::size_t row, std::size_t column) const;
  std::optional<double> NumberAt(std::size_t row, std::size_t column) const;
  [[noreturn]] void RejectAt(std::size_t row, std::size_t column, std::string_view rule) const;

  /** "poses.csv, line 12" */
  std::string PlaceOf(std::size_t row) const;

private:
  Table() = default;
  std::optional<std::size_t> Find(std::string_view column) const;
  void TakeRows(class RowSplitter & splitter);
  void JudgeDecimalMark();

  std::string m_Name;
  char m_Delimiter = ',';
  std::vector<Row> m_Titles;
  Row m_Header;
  std::vector<Row> m_Rows;
  char m_DecimalMark = '.';
};

/** With a decimal point or comma. */
std::optional<double> ParseEitherMark(std::string_view cell);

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
