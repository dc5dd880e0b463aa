#include "sonoPoseTableFile.h"

#include "sonoError.h"
#include "sonoPoseLogFile.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
const std::vector<std::string> matrixColumns{ "m00", "m01", "m02", "m03", "m10", "m11",
                                              "m12", "m13", "m20", "m21", "m22", "m23" };
const std::vector<std::string> areaColumns{ "first_column", "first_row", "columns", "rows" };

/** Without frames to compare with, a row keeps its number or its time, or else counts as the next frame. */
PoseTable RowsOfLog(PoseLog log)
{
  for (std::size_t index = 0; index < log.rows.size(); ++index)
  {
    PoseRow & row = log.rows[index];
    if (log.countsSamples && !row.timeS)
    {
      throw Error("{} has the tracker's counter, and neither frame numbers nor times.", log.name);
    }
    if (log.countsSamples)
    {
      row.frame.reset();
    }
    else if (!row.frame && !row.timeS)
    {
      row.frame = index;
    }
  }
  return log.rows;
}
} // namespace

PoseTable ParsePoseTable(const std::string & name, std::string_view text)
{
  return RowsOfLog(ParsePoseLog(name, text, { .checks = false }));
}

PoseTable ReadPoseTable(const Path & path)
{
  return ParsePoseTable(path.string(), ReadText(path));
}

PoseTable ReadOrientationTable(const Path & path)
{
  return RowsOfLog(ParsePoseLog(path.string(), ReadText(path), { .needsPosition = false, .checks = false }));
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
    for (int i = 0; i < std::ssize(matrixColumns); ++i)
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
