#include "sonoLogPoses.h"

#include "sonoError.h"
#include "sonoMatrixText.h"

#include <algorithm>

namespace sono
{
namespace
{
using CellNumbers = std::optional<Eigen::VectorXd>;

/** NDI writes -3.697314E28 for a lost tool, and others NaN, a word or nothing. */
CellNumbers ReadPoseCells(const Table & table, const LogPlace & place, const std::vector<const LogColumn *> & columns)
{
  constexpr double beyondAnyRoom = 1e20;
  static const auto lostWords = SplitWords("na n/a #n/a null none missing lost - --");
  Eigen::VectorXd numbers(columns.size());
  std::size_t empty = 0;
  for (std::size_t i = 0; i < columns.size(); ++i)
  {
    const auto cell = table.TextAt(place.row, place.Of(*columns[i]));
    if (std::ranges::any_of(lostWords, std::bind_front(EqualIgnoringCase, cell)))
    {
      return std::nullopt;
    }
    empty += cell.empty() ? 1 : 0;
    numbers[static_cast<Eigen::Index>(i)] = table.NumberAt(place.row, place.Of(*columns[i])).value_or(NAN);
  }
  const bool isPartlyEmpty = empty > 0 && empty < columns.size();
  for (std::size_t i = 0; isPartlyEmpty && i < columns.size(); ++i)
  {
    if (table.TextAt(place.row, place.Of(*columns[i])).empty())
    {
      table.RejectAt(place.row, place.Of(*columns[i]), "a number, unless valid is 0 or the whole pose is empty");
    }
  }
  return (numbers.array().abs() < beyondAnyRoom).all() ? std::optional(numbers) : std::nullopt;
}

struct AngleRule
{
  std::string order; // of the product, as "zyx"; empty for a rotation vector
  std::optional<LogUnit> unit;
};

AngleRule ParseAngleRule(std::string_view text)
{
  const auto lower = ToLower(text);
  auto words = SplitWords(lower, " ,-_:");
  AngleRule rule{ "", words.empty() ? std::nullopt : ParseLogUnit(words.back()) };
  words.resize(words.size() - (rule.unit ? 1 : 0));
  const auto order = fmt::format("{}", fmt::join(words, ""));
  const bool isVector = order == "vector" || order == "rotvec" || order == "rotationvector";
  const bool isOrder =
    order.size() == 3 && order.find_first_not_of("xyz") == order.npos && order[0] != order[1] && order[1] != order[2];
  if (!(isVector || isOrder) || (rule.unit && rule.unit->kind != LogUnit::Angle))
  {
    throw Error("`angles` is \"{}\"; it must be an order such as zyx or zyx-rad, or vector.", Excerpt(text));
  }
  rule.order = isOrder ? order : "";
  return rule;
}

AngleRule AngleRuleOf(const LogTable & log, const LogSection & section, const std::optional<std::string> & option)
{
  if (option)
  {
    return ParseAngleRule(*option);
  }
  if (section.form == RotationForm::Vector)
  {
    return ParseAngleRule("vector");
  }
  if (log.layout.angles.empty())
  {
    throw Error("{}: its three angles can be read in several ways. Pass `angles=zyx` for Rz Ry Rx in degrees, another "
                "order, zyx-rad for radians, or vector for a rotation vector.",
                log.table.Name());
  }
  return ParseAngleRule(log.layout.angles);
}

/** Turns the three numbers of each row into a rotation. */
class AngleReader
{
public:
  AngleReader(const LogTable & log, const LogSection & section, const std::optional<std::string> & option,
              std::span<const LogColumn * const> columns, double largest, LogPoses & read)
    : m_IsOrdered(section.form == RotationForm::OrderedAngles)
  {
    const auto & name = log.table.Name();
    const auto rule = AngleRuleOf(log, section, option);
    m_Order = rule.order;
    if (!m_Order.empty() && !m_IsOrdered && m_Order[0] == m_Order[2])
    {
      throw Error("`angles={}` turns twice about one axis. Name those columns angle1, angle2 and angle3 in `columns`.",
                  m_Order);
    }
    // Degrees that all stay below a full turn in radians are more likely radians.
    constexpr double rounding = 1e-3;
    const bool fitsRadians = largest <= 2 * std::numbers::pi + rounding;
    const auto stated = UnitOfColumn(log.table, *columns[0], LogUnit::Angle);
    if (!stated && !rule.unit && !option && !m_Order.empty() && fitsRadians && largest > 0)
    {
      throw Error(
        "{}: no angle is above {:.3g}, so they may be degrees or radians. Pass `angles={}` or `angles={}-rad`.", name,
        largest, m_Order, m_Order);
    }
    // A unit in the option comes first, then that of a column's title, then the layout's.
    const bool optionHasUnit = option && rule.unit;
    const LogUnit usual = rule.unit.value_or(*ParseLogUnit(m_Order.empty() ? "rad" : "deg"));
    const LogUnit unit = optionHasUnit ? usual : stated.value_or(usual);
    for (int i = 0; i < 3; ++i)
    {
      const auto own = optionHasUnit ? std::nullopt : UnitOfColumn(log.table, *columns[i], LogUnit::Angle);
      m_Radians[i] = own.value_or(unit).factor;
    }
    const bool isInRadians = unit.factor == 1;
    if (!stated && !optionHasUnit && largest > 0 && fitsRadians != isInRadians)
    {
      read.warnings.push_back(
        fmt::format("{}: the angles are taken as {}, and the largest is {:.3g}. If they are not, pass `angles={}-{}`.",
                    name, unit.name, largest, m_Order.empty() ? "vector" : m_Order, fitsRadians ? "rad" : "deg"));
    }
    read.rotation = m_Order.empty() ? fmt::format("a rotation vector in {}", unit.name)
                                    : fmt::format("R{} in {}", fmt::join(m_Order, " R"), unit.name);
  }

