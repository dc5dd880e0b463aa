#include "sonoLogLayouts.h"

#include "sonoText.h"

#include <algorithm>

namespace sono
{
namespace
{
/** Motive's first line has settings, as pairs of cells. */
std::string_view MotiveSetting(const Table & table, std::string_view key)
{
  for (const auto & [line, cells] : table.Titles())
  {
    if (const auto found = std::ranges::find_if(cells, std::bind_front(EqualIgnoringCase, key));
        cells.end() - found > 1)
    {
      return found[1];
    }
  }
  return {};
}

/** Above each column stand its type, its tool's name, an ID, and whether it is a rotation or a position. */
void ReadMotiveTitles(const Table & table, LogLayout & layout, std::vector<LogColumn> & columns)
{
  const auto & titles = table.Titles();
  const auto types = std::ranges::find_if(titles, [](const Table::Row & row)
                                          { return std::ranges::count(row.cells, "Rigid Body") > 0; });
  constexpr std::ptrdiff_t fewestTitleRows = 3; // the types, the names, and "Rotation" or "Position"
  constexpr std::size_t firstToolColumn = 2;    // after the frame and the time
  if (titles.end() - types < fewestTitleRows)
  {
    columns.clear();
    return;
  }
  for (std::size_t index = firstToolColumn; index < columns.size(); ++index)
  {
    const auto above = [&](const Table::Row & row) { return index < row.cells.size() ? row.cells[index] : ""; };
    const bool isOfPose = above(types[0]) == "Rigid Body" && !table.Columns()[index].empty();
    columns[index] = isOfPose ? ReadLogTitle(above(titles.back()) + table.Columns()[index]) : LogColumn{};
    columns[index].tool = above(types[1]);
  }
  layout.unit = MotiveSetting(table, "Length Units");
  // Motive's manual does not give the product of its angles. Its users agree on Rx Ry Rz for XYZ.
  layout.angles = MotiveSetting(table, "Rotation Type") == "XYZ" ? "xyz-deg" : "";
}
} // namespace

bool LogLayout::StartsSection(std::string_view cell) const
{
  return !sectionStart.empty() && EqualIgnoringCase(cell.substr(0, sectionStart.size()), sectionStart);
}

const std::vector<LogLayout> & LogLayouts()
{
  static const std::vector<LogLayout> layouts{
    { .name = "NDI",
      .marks = "tools frame state tx",
      .renames = "frame=counter state=okay",
      .unit = "mm",
      .sectionStart = "Port" },
    { .name = "OptiTrack Motive",
      .marks = "frame time x",
      .renames = "frame=counter",
      .lengths = LogLayout::MustBeStated,
      .readTitles = ReadMotiveTitles },
    { .name = "ROS",
      .marks = "headerstamp",
      .renames = "stamp=time_ns time=arrival_ns childframeid=tool frameid=parent",
      .unit = "m" },
    { .name = "ROS, without stamps", .marks = "fieldpositionx", .renames = "time=time_ns", .unit = "m" },
    { .name = "TUM", .marks = "timestamp tx ty tz qx qy qz qw", .lengths = LogLayout::MayBeMetres },
    { .name = "a table with named columns" },
    { .name = "Universal Robots",
      .marks = "actualtcppose0",
      .renames = "actualtcppose0=x actualtcppose1=y actualtcppose2=z actualtcppose3=rvx actualtcppose4=rvy "
                 "actualtcppose5=rvz timestamp=time_s status= state=",
      .unit = "m" },
    { .name = "Ascension or Polhemus",
      .renames = "azimuth=rz azim=rz az=rz elevation=ry elev=ry el=ry roll=rx ro=rx status=fault",
      .lengths = LogLayout::MustBeStated,
      .angles = "zyx-deg" },
    { .name = "KUKA",
      .marks = "x y z a b c",
      .renames = "a=angle1 b=angle2 c=angle3 t=",
      .unit = "mm",
      .angles = "zyx-deg" },
    { .name = "a table with roll, pitch and yaw",
      .marks = "roll pitch yaw",
      .renames = "yaw=rz pitch=ry roll=rx",
      .angles = "zyx" }
  };
  return layouts;
}
} // namespace sono
