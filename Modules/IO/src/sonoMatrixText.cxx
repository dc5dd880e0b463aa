#include "sonoMatrixText.h"

#include "sonoError.h"
#include "sonoTable.h"
#include "sonoText.h"

#include <algorithm>

namespace sono
{
namespace
{
struct NumberLines
{
  std::size_t width = 0;
  std::vector<double> numbers;
  std::vector<std::size_t> lines;
};

NumberLines ReadNumberLines(const Table & table, std::string_view mend)
{
  NumberLines read;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    const auto & cells = table.RowAt(row).cells;
    // A title starts with a word, and has fewer numbers than any row of a matrix.
    const auto numbers =
      std::ranges::count_if(cells, [](const std::string & cell) { return ParseEitherMark(cell).has_value(); });
    if (numbers < 4 && !ParseEitherMark(*std::ranges::find_if_not(cells, &std::string::empty)))
    {
      continue;
    }
    // pandas numbers the columns in a first line.
    const auto countsUp = [at = 0](const std::string & cell) mutable { return cell == fmt::to_string(at++); };
    if (row == 0 && std::ranges::all_of(cells, countsUp))
    {
      continue;
    }
    if (static_cast<std::size_t>(numbers + std::ranges::count_if(cells, &std::string::empty)) < cells.size())
    {
      throw Error("{} is no row of a matrix, and no header says what it is.{}", table.PlaceOf(row), mend);
    }
    read.width = read.lines.empty() ? numbers : read.width;
    if (static_cast<std::size_t>(numbers) != read.width)
    {
      throw Error("{} has {} numbers, and the lines above have {}.{}", table.PlaceOf(row), numbers, read.width, mend);
    }
    for (std::size_t column = 0; column < cells.size(); ++column)
    {
      const auto number = table.NumberAt(row, column);
      read.numbers.insert(read.numbers.end(), number ? 1 : 0, number.value_or(0));
    }
    read.lines.push_back(table.RowAt(row).line);
  }
  return read;
}

/** Whether lines of four numbers come in fours. Then most fours end in 1, with zeros beside or above it. */
bool HasLastRows(const std::vector<double> & numbers)
{
  std::size_t endings = 0;
  for (std::size_t at = 0; at + 16 <= numbers.size(); at += 16)
  {
    const auto byColumns = Eigen::Matrix4d::Map(&numbers[at]);
    const auto isEnding = [](const Eigen::Vector4d & line) { return line.isApprox(Eigen::Vector4d::UnitW(), 1e-4); };
    endings += isEnding(byColumns.col(3)) || isEnding(byColumns.row(3)) ? 1 : 0;
  }
  return 2 * endings > numbers.size() / 16;
}

/** The cosine between an image's or a tool's first two axes. A calibration may leave a degree or two. */
bool HasRightAngles(const Pose & pose)
{
  constexpr double mostCosine = 0.1;
  const Matrix3 axes = pose.linear().colwise().normalized();
  const double lengths = PixelSizeMm(pose).maxCoeff() / PixelSizeMm(pose).minCoeff();
  constexpr double mostAspect = 20; // of the pixels of raw scan lines
  return std::abs(axes.col(0).dot(axes.col(1))) < mostCosine && lengths < mostAspect;
}
} // namespace

MatrixList ParseMatrices(const std::string & name, std::string text, std::string_view mend)
{
  std::ranges::replace_if(
    text, [](char c) { return c == '[' || c == ']'; }, ' ');
  const auto [width, numbers, lines] = ReadNumberLines(Table::WithoutHeader(name, text), mend);
  if (numbers.empty())
  {
    throw Error("{} holds no numbers.", name);
  }
  if (width != 4 && width != 12 && width != 16)
  {
    throw Error("{} has no header that is understood, and {} numbers a line, where a matrix has 4, 12 or 16.{}", name,
                width, mend);
  }
  const std::size_t size = width != 4 ? width : HasLastRows(numbers) ? 16 : 12;
  if (numbers.size() % size != 0)
  {
    throw Error("{} has {} lines of 4 numbers, which make no whole matrices of {} lines.{}", name, lines.size(),
                size / 4, mend);
  }
  MatrixList read{
    {}, {}, width == 4 ? fmt::format("{} lines a matrix", size / 4) : fmt::format("a matrix of {} numbers a line", size)
  };
  for (std::size_t at = 0; at < numbers.size(); at += size)
  {
    Pose pose = Pose::Identity();
    const auto rows = static_cast<Eigen::Index>(size / 4);
    pose.matrix().topRows(rows) = Eigen::MatrixXd::Map(&numbers[at], 4, rows).transpose();
    read.poses.push_back(pose.matrix().allFinite() && !pose.linear().isZero(0) ? std::optional(pose) : std::nullopt);
    read.lines.push_back(lines[at / width]);
  }
  if (Untranspose(read.poses))
  {
    read.warnings.push_back(TransposedWarning(name));
  }
  for (std::size_t i = 0; i < read.poses.size(); ++i)
  {
    if (const auto & pose = read.poses[i]; pose && (FindDefect(*pose, true) || !HasRightAngles(*pose)))
    {
      throw Error("{}, line {}: read row by row, the matrix {}.{}", name, read.lines[i],
                  FindDefect(*pose, true).value_or("has no right angle between its axes (is it transposed?)"), mend);
    }
  }
  return read;
}

bool Untranspose(std::vector<std::optional<Pose>> & poses)
{
  const auto hasLastRow = [](const auto & pose) { return pose && !pose->matrix().row(3).head(3).isZero(1e-6); };
  const auto hasLastColumn = [](const auto & pose) { return pose && !pose->translation().isZero(1e-6); };
  if (std::ranges::none_of(poses, hasLastRow) || std::ranges::any_of(poses, hasLastColumn))
  {
    return false;
  }
  for (auto & pose : poses)
  {
    if (pose)
    {
      pose->matrix().transposeInPlace();
    }
  }
  return true;
}

std::string TransposedWarning(const std::string & name)
{
  return fmt::format("{}: the position is in the last row, so each matrix is transposed. It is read column by column.",
                     name);
}

Pose CalibrationOf(const MatrixList & matrices, const std::string & name)
{
  const auto & poses = matrices.poses;
  if (std::ranges::count(poses, false, &std::optional<Pose>::has_value) > 0)
  {
    throw Error("{}: the matrix holds NaN, or only zeros.", name);
  }
  const auto isScale = [](const Pose & pose) { return pose.matrix().isDiagonal(1e-9); };
  const auto isRigid = [](const Pose & pose) { return pose.linear().isUnitary(1e-2); };
  for (const std::size_t scale : { 0, 1 })
  {
    if (poses.size() == 2 && isScale(*poses[scale]) && isRigid(*poses[1 - scale]))
    {
      return *poses[1 - scale] * *poses[scale];
    }
  }
  if (poses.size() != 1)
  {
    throw Error("{} has {} matrices. A calibration is one, or a scale and a rigid one.", name, poses.size());
  }
  return *poses[0];
}
} // namespace sono
