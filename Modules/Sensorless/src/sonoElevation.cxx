#include "sonoElevation.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"

#include <Eigen/SparseCholesky>

namespace sono
{
namespace
{
constexpr std::size_t stretchFrames = 40;

/** Least squares on the differences of a course, which starts at 0. */
class CourseSystem
{
public:
  /** `steadiness` weighs changes of speed, and so bridges frames that match no other. */
  CourseSystem(Eigen::Index frames, const Vector3 & steadiness)
    : m_Wanted(Eigen::VectorXd::Zero(3 * frames))
  {
    AddBlock(0, 0, 1e6 * Matrix3::Identity());
    for (Eigen::Index i = 0; i + 2 < frames; ++i)
    {
      for (int k = 0; k < 9; ++k)
      {
        AddBlock(i + k / 3, i + k % 3,
                 (k / 3 == 1 ? -2 : 1) * (k % 3 == 1 ? -2 : 1) * Matrix3(steadiness.asDiagonal()));
      }
    }
    AddBlock(1, 1, 1e-3 * Matrix3(steadiness.asDiagonal()));
  }

  void Add(const FramePair & pair, const Matrix3 & normal, const Vector3 & wanted)
  {
    AddBlock(pair.to, pair.to, normal);
    AddBlock(pair.from, pair.from, normal);
    AddBlock(pair.to, pair.from, -normal);
    m_Wanted.segment<3>(3 * pair.to) += wanted;
    m_Wanted.segment<3>(3 * pair.from) -= wanted;
  }

  Course Solve()
  {
    Eigen::SparseMatrix<double> matrix(m_Wanted.size(), m_Wanted.size());
    matrix.setFromTriplets(m_Entries.begin(), m_Entries.end());
    m_Solver.compute(matrix);
    return Eigen::VectorXd(m_Solver.solve(m_Wanted)).reshaped(3, m_Wanted.size() / 3).transpose();
  }

  double VarianceOfLast() const
  {
    const Eigen::Index last = m_Wanted.size() - 3;
    return Eigen::VectorXd(m_Solver.solve(Eigen::VectorXd::Unit(m_Wanted.size(), last)))[last];
  }

private:
  void AddBlock(Eigen::Index row, Eigen::Index column, const Matrix3 & block)
  {
    for (int k = 0; k < 9 && row >= column; ++k)
    {
      if (block(k / 3, k % 3) != 0)
      {
        m_Entries.emplace_back(3 * row + k / 3, 3 * column + k % 3, block(k / 3, k % 3));
      }
    }
  }

