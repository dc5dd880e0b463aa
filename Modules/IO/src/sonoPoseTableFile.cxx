#include "sonoPoseTableFile.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoTable.h"

#include "sonoText.h"
#include <set>

namespace sono
{
namespace
{
const std::vector<std::string> matrixColumns{ "m00", "m01", "m02", "m03", "m10", "m11",
                                              "m12", "m13", "m20", "m21", "m22", "m23" };
const std::vector<std::string> areaColumns{ "first_column", "first_row", "columns", "rows" };

using Form = std::vector<std::string>;
const std::vector<Form> quaternionForms{ { "qw", "qx", "qy", "qz" }, { "q0", "qx", "qy", "qz" } };

/** The matrix, or a quaternion with a position. */
std::vector<Form> PoseForms()
{
  std::vector<Form> forms{ matrixColumns };
  for (const Form & position : { Form{ "x", "y", "z" }, Form{ "tx", "ty", "tz" } })
  {
    for (const Form & quaternion : quaternionForms)
    {
      std::ranges::copy(position, std::back_inserter(forms.emplace_back(quaternion)));
    }
  }
  return forms;
}

Pose ReadPose(const Table & table, std::size_t row, const Form & form)
{
  Eigen::Matrix<double, 12, 1> numbers = Eigen::Matrix<double, 12, 1>::Zero();
  for (int i = 0; i < std::ssize(form); ++i)
  {
    const auto number = table.Number(row, form[i]);
    if (!number)
    {
      table.Reject(row, form[i], "a number, unless valid is 0");
    }
    numbers[i] = *number;
  }
  Pose pose = Pose::Identity();
  if (form == matrixColumns)
  {
    pose.affine() = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(numbers.data());
    return pose;
  }
  // Trackers write zeros or NaN for a tool that they do not see. Such a pose leaves its frame out.
  const Eigen::Quaterniond turn(numbers[0], numbers[1], numbers[2], numbers[3]);
  if (turn.norm() > 0 && std::abs(turn.norm() - 1) > 0.02)
  {
    throw Error("{}: the quaternion has the length {:.3g}, and must have 1. Set valid to 0 where there is no pose.",
                table.PlaceOf(row), turn.norm());
  }
  pose.linear() = turn.norm() > 0 ? turn.normalized().toRotationMatrix() : Matrix3::Zero();
  pose.translation() = numbers.segment<3>(4);
  return pose;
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

PoseRow ReadPoseRow(const Table & table, std::size_t row, const Form & form)
{
  PoseRow read{ std::string(table.Text(row, "sweep")), table.WholeNumber(row, "frame", limits::frames) };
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
    read.storedToWorld = ReadPose(table, row, form);
  }
  const auto side = [&](int i) { return table.WholeNumber(row, areaColumns[i], limits::frameSide).value_or(0); };
  if (const Rectangle area{ side(0), side(1), side(2), side(3) }; !area.Empty())
  {
    read.imageArea = area;
  }
  return read;
}

PoseTable ParsePoses(const std::string & name, std::string_view text, const std::vector<Form> & forms)
{
  const auto table = Table::WithAnyOf(name, text, forms);
  const Form & form = *std::ranges::find_if(
    forms, [&](const Form & columns)
    { return std::ranges::all_of(columns, [&](const auto & column) { return table.Has(column); }); });
  if (!table.Has("frame") && !table.Has("time_s"))
  {
    throw Error("{} has neither a column frame nor a column time_s.", name);
  }
  if (table.Rows() == 0)
  {
    throw Error("{} has no rows below its header.", name);
  }
  PoseTable poses;
  std::set<std::pair<std::string, std::size_t>> seen;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const auto & read = poses.emplace_back(ReadPoseRow(table, row, form));
    if (read.frame && !seen.emplace(read.sweep, *read.frame).second)
    {
      throw Error("{}: frame {} has a row already.", table.PlaceOf(row), *read.frame);
    }
  }
  return poses;
}
} // namespace

PoseTable ParsePoseTable(const std::string & name, std::string_view text)
{
  return ParsePoses(name, text, PoseForms());
}

PoseTable ReadPoseTable(const Path & path)
{
  return ParsePoseTable(path.string(), ReadText(path));
}

PoseTable ReadOrientationTable(const Path & path)
{
  return ParsePoses(path.string(), ReadText(path), quaternionForms);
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

std::vector<double> ReadFrameTimes(const Path & path, std::size_t frames)
{
  const auto table = Table::Read(path, { "time_s" });
  if (!table.Has("frame") && table.Rows() != frames)
  {
    throw Error("{} has {} times for {} frames. Add a column frame to say whose they are.", table.Name(), table.Rows(),
                frames);
  }
  std::vector<double> timesS(frames, NAN);
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const auto frame = table.Has("frame") ? table.WholeNumber(row, "frame", frames - 1) : static_cast<int>(row);
    if (!frame || !std::isnan(timesS[*frame]))
    {
      table.Reject(row, "frame", "given, and once only");
    }
    timesS[*frame] = table.Text(row, "time_s").empty() ? NAN : table.Finite(row, "time_s");
  }
  return timesS;
}
} // namespace sono
