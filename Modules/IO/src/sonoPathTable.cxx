#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMeshFormats.h"
#include "sonoPathFile.h"
#include "sonoSlicerTransform.h"
#include "sonoTable.h"
#include "sonoText.h"

namespace sono
{
namespace
{
/** Beside semicolons or tabs, a comma is a decimal mark. */
char DelimiterOfPoint(std::string_view line)
{
  if (const auto at = line.find_first_of(";\t"); at != line.npos)
  {
    return line[at];
  }
  return line.find(',') != line.npos ? ',' : ' ';
}
} // namespace

PathTable ParsePathTable(const std::string & name, std::string text)
{
  // The tag's line is emptied, so that messages count the lines as the file does.
  const auto top = text.substr(0, text.find_first_of("\r\n"));
  const bool isRas = top.starts_with('#') && NamesRasSpace(top);
  text.erase(0, isRas ? top.size() : 0);
  const auto firstLine = Trim(text).substr(0, Trim(text).find_first_of("\r\n"));
  const bool hasDigit = firstLine.find_first_of("0123456789") != firstLine.npos;
  const bool hasNoWord = firstLine.find_first_not_of("0123456789+-.,;eE\t\" ") == firstLine.npos;
  if (hasDigit && hasNoWord) // there is no header
  {
    text = fmt::format("x{0}y{0}z\n{1}", DelimiterOfPoint(firstLine), text);
  }
  const Table table(name, text, { "x", "y", "z" });
  PathTable read;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    // Braces read the cells in their order, so that an error names the first bad one.
    const Vector3 point{ table.Finite(row, "x"), table.Finite(row, "y"), table.Finite(row, "z") };
    read.points.push_back(isRas ? Vector3(RasToLps() * point) : point);
    if (table.Has("frame"))
    {
      table.Finite(row, "frame"); // throws for an empty cell
      read.frames.push_back(*table.WholeNumber(row, "frame", limits::frames));
    }
  }
  return read;
}
} // namespace sono