  Matrix3 operator()(const Vector3 & numbers) const
  {
    const Vector3 radians = numbers.cwiseProduct(m_Radians);
    Matrix3 product = m_Order.empty() ? RotationBy(radians) : Matrix3::Identity();
    for (int factor = 0; factor < std::ssize(m_Order); ++factor)
    {
      const int axis = m_Order[factor] - 'x';
      product *= RotationBy(radians[m_IsOrdered ? factor : axis] * Vector3::Unit(axis));
    }
    return product;
  }

private:
  bool m_IsOrdered;
  std::string m_Order;
  Vector3 m_Radians;
};

std::optional<Matrix3> RotationOfQuaternion(const Eigen::VectorXd & numbers, const Table & table, std::size_t row)
{
  constexpr double lengthTolerance = 0.02; // allows for numbers with two decimals
                                           // Zeros stand for a lost tool.
  const Eigen::Quaterniond turn(numbers[0], numbers[1], numbers[2], numbers[3]);
  if (turn.norm() > 0 && std::abs(turn.norm() - 1) > lengthTolerance)
  {
    throw Error("{}: the quaternion has the length {:.3g}, and must have 1. Set valid to 0 where there is no pose.",
                table.PlaceOf(row), turn.norm());
  }
  return turn.norm() > 0 ? std::optional(turn.normalized().toRotationMatrix()) : std::nullopt;
}

std::vector<const LogColumn *> PoseColumns(const LogTable & log, const LogSection & section)
{
  static const std::map<RotationForm, std::string> rotations{ { RotationForm::Matrix,
                                                                "m00 m01 m02 m10 m11 m12 m20 m21 m22" },
                                                              { RotationForm::Quaternion, "qw qx qy qz" },
                                                              { RotationForm::Vector, "rvx rvy rvz" },
                                                              { RotationForm::Angles, "rx ry rz" },
                                                              { RotationForm::OrderedAngles, "angle1 angle2 angle3" } };
  const bool hasLastRow = section.form == RotationForm::Matrix && section.Has("m30 m31 m32");
  const auto names =
    rotations.at(section.form) + (hasLastRow ? " m30 m31 m32" : "") + (section.Has("x y z") ? " x y z" : "");
  std::vector<const LogColumn *> columns;
  std::ranges::transform(SplitWords(names), std::back_inserter(columns),
                         [&](std::string_view name) { return log.Find(section, name); });
  return columns;
}

/** Each axis may have a unit of its own. Returns the factors that bring them to the first that is named. */
Vector3 ReadLengthUnits(const LogTable & log, std::span<const LogColumn * const> columns, LogPoses & read)
{
  Vector3 factors = Vector3::Ones();
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto unit = UnitOfColumn(log.table, *columns[axis], LogUnit::Length);
    read.unit = read.unit ? read.unit : unit;
    factors[axis] = unit ? unit->factor / read.unit->factor : 1;
  }
  return factors;
}

void WarnOfNumberedQuaternion(const LogTable & log, const LogSection & section, LogPoses & read)
{
  if (TitleEndsIn(log.table.Columns()[log.Find(section, "qx")->index], "q1"))
  {
    read.warnings.push_back(fmt::format(
      "{}: q0 is taken as the quaternion's scalar. If q3 is, name the columns qx, qy, qz and qw with `columns`.",
      log.table.Name()));
  }
}
} // namespace

