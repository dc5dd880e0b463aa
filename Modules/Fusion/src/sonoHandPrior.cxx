#include "sonoHandPrior.h"

#include "sonoOverlap.h"
#include "sonoUsualHand.h"

namespace sono
{
namespace
{
/** Sonographers aim at a right angle, and reach 70 to 110 degrees. */
constexpr double angleDeviation = Radians(15);

using Triplets = std::vector<Eigen::Triplet<double>>;

/** Slopes by differences, which is quick beside the crossings. */
constexpr double nudge = 1e-6;
} // namespace

HandPrior::HandPrior(const Stacks & stacks, const Arrangement & start, Hand hand)
  : m_Stacks(&stacks)
  , m_Angle(Radians(90))
  , m_AngleDeviation(angleDeviation)
{
  for (const int sweep : { transversal, longitudinal })
  {
    std::ranges::move(PriorsOfHand(stacks, sweep), std::back_inserter(m_Priors));
    if (stacks.paces[sweep].bySpeckle)
    {
      std::ranges::move(PriorsOfSpeckle(stacks, sweep), std::back_inserter(m_Priors));
    }
  }
  const auto series = SeriesOf(start);
  for (const int sweep : { transversal, longitudinal })
  {
    for (int which = 0; which < unknowns; ++which)
    {
      constexpr double turnsOfMotor = 0.03; // as a share of a hand's: next to none
      SeriesPrior & prior = m_Priors[IndexOf(sweep, which)];
      prior.Admit(series[IndexOf(sweep, which)].values);
      prior.Narrow(hand == Hand::Steady && which < ShiftAlong(0) ? turnsOfMotor : 1);
    }
  }
}

void HandPrior::HoldAngle(double radians)
{
  m_Angle = radians;
  constexpr double heldDeviation = Radians(0.01); // far below what the angle could be measured to
  m_AngleDeviation = heldDeviation;
  // With the angle known, the images measure each hand's sideways drift, so its usual size hardly counts any more.
  constexpr double littleConviction = 0.02;
  for (const int sweep : { transversal, longitudinal })
  {
    m_Priors[IndexOf(sweep, ShiftAlong(AxisOfColumns(sweep)))].Doubt(driftPart, littleConviction);
  }
}

void HandPrior::AddSeriesOfHand(const Arrangement & now, int sweep, std::vector<Series> & all) const
{
  const Pace & pace = m_Stacks->paces[sweep];
  const auto count = pace.shares.size();
  const auto first = m_Stacks->FirstKeyOf(sweep);
  const int along = AxisAlong(sweep);
  // A hand steps evenly at the skin, and speckle tells the steps at the depth of the echoes.
  const double pivotMm = pace.bySpeckle ? m_Stacks->echoDepthMm : 0;
  const Eigen::VectorXd placesMm = PlacesAlong(*m_Stacks, now.layout, sweep);
  const auto used = UsedFrames(now.layout, sweep);
  const double shareUsed = pace.shares[used.back() - first] - pace.shares[used.front() - first];
  const double foundMm = std::abs(placesMm[placesMm.size() - 1] - placesMm[0]) / shareUsed;
  const double lengthMm = std::max(foundMm, pace.lengthMm / 4); // a collapsed sweep would make the unit of steps vanish
  const auto valuesOf = [&](const Placement & frame, double angle)
  {
    const Placement own = Arrangement::InOwnAxes(frame, angle);
    FrameStep values;
    values << RotationVectorOf(own.turn), own.face, own.squeezeMm;
    values[ShiftAlong(along)] = own.PointAt(pivotMm)[along] * static_cast<double>(count - 1) / lengthMm;
    return values;
  };

  Eigen::Matrix<double, unknowns, Eigen::Dynamic> values(unknowns, count);
  std::array<Triplets, unknowns> slopes;
  for (int i = 0; i < count; ++i)
  {
    const Placement & frame = now.layout[first + i];
    values.col(i) = valuesOf(frame, now.angle);
    const auto note = [&](Eigen::Index unknown, const FrameStep & nudgedValues)
    {
      constexpr double negligibleSlope = 1e-6; // dropping these keeps the matrix sparse
      const FrameStep change = nudgedValues - values.col(i);
      for (int which = 0; which < unknowns; ++which)
      {
        if (std::abs(change[which]) > negligibleSlope * nudge)
        {
          slopes[which].emplace_back(i, unknown, change[which] / nudge);
        }
      }
    };
    for (int by = 0; by < unknowns; ++by)
    {
      note(unknowns * (first + i) + by, valuesOf(frame.Stepped(nudge * FrameStep::Unit(by)), now.angle));
    }
    note(now.AngleUnknown(), valuesOf(now.Sheared(frame, nudge), now.angle + nudge));
  }
  for (int which = 0; which < unknowns; ++which)
  {
    all.push_back({ values.row(which), { count, now.Unknowns() } });
    all.back().slopes.setFromTriplets(slopes[which].begin(), slopes[which].end());
  }
}

void HandPrior::AddSeriesOfSpeckle(const Arrangement & now, int sweep, std::vector<Series> & all) const
{
  const auto & moves = m_Stacks->paces[sweep].movesInPlane;
  const auto first = m_Stacks->FirstKeyOf(sweep);
  const double middleMm = m_Stacks->frames[sweep].sizeMm.y() / 2;
  Eigen::Matrix3Xd errors(3, moves.size());
  std::array<Triplets, 3> slopes;
  for (int link = 0; link < std::ssize(moves); ++link)
  {
    const Placement & from = now.layout[first + link];
    const Placement & to = now.layout[first + link + 1];
    const Vector3 move = MoveInPlane(from, to, middleMm);
    errors.col(link) = move - moves[link];
    const auto note = [&](Eigen::Index unknown, const Placement & nudgedFrom, const Placement & nudgedTo)
    {
      const Vector3 slope = (MoveInPlane(nudgedFrom, nudgedTo, middleMm) - move) / nudge;
      for (int which = 0; which < 3; ++which)
      {
        slopes[which].emplace_back(link, unknown, slope[which]);
      }
    };
    for (int by = 0; by < squeezeUnknown; ++by)
    {
      note(unknowns * (first + link) + by, from.Stepped(nudge * FrameStep::Unit(by)), to);
      note(unknowns * (first + link + 1) + by, from, to.Stepped(nudge * FrameStep::Unit(by)));
    }
    note(now.AngleUnknown(), now.Sheared(from, nudge), now.Sheared(to, nudge));
  }
  for (int which = 0; which < 3; ++which)
  {
    all.push_back({ errors.row(which), { errors.cols(), now.Unknowns() } });
    all.back().slopes.setFromTriplets(slopes[which].begin(), slopes[which].end());
  }
}

std::vector<HandPrior::Series> HandPrior::SeriesOf(const Arrangement & now) const
{
  std::vector<Series> all;
  for (const int sweep : { transversal, longitudinal })
  {
    AddSeriesOfHand(now, sweep, all);
    if (m_Stacks->paces[sweep].bySpeckle)
    {
      AddSeriesOfSpeckle(now, sweep, all);
    }
  }
  return all;
}

void HandPrior::AddLength(const Arrangement & now, int sweep, Eigen::MatrixXd & curvature,
                          Eigen::VectorXd & slope) const
{
  const auto count = m_Stacks->paces[sweep].shares.size();
  const auto first = m_Stacks->FirstKeyOf(sweep);
  const Vector3 normal = MeanNormal(now.layout, sweep);
  Eigen::SparseVector<double> perUnknown(now.Unknowns());
  double lengthMm = 0;
  for (const auto & [index, sign] : { std::pair(first, -1.0), std::pair(first + count - 1, 1.0) })
  {
    const Placement & frame = now.layout[index];
    const Vector3 point = frame.PointAt(m_Stacks->echoDepthMm);
    const Vector3 perTurn = (point - frame.face).cross(normal);
    lengthMm += sign * normal.dot(point);
    for (int axis = 0; axis < 3; ++axis)
    {
      perUnknown.coeffRef(unknowns * index + TurnAbout(axis)) = sign * perTurn[axis];
      perUnknown.coeffRef(unknowns * index + ShiftAlong(axis)) = sign * normal[axis];
    }
  }
  // The residual is the length's logarithm, whose slope is 1 / length. The weight is that of Student's distribution.
  const double shortestMm = 0.1 * m_Stacks->scale; // keeps that slope finite
  perUnknown /= lengthDeviation * std::copysign(std::max(std::abs(lengthMm), shortestMm), lengthMm);
  const double residual = LengthResidual(*m_Stacks, sweep, lengthMm);
  const double weight = (lengthTails + 1) / (lengthTails + residual * residual);
  curvature += weight * perUnknown * perUnknown.transpose();
  slope += weight * residual * perUnknown;
}

void HandPrior::AddOrder(const Series & advances, int sweep, Eigen::MatrixXd & curvature, Eigen::VectorXd & slope) const
{
  // Keeps the frames in their order: a step that falls below a share of the expected one is penalised. The penalty's
  // standard deviation, in mean steps, lets a hand falter but not go back over a stretch.
  constexpr double leastOfExpected = 0.2;
  constexpr double falter = 0.15;
  const Eigen::VectorXd & shares = m_Stacks->paces[sweep].shares;
  const auto steps = advances.values.size() - 1;
  const double advance = advances.values[steps] - advances.values[0];
  if (2 * std::abs(advance) < static_cast<double>(steps))
  {
    return; // the probe leans more than it slides
  }
  for (Eigen::Index step = 0; step < steps; ++step)
  {
    const double least = leastOfExpected * advance * (shares[step + 1] - shares[step]);
    const double residual = (advances.values[step + 1] - advances.values[step] - least) / falter;
    if (residual * advance < 0)
    {
      const Eigen::SparseVector<double> perUnknown =
        (advances.slopes.row(step + 1) - advances.slopes.row(step)).transpose() / falter;
      curvature += perUnknown * perUnknown.transpose();
      slope += residual * perUnknown;
    }
  }
}

std::size_t HandPrior::IndexOf(int sweep, int which) const
{
  // A clip has three more priors, for the speckle's moves.
  const int before = m_Stacks->paces[transversal].bySpeckle ? unknowns + 3 : unknowns;
  return (sweep == transversal ? 0 : before) + which;
}

void HandPrior::AddTo(const Arrangement & now, Eigen::MatrixXd & curvature, Eigen::VectorXd & slope) const
{
  const auto series = SeriesOf(now);
  for (std::size_t which = 0; which < series.size(); ++which)
  {
    const auto & [values, slopes] = series[which];
    const Eigen::MatrixXd weighted = slopes.transpose() * m_Priors[which].Precision();
    slope += weighted * values;
    curvature.noalias() += weighted * slopes;
  }
  for (const int sweep : { transversal, longitudinal })
  {
    AddLength(now, sweep, curvature, slope);
    AddOrder(series[IndexOf(sweep, ShiftAlong(AxisAlong(sweep)))], sweep, curvature, slope);
  }
  const double precision = 1 / (m_AngleDeviation * m_AngleDeviation);
  curvature(now.AngleUnknown(), now.AngleUnknown()) += precision;
  slope[now.AngleUnknown()] += precision * (now.angle - m_Angle);
}

void HandPrior::Learn(const Arrangement & now, const Eigen::MatrixXd & covariance)
{
  const auto series = SeriesOf(now);
  for (std::size_t which = 0; which < series.size(); ++which)
  {
    const auto & [values, slopes] = series[which];
    m_Priors[which].Learn(values, slopes * Eigen::MatrixXd(covariance * slopes.transpose()));
  }
}
} // namespace sono
