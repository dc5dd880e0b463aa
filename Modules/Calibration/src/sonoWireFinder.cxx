#include "sonoWireFinder.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
using WireLine = Eigen::ParametrizedLine<double, 3>;

WireLine LineOf(const Segment & wire)
{
  return WireLine::Through(wire.from, wire.to);
}

/** The centre of what is brighter than half the peak, near it. */
Vector2 CentreOfDot(const Plane & plane, int column, int row, int reach)
{
  Vector3 sums = Vector3::Zero();
  for (int y = std::max(0, row - reach / 2); y <= std::min(plane.rows - 1, row + reach / 2); ++y)
  {
    for (int x = std::max(0, column - reach); x <= std::min(plane.columns - 1, column + reach); ++x)
    {
      sums += std::max(0.0F, plane(x, y) - 0.5F * plane(column, row)) * Vector3(x, y, 1);
    }
  }
  return sums.hnormalized();
}

struct DotRow
{
  std::array<Vector2, 3> dots;
  double strength;
  Vector2 Span() const { return dots[2] - dots[0]; }
  double Share() const { return (dots[1] - dots[0]).dot(Span()) / Span().squaredNorm(); }
};

std::vector<DotRow> RowsOfDots(const std::vector<WireDot> & dots, bool mirrored)
{
  std::vector<DotRow> rows;
  for (const auto & left : dots)
  {
    for (const auto & middle : dots)
    {
      for (const auto & right : dots)
      {
        const Vector2 span = right.pixel - left.pixel;
        if (left.pixel.x() < middle.pixel.x() && middle.pixel.x() < right.pixel.x() && std::abs(span.y()) < span.x() &&
            Eigen::ParametrizedLine<double, 2>::Through(left.pixel, right.pixel).distance(middle.pixel) <
              0.025 * span.norm())
        {
          rows.push_back({ { (mirrored ? right : left).pixel, middle.pixel, (mirrored ? left : right).pixel },
                           std::log(left.strength * middle.strength * right.strength) });
        }
      }
    }
  }
  return rows;
}

/** The image divides the way between the outer wires as the slanted one does where it is cut. */
std::optional<Vector3> CutOf(const NWire & wire, double share)
{
  const auto shareAt = [&](const Vector3 & point)
  {
    const Vector3 across = LineOf(wire[2]).projection(wire[0].from) - wire[0].from;
    return (point - wire[0].from).dot(across) / across.squaredNorm();
  };
  const double along = (share - shareAt(wire[1].from)) / (shareAt(wire[1].to) - shareAt(wire[1].from));
  return along > -0.05 && along < 1.05 ? std::optional<Vector3>(wire[1].from + along * (wire[1].to - wire[1].from))
                                       : std::nullopt;
}

class RowSearch
{
public:
  RowSearch(std::vector<DotRow> rows, std::span<const NWire> wires)
    : m_Rows(std::move(rows))
    , m_Wires(wires)
  {
    Extend();
  }

  std::vector<DotRow> best;

private:
  /** Parallel wires show as an affine image of their cross-section. Returns the misfit as a share of a row's length. */
  double Misfit() const
  {
    const Vector3 along = LineOf(m_Wires[0][0]).direction();
    const Vector3 across = along.unitOrthogonal();
    Eigen::MatrixXd section(2 * m_Chosen.size(), 3), pixels(section.rows(), 2);
    for (Eigen::Index i = 0; i < section.rows(); ++i)
    {
      const Vector3 & point = m_Wires[i / 2][2 * (i % 2)].from;
      section.row(i) << point.dot(across), point.dot(along.cross(across)), 1;
      pixels.row(i) = m_Chosen[i / 2].dots[2 * (i % 2)].transpose();
    }
    const Eigen::MatrixXd map = (section.transpose() * section).ldlt().solve(section.transpose() * pixels);
    // The two stretches of a 2 x 2 map have the ratio r if its squared norm is |det| (r + 1/r).
    const bool stretched =
      map.topRows<2>().squaredNorm() > (1.6 + 1 / 1.6) * std::abs(map.topLeftCorner<2, 2>().determinant());
    return stretched ? INFINITY : (section * map - pixels).rowwise().norm().maxCoeff() / m_Chosen[0].Span().norm();
  }

  void Extend()
  {
    const double misfit = m_Chosen.size() < 2 ? 0 : Misfit();
    if (!(misfit < 0.04))
    {
      return;
    }
    if (m_Chosen.size() == m_Wires.size())
    {
      double score = -100 * misfit;
      std::ranges::for_each(m_Chosen, [&](const DotRow & row) { score += row.strength; });
      if (score > m_BestScore)
      {
        m_BestScore = score;
        best = m_Chosen;
      }
      return;
    }
    for (const DotRow & row : m_Rows)
    {
      const bool follows =
        m_Chosen.empty() ||
        (row.dots[0].y() + row.dots[2].y() > m_Chosen.back().dots[0].y() + m_Chosen.back().dots[2].y() &&
         row.Span().normalized().dot(m_Chosen[0].Span().normalized()) > std::cos(Radians(8)));
      if (follows && CutOf(m_Wires[m_Chosen.size()], row.Share()))
      {
        m_Chosen.push_back(row);
        Extend();
        m_Chosen.pop_back();
      }
    }
  }

  std::vector<DotRow> m_Rows;
  std::span<const NWire> m_Wires;
  std::vector<DotRow> m_Chosen;
  double m_BestScore = -INFINITY;
};
} // namespace

std::vector<WireDot> FindWireDots(const Plane & picture, const PixelMask & mask)
{
  constexpr std::size_t mostDots = 20;
  const double unit = std::max(1.0, mask.bounds.columns / 400.0);
  const int reach = static_cast<int>(8 * unit);
  Plane spots = Blur(picture, 1.5 * unit, unit);
  ArrayOf(spots) -= ArrayOf(Blur(picture, 5 * unit, 4 * unit));
  const float least = 0.04F * ArrayOf(spots).maxCoeff();
  std::vector<std::tuple<float, int, int>> bright;
  for (int row = 1; row + 1 < spots.rows; ++row)
  {
    for (int column = 1; column + 1 < spots.columns; ++column)
    {
      const float value = spots(column, row);
      if (value > least && mask.Contains(column, row) &&
          value >= std::max({ spots(column - 1, row), spots(column + 1, row), spots(column, row - 1),
                              spots(column, row + 1) }))
      {
        bright.emplace_back(value, column, row);
      }
    }
  }
  std::ranges::sort(bright, std::greater());
  std::vector<WireDot> dots;
  for (const auto & [value, column, row] : bright)
  {
    const Vector2 peak(column, row);
    if (dots.size() < mostDots &&
        std::ranges::none_of(dots, [&](const WireDot & dot) { return (dot.pixel - peak).norm() < 1.4 * reach; }))
    {
      dots.push_back({ CentreOfDot(spots, column, row, reach), value });
    }
  }
  return dots;
}

std::vector<WirePoint> MatchNWires(const std::vector<WireDot> & dots, std::span<const NWire> wires, bool mirrored)
{
  const RowSearch search(RowsOfDots(dots, mirrored), wires);
  std::vector<WirePoint> points;
  points.reserve(search.best.size());
  for (const DotRow & row : search.best)
  {
    points.push_back({ row.dots[1], *CutOf(wires[points.size()], row.Share()) });
  }
  return points;
}
} // namespace sono
