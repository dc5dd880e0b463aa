#include "sonoMatrixText.h"

#include "sonoError.h"
#include "sonoTable.h"
#include "sonoText.h"

#include <algorithm>

namespace sono
{
namespace
{
// The numbers in one row of a matrix, in its upper three rows, and in all four.
constexpr std::size_t numbersInARow = 4, numbersInThreeRows = 12, numbersInFourRows = 16;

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
    const std::string & firstCell = *std::ranges::find_if_not(cells, &std::string::empty);
    if (std::cmp_less(numbers, numbersInARow) && !ParseEitherMark(firstCell))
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
      if (const auto number = table.NumberAt(row, column))
      {
        read.numbers.push_back(*number);
      }
    }
    read.lines.push_back(table.RowAt(row).line);
  }
  return read;
}

/** Whether lines of four numbers come in fours. Then most fours end in 1, with zeros beside or above it. */
bool HasLastRows(const std::vector<double> & numbers)
{
  constexpr double rounding = 1e-4;
  std::size_t endings = 0;
  for (std::size_t at = 0; at + numbersInFourRows <= numbers.size(); at += numbersInFourRows)
  {
    const auto byColumns = Eigen::Matrix4d::Map(&numbers[at]);
    const auto isEnding = [&](const Eigen::Vector4d & line)
    { return line.isApprox(Eigen::Vector4d::UnitW(), rounding); };
    endings += isEnding(byColumns.col(3)) || isEnding(byColumns.row(3)) ? 1 : 0;
  }
  return 2 * endings > numbers.size() / numbersInFourRows;
}

/** Whether the first two axes can be those of an image or a tool. */
bool HasRightAngles(const Pose & pose)
{
  constexpr double mostCosine = 0.1; // 6 degrees; a calibration may leave a degree or two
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
  if (width != numbersInARow && width != numbersInThreeRows && width != numbersInFourRows)
  {
    throw Error("{} has no header that is understood, and {} numbers a line, where a matrix has 4, 12 or 16.{}", name,
                width, mend);
  }
  const bool hasRowOnEachLine = width == numbersInARow;
  std::size_t size = width;
  if (hasRowOnEachLine)
  {
    size = HasLastRows(numbers) ? numbersInFourRows : numbersInThreeRows;
  }
  const auto rows = static_cast<Eigen::Index>(size / numbersInARow);
  if (numbers.size() % size != 0)
  {
    throw Error("{} has {} lines of 4 numbers, which make no whole matrices of {} lines.{}", name, lines.size(), rows,
                mend);
  }
  MatrixList read;
  read.layout =
    hasRowOnEachLine ? fmt::format("{} lines a matrix", rows) : fmt::format("a matrix of {} numbers a line", size);
  for (std::size_t at = 0; at < numbers.size(); at += size)
  {
    Pose pose = Pose::Identity();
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
  constexpr double rounding = 1e-6;
  const auto hasLastRow = [&](const auto & pose) { return pose && !pose->matrix().row(3).head(3).isZero(rounding); };
  const auto hasLastColumn = [&](const auto & pose) { return pose && !pose->translation().isZero(rounding); };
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
  // A scale's zeros are exact, while a rotation may be written with few decimals.
  constexpr double scaleTolerance = 1e-9, rigidTolerance = 1e-2;
  const auto isScale = [&](const Pose & pose) { return pose.matrix().isDiagonal(scaleTolerance); };
  const auto isRigid = [&](const Pose & pose) { return pose.linear().isUnitary(rigidTolerance); };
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
