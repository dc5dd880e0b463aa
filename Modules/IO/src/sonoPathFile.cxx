#include "sonoPathFile.h"
#include "sonoLimits.h"
#include "sonoMeshFormats.h"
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

PathTable ReadPath(const Path & path)
{
  PathTable read;
  if (ExtensionOf(path) == ".vtp" || ExtensionOf(path) == ".vtk")
  {
    const auto lines = ReadLines(path);
    read.points = std::ranges::max(lines, {}, &std::vector<Vector3>::size);
    read.warnings.assign(
      lines.size() > 1 ? 1 : 0,
      fmt::format("{} has {} lines. The one with the most points is the path.", path.string(), lines.size()));
    return read;
  }
  auto text = ReadText(path);
  // The tag's line is emptied, so that messages count the lines as the file does.
  const auto top = text.substr(0, text.find_first_of("\r\n"));
  const bool isRas = top.starts_with('#') && NamesRasSpace(top);
  text.erase(0, isRas ? top.size() : 0);
  const auto firstLine = Trim(text).substr(0, Trim(text).find_first_of("\r\n"));
  if (!firstLine.empty() && firstLine.find_first_not_of("0123456789+-.,;eE\t\" ") == firstLine.npos &&
      firstLine.find_first_of("0123456789") != firstLine.npos)
  {
    text = fmt::format("x{0}y{0}z\n{1}", DelimiterOfPoint(firstLine), text);
  }
  const Table table(path.string(), text, { "x", "y", "z" });
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    read.points.emplace_back(
      std::array{ table.Finite(row, "x"), table.Finite(row, "y"), table.Finite(row, "z") }.data());
    read.points.back() = isRas ? Vector3(RasToLps() * read.points.back()) : read.points.back();
    if (table.Has("frame"))
    {
      table.Finite(row, "frame");
      read.frames.push_back(*table.WholeNumber(row, "frame", limits::frames));
    }
  }
  return read;
}
} // namespace sono
