#include "sonoPoseTableFile.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoTable.h"

#include <set>

namespace sono
{
namespace
{
const std::vector<std::string> matrixColumns{ "m00", "m01", "m02", "m03", "m10", "m11",
                                              "m12", "m13", "m20", "m21", "m22", "m23" };
const std::vector<std::string> areaColumns{ "first_column", "first_row", "columns", "rows" };

std::optional<int> WholeNumber(const Table & table, std::size_t row, std::string_view column, std::size_t most)
{
  const auto number = table.Number(row, column);
  if (number && !(*number >= 0 && *number <= static_cast<double>(most) && *number == std::floor(*number)))
  {
    table.Reject(row, column, fmt::format("a whole number from 0 to {}", most));
  }
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

bool IsValid(const Table & table, std::size_t row)
{
  static const Vocabulary<bool> words{ { "1", true },   { "0", false },  { "true", true }, { "false", false },
                                       { "yes", true }, { "no", false }, { "OK", true },   { "INVALID", false } };
  const auto text = table.Text(row, "valid");
  if (const auto valid = text.empty() ? true : words.Find(text))
  {
    return *valid;
  }
  if (text.find_first_not_of("01.,") != text.npos)
  {
    table.Reject(row, "valid", "one of " + words.List());
  }
  return table.Finite(row, "valid") != 0;
}

PoseRow ReadPoseRow(const Table & table, std::size_t row)
{
  PoseRow read{ std::string(table.Text(row, "sweep")), WholeNumber(table, row, "frame", limits::frames) };
  if (!table.Text(row, "time_s").empty())
  {
    read.timeS = table.Finite(row, "time_s");
  }
  if (!read.frame && !read.timeS)
  {
    table.Reject(row, table.Has("frame") ? "frame" : "time_s", "given");
  }
  if (IsValid(table, row))
  {
    Pose & pose = read.storedToWorld.emplace(Pose::Identity());
    for (int i = 0; i < 12; ++i)
    {
      const auto number = table.Number(row, matrixColumns[i]);
      if (!number)
      {
        table.Reject(row, matrixColumns[i], "a number, unless valid is 0");
      }
      pose(i / 4, i % 4) = *number;
    }
  }
  const auto side = [&](int i) { return WholeNumber(table, row, areaColumns[i], limits::frameSide).value_or(0); };
  if (const Rectangle area{ side(0), side(1), side(2), side(3) }; !area.Empty())
  {
    read.imageArea = area;
  }
  return read;
}
} // namespace

PoseTable ReadPoseTable(const Path & path)
{
  const auto table = Table::Read(path, matrixColumns);
  if (!table.Has("frame") && !table.Has("time_s"))
  {
    throw Error("{} has neither a column frame nor a column time_s.", path.string());
  }
  if (table.Rows() == 0)
  {
    throw Error("{} has no rows below its header.", path.string());
  }
  PoseTable poses;
  std::set<std::pair<std::string, std::size_t>> seen;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const auto & read = poses.emplace_back(ReadPoseRow(table, row));
    if (read.frame && !seen.emplace(read.sweep, *read.frame).second)
    {
      throw Error("{}: frame {} has a row already.", table.PlaceOf(row), *read.frame);
    }
  }
  return poses;
}

void WritePoseTable(const PoseTable & table, const Path & path)
{
  std::vector<std::string> columns{ "sweep", "frame", "time_s", "valid" };
  std::ranges::copy(matrixColumns, std::back_inserter(columns));
  std::ranges::copy(areaColumns, std::back_inserter(columns));
  TableWriter writer(columns);
  for (const auto & row : table)
  {
    writer.Add(row.sweep).Add(row.frame).Add(row.timeS).Add(row.storedToWorld ? 1.0 : 0.0);
    // A rejected frame has zeros, which any reader takes for numbers and none for a pose.
    for (int i = 0; i < 12; ++i)
    {
      writer.Add(row.storedToWorld ? (*row.storedToWorld)(i / 4, i % 4) : 0.0);
    }
    const auto area = row.imageArea.value_or(Rectangle{});
    for (const int number : { area.column, area.row, area.columns, area.rows })
    {
      writer.Add(row.imageArea ? std::optional<double>(number) : std::nullopt);
    }
  }
  writer.Write(path);
}
} // namespace sono