  std::vector<Eigen::Triplet<double>> m_Entries;
  Eigen::VectorXd m_Wanted;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>, Eigen::Lower, Eigen::NaturalOrdering<int>> m_Solver;
};

/** Tilting puts a slope of phase across the beam, which decorrelates too. The angle is set by the probe's aperture, and
 * is a usual one here. It matters only where the probe tilts and hardly advances, as at a turn. */
double KeptAtTilt(double radians)
{
  return std::exp(-std::pow(radians / Radians(3.7), 2));
}

Vector3 DifferenceOf(const Course & course, const FramePair & pair)
{
  return (course.row(pair.to) - course.row(pair.from)).transpose();
}
} // namespace

Course InPlaneCourse(const FramePairs & all)
{
  CourseSystem system(std::ssize(all.frames), Vector3::Constant(1e-4));
  for (const FramePair & pair : all.pairs)
  {
    const double weight = std::pow(std::max(0.0, pair.correlation - faintestCorrelation), 2);
    system.Add(pair, weight * Matrix3::Identity(), weight * pair.inPlane);
  }
  return system.Solve();
}

ElevationFit::ElevationFit(const FramePairs & all, const SpeckleCurves & curves)
  : m_All(all)
  , m_Exponent(curves.exponent)
  , m_Tissue(all.frames.size() / stretchFrames + 1, std::vector<Tissue>(all.grid.Patches()))
  , m_Dropped(all.pairs.size(), std::vector<bool>(all.grid.Patches()))
  , m_Planes(Course::Zero(std::ssize(all.frames), 3))
{
  for (int patch = 0; patch < all.grid.Patches(); ++patch)
  {
    m_WidthsMm.push_back(ValueAt(curves.depthsMm, curves.widthsMm,
                                 (all.grid.CornerOf(patch).y() + all.grid.side / 2.0) * all.pixelMm.y()));
    m_Rows.emplace_back(1, all.PlaceOf(patch).x(), all.PlaceOf(patch).y());
  }
  PlaceInTurn();
  FindSlowTurns();
  Refine();
  const double plainMm = WayMm();
  // The noise is found more clearly, and with it the turns, the better the planes are.
  for (int round = 0; round < 8; ++round)
  {
    Adapt();
    if (round == 3)
    {
      FindSlowTurns();
    }
    Refine();
  }
  m_Adaptation = std::abs(plainMm / (WayMm() + 1e-9) - 1);
}

double ElevationFit::WayMm() const
{
  return m_Planes.col(0).maxCoeff() - m_Planes.col(0).minCoeff();
}

const ElevationFit::Tissue & ElevationFit::TissueOf(std::size_t pair, int patch) const
{
  return m_Tissue[m_All.pairs[pair].to / stretchFrames][patch];
}

double ElevationFit::DistanceOf(std::size_t pair, int patch) const
{
  const auto [top, floor] = TissueOf(pair, patch);
  return m_WidthsMm[patch] *
         std::pow(
           -std::log(std::clamp((m_All.pairs[pair].patches[patch].correlation - floor) / (top - floor), 0.02, 1.0)),
           1 / m_Exponent);
}

ElevationFit::Equations ElevationFit::EquationsOf(std::size_t pair, const Vector3 & difference, double limit) const
{
  Equations sums;
  const double kept = KeptAtTilt(difference.z());
  for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
  {
    const PatchMatch & match = m_All.pairs[pair].patches[patch];
    if (match.weight == 0 || m_Dropped[pair][patch])
    {
      continue;
    }
    const auto [top, floor] = TissueOf(pair, patch);
    const double distanceMm = m_Rows[patch].dot(difference);
    const double power = std::pow(std::abs(distanceMm) / m_WidthsMm[patch], m_Exponent);
    const double curve = kept * (top - floor) * std::exp(-power);
    const double slope = distanceMm == 0 ? 0 : -curve * m_Exponent * power / distanceMm;
    const double error = match.correlation - floor - curve;
    const double weight = match.weight / (1 + std::pow(error / limit, 2));
    sums.normal += weight * slope * slope * m_Rows[patch] * m_Rows[patch].transpose();
    sums.wanted += weight * slope * (error + slope * distanceMm) * m_Rows[patch];
    sums.misfit += weight * error * error;
  }
  return sums;
}

/** A correlation tells a distance and no direction. But of the two places that suit the frame before, only one suits
 * those before that. */
void ElevationFit::PlaceInTurn()
{
  const Matrix3 pull = Vector3(0.3, 300, 300).asDiagonal();
  Vector3 step = Vector3::UnitX() * 1e-9;
  for (std::size_t first = 0, end = 0; first < m_All.pairs.size(); first = end)
  {
    const std::size_t to = m_All.pairs[first].to;
    while (end < m_All.pairs.size() && m_All.pairs[end].to == to)
    {
      ++end;
    }
    std::vector<double> distancesMm;
    for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
    {
      if (m_All.pairs[first].patches[patch].weight > 0)
      {
        distancesMm.push_back(DistanceOf(first, patch));
      }
    }
    const Vector3 before = m_Planes.row(to - 1).transpose();
    double least = INFINITY;
    for (const double sense : { std::copysign(1.0, step.x()), -std::copysign(1.0, step.x()) })
    {
      const Vector3 guess = before + Vector3(sense * Median(distancesMm), step.y() / 2, step.z() / 2);
      Vector3 plane = guess;
      double misfit = 0;
      for (int round = 0; round < 3; ++round)
      {
        Equations sums{ pull, pull * guess };
        for (std::size_t pair = first; pair < end; ++pair)
        {
          const Vector3 earlier = m_Planes.row(m_All.pairs[pair].from).transpose();
          const auto own = EquationsOf(pair, plane - earlier, 0.3);
          sums = { sums.normal + own.normal, sums.wanted + own.wanted + own.normal * earlier,
                   sums.misfit + own.misfit };
        }
        plane = sums.normal.ldlt().solve(sums.wanted);
        misfit = sums.misfit;
      }
      // A hand goes on unless the frames clearly say otherwise.
      if (misfit < 0.9 * least)
      {
        least = misfit;
        m_Planes.row(to) = plane.transpose();
      }
    }
    step = m_Planes.row(to).transpose() - before;
  }
}

Vector2 ElevationFit::MisfitsAcross(Eigen::Index frame) const
{
  Vector2 misfits = Vector2::Zero();
  for (auto pair = std::ranges::upper_bound(m_All.pairs, frame, {}, &FramePair::to);
       pair != m_All.pairs.end() && pair->to <= frame + longestLag; ++pair)
  {
    const Vector3 mirrored = (2 * m_Planes.row(frame) - m_Planes.row(pair->to) - m_Planes.row(pair->from)).transpose();
    for (int way = 0; way < 2 && static_cast<Eigen::Index>(pair->from) < frame; ++way)
    {
      misfits[way] +=
        EquationsOf(pair - m_All.pairs.begin(), way == 0 ? DifferenceOf(m_Planes, *pair) : mirrored, 1).misfit;
    }
  }
  return misfits;
}

/** At a slow turn no single frame shows the way. So at each slow place, all that follows is tried mirrored. */
void ElevationFit::FindSlowTurns()
{
  const auto promiseAt = [&](Eigen::Index frame)
  {
    const Vector2 misfits = MisfitsAcross(frame);
    return misfits[0] / (misfits[1] + 1e-9);
  };
  const double slowMm = Median(m_WidthsMm) / 2;
  const auto count = m_Planes.rows();
  Signal promises = Signal::Zero(count);
  ParallelFor(count - 4,
              [&](std::size_t i)
              {
                const Eigen::Index frame = 2 + i;
                promises[frame] =
                  std::abs(m_Planes(frame + 2, 0) - m_Planes(frame - 2, 0)) < slowMm ? promiseAt(frame) : 0;
              });
  for (const auto frame : PeaksOf(promises, 6))
  {
    // Around a missed turn the planes are a compromise, so the mirrored ones must settle before they are judged.
    const auto settled = [&]
    {
      Refine();
      Refine();
      Refine();
      return MisfitsAcross(frame)[0];
    };
    if (promises[frame] > 0.6)
    {
      const double before = settled();
      const Course kept = m_Planes;
      m_Planes.bottomRows(count - frame) = (-kept.bottomRows(count - frame)).rowwise() + 2 * kept.row(frame);
      m_Planes = settled() < 0.85 * before ? m_Planes : kept;
    }
  }
}

void ElevationFit::Refine()
{
  std::vector<Equations> equations(m_All.pairs.size());
  ParallelForRanges(equations.size(), 64,
                    [&](std::size_t first, std::size_t end)
                    {
                      for (std::size_t pair = first; pair < end; ++pair)
                      {
                        equations[pair] = EquationsOf(pair, DifferenceOf(m_Planes, m_All.pairs[pair]), 0.25);
                      }
                    });
  CourseSystem system(m_Planes.rows(), { 1, 1000, 1000 });
  const Matrix3 damping = Vector3(0.01, 1, 1).asDiagonal();
  double misfit = 0, samples = 0;
  for (std::size_t pair = 0; pair < equations.size(); ++pair)
  {
    system.Add(m_All.pairs[pair], equations[pair].normal + damping,
               equations[pair].wanted + damping * DifferenceOf(m_Planes, m_All.pairs[pair]));
    misfit += equations[pair].misfit;
    std::ranges::for_each(m_All.pairs[pair].patches, [&](const PatchMatch & match) { samples += match.weight; });
  }
  m_Planes = system.Solve();
  // Pairs within one beam width share their speckle, and count as one.
  const double pairsInBeam =
    std::max(1.0, static_cast<double>(equations.size()) * Median(m_WidthsMm) / (WayMm() + 1e-9));
  m_ScatterMm = std::sqrt(misfit / (samples + 1e-9) * system.VarianceOfLast() * pairsInBeam);
}

void ElevationFit::Adapt()
{
  // For each patch, correlation = floor * (1 - curve) + top * curve, with a faint pull to pure speckle.
  struct Sums
  {
    Eigen::Matrix2d normal = 0.5 * Eigen::Matrix2d::Identity();
    Vector2 wanted{ 0.5, 0 };
  };
  ParallelFor(m_Tissue.size(),
              [&](std::size_t stretch)
              {
                std::vector<Sums> sums(m_Rows.size());
                const auto firstOf = [&](std::size_t frame)
                { return std::ranges::lower_bound(m_All.pairs, frame, {}, &FramePair::to); };
                const auto end = firstOf((2 * stretch + 3) * stretchFrames / 2);
                for (auto pair = firstOf(stretch == 0 ? 0 : (2 * stretch - 1) * stretchFrames / 2); pair != end; ++pair)
                {
                  for (int patch = 0; patch < std::ssize(m_Rows); ++patch)
                  {
                    // The steep part is left to tell the distance.
                    const Vector3 difference = DifferenceOf(m_Planes, *pair);
                    const double curve = KeptAtTilt(difference.z()) * CurveAt(patch, m_Rows[patch].dot(difference));
                    const Vector2 shares(curve, 1 - curve);
                    const double weight = pair->patches[patch].weight * (curve > 0.75 || curve < 0.06 ? 1 : 0);
                    sums[patch].normal += weight * shares * shares.transpose();
                    sums[patch].wanted += weight * shares * pair->patches[patch].correlation;
                  }
                }
                std::ranges::transform(sums, m_Tissue[stretch].begin(),
                                       [](const Sums & of)
                                       {
                                         const Vector2 found = of.normal.ldlt().solve(of.wanted);
                                         const double floor = std::clamp(found.y(), -0.05, 0.6);
                                         return Tissue{ std::clamp(found.x(), floor + 0.3, 1.03), floor };
                                       });
              });
}

void ElevationFit::FilterBySlopes(const Course & known)
{
  for (std::size_t pair = 0; pair < m_All.pairs.size(); ++pair)
  {
    const FramePair & frames = m_All.pairs[pair];
    const Vector3 difference = DifferenceOf(m_Planes, frames);
    std::vector<std::pair<int, double>> offsetsMm;
    for (int patch = 0; patch < std::ssize(m_Rows) && frames.correlation > faintestCorrelation; ++patch)
    {
      if (frames.patches[patch].weight > 0)
      {
        offsetsMm.emplace_back(patch, std::copysign(DistanceOf(pair, patch), m_Rows[patch].dot(difference)) -
                                        m_Rows[patch].tail<2>().dot(DifferenceOf(known, frames).tail<2>()));
      }
    }
    const auto agrees = [&](const auto & a, const auto & b)
    { return std::abs(a.second - b.second) < 0.3 * m_WidthsMm[a.first]; };
    const auto best = std::ranges::max_element(
      offsetsMm, {},
      [&](const auto & tried)
      { return std::ranges::count_if(offsetsMm, [&](const auto & other) { return agrees(other, tried); }); });
    for (const auto & offset : offsetsMm)
    {
      m_Dropped[pair][offset.first] = !agrees(offset, *best);
    }
  }
  Refine();
  Refine();
}
} // namespace sono