LogPoses ReadLogPoses(const LogTable & log, const LogSection & section, const std::vector<LogPlace> & places,
                      const std::vector<bool> & wanted, const std::optional<std::string> & angles)
{
  const auto columns = PoseColumns(log, section);
  std::vector<CellNumbers> cells(places.size());
  double largestAngle = 0;
  for (std::size_t i = 0; i < places.size(); ++i)
  {
    cells[i] = wanted[i] ? ReadPoseCells(log.table, places[i], columns) : std::nullopt;
    largestAngle = std::max(largestAngle, cells[i] ? cells[i]->head<3>().cwiseAbs().maxCoeff() : 0);
  }

  LogPoses read{ std::vector<std::optional<Pose>>(places.size()), std::nullopt,
                 section.form == RotationForm::Matrix ? "a matrix" : "a quaternion" };
  const bool hasPosition = section.Has("x y z");
  const Vector3 lengths = hasPosition ? ReadLengthUnits(log, std::span(columns).last(3), read) : Vector3::Zero();
  std::optional<AngleReader> byAngles;
  if (section.form == RotationForm::Quaternion)
  {
    WarnOfNumberedQuaternion(log, section, read);
  }
  else if (section.form != RotationForm::Matrix)
  {
    byAngles.emplace(log, section, angles, columns, largestAngle, read);
  }
  if (angles && !byAngles)
  {
    read.warnings.push_back(fmt::format("`angles` is not used, since {} has {}.", log.table.Name(), read.rotation));
  }

  for (std::size_t i = 0; i < places.size(); ++i)
  {
    if (!cells[i])
    {
      continue;
    }
    const Eigen::VectorXd & numbers = *cells[i];
    std::optional<Matrix3> rotation;
    if (byAngles)
    {
      rotation = (*byAngles)(numbers.head<3>());
    }
    else if (section.form == RotationForm::Quaternion)
    {
      rotation = RotationOfQuaternion(numbers, log.table, places[i].row);
    }
    else
    {
      rotation = Matrix3::Map(numbers.data()).transpose();
    }
    if (rotation && !rotation->isZero(0))
    {
      Pose & pose = read.poses[i].emplace(*rotation);
      pose.translation() = numbers.tail<3>().cwiseProduct(lengths);
      if (section.form == RotationForm::Matrix && section.Has("m30 m31 m32"))
      {
        pose.matrix().row(3).head<3>() = numbers.segment<3>(Matrix3::SizeAtCompileTime);
      }
    }
  }
  if (Untranspose(read.poses))
  {
    read.warnings.push_back(TransposedWarning(log.table.Name()));
  }
  return read;
}
} // namespace sono
