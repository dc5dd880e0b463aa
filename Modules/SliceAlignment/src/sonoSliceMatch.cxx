#include "sonoSliceMatch.h"

#include "sonoStatistics.h"

#include <Eigen/Cholesky>

namespace sono
{
namespace
{
Eigen::Isometry2d MoveAbout(const Vector2 & centre, double radians, const Vector2 & shift)
{
  return Eigen::Translation2d(centre + shift) * Eigen::Rotation2Dd(radians) * Eigen::Translation2d(-centre);
}

/** The lattices' values about their mean, 0 where they have none, and where they have one. */
std::pair<Eigen::ArrayXXf, Eigen::ArrayXXf> Centred(const Eigen::ArrayXXf & lattice)
{
  const Eigen::ArrayXXf known = (!lattice.isNaN()).cast<float>();
  const float mean = lattice.isNaN().select(0, lattice).sum() / std::max(known.sum(), 1.0F);
  return { lattice.isNaN().select(0, lattice - mean), known };
}
} // namespace

SlicePyramid::SlicePyramid(const ReducedFrames & frames, std::size_t position, std::size_t mostLevels)
  : m_SizeMm(frames.sizeMm)
{
  for (double sigmaMm = std::sqrt(m_SizeMm.prod()) / 40;
       m_Levels.empty() || (m_Levels.size() < mostLevels && sigmaMm > 0.7 * frames.pixelMm.mean()); sigmaMm /= 2)
  {
    m_Levels.emplace_back(sigmaMm, frames.Smoothed(position, Vector2::Constant(sigmaMm)));
  }
}

Eigen::ArrayXXf SlicePyramid::Lattice(const Eigen::Isometry2d & move, double stepMm) const
{
  const Eigen::Array2i size = (m_SizeMm.array() / stepMm).cast<int>().max(1);
  return Eigen::ArrayXXf::NullaryExpr(
    size.x(), size.y(),
    [&](Eigen::Index i, Eigen::Index j)
    {
      return m_Levels[0].second.At(
        (move * Vector2((i + 0.5) * stepMm - m_SizeMm.x() / 2, (j + 0.5) * stepMm)).cast<float>())[0];
    });
}

SlicePyramid::Match SlicePyramid::Search(const SlicePyramid & other) const
{
  const double stepMm = 1.3 * m_Levels[0].first;
  const Vector2 centre(0, m_SizeMm.y() / 2);
  const auto [target, targetKnown] = Centred(other.Lattice(Eigen::Isometry2d::Identity(), stepMm));
  const int columns = static_cast<int>(target.rows());
  const int rows = static_cast<int>(target.cols());
  Eigen::Isometry2d best = Eigen::Isometry2d::Identity();
  double bestScore = 0;
  for (int degrees = -18; degrees <= 18; degrees += 6)
  {
    const auto [turned, known] = Centred(Lattice(MoveAbout(centre, -Radians(degrees), Vector2::Zero()), stepMm));
    for (int down = -rows / 3; down <= rows / 3; ++down)
    {
      for (int across = -columns / 3; across <= columns / 3; ++across)
      {
        const auto part = [&](const Eigen::ArrayXXf & of, int way)
        {
          return of.block(std::max(0, way * across), std::max(0, way * down), columns - std::abs(across),
                          rows - std::abs(down));
        };
        const double product = (part(turned, -1) * part(target, 1)).sum();
        const double powers =
          (part(turned, -1).square() * part(targetKnown, 1)).sum() * (part(target, 1).square() * part(known, -1)).sum();
        // A ring fits at any turn and layers at any slide, so the smallest move wins a tie.
        const double reach =
          std::pow(degrees / 18.0, 2) + std::pow(3.0 * across / columns, 2) + std::pow(3.0 * down / rows, 2);
        if (const double score = product / std::sqrt(powers + 1e-30) * (1 - 0.06 * reach); score > bestScore)
        {
          bestScore = score;
          best = MoveAbout(centre, Radians(degrees), stepMm * Vector2(across, down));
        }
      }
    }
  }
  return Refine(other, best);
}

SlicePyramid::Match SlicePyramid::Refine(const SlicePyramid & other, const Eigen::Isometry2d & start) const
{
  // With a gain and an offset fitted alongside, least squares maximises the correlation.
  using Vector6 = Eigen::Matrix<double, 6, 1>;
  const Vector2 centre(0, m_SizeMm.y() / 2);
  const double radiusMm = m_SizeMm.norm() / 4;
  Match match{ start };
  for (std::size_t level = 0; level < m_Levels.size(); ++level)
  {
    const double sigmaMm = m_Levels[level].first;
    const double stepMm = 1.5 * sigmaMm;
    for (int iteration = 0; iteration < 12; ++iteration)
    {
      Eigen::Matrix<double, 6, 6> sums = Eigen::Matrix<double, 6, 6>::Zero();
      PairMoments moments;
      for (int j = 0; (j + 0.5) * stepMm < m_SizeMm.y(); ++j)
      {
        for (int i = 0; (i + 0.5) * stepMm < m_SizeMm.x(); ++i)
        {
          const Vector2 place((i + 0.5) * stepMm - m_SizeMm.x() / 2, (j + 0.5) * stepMm);
          const Eigen::Array4f own = m_Levels[level].second.At(place.cast<float>());
          const Eigen::Array4f seen = other.m_Levels[level].second.At((match.toOther * place).cast<float>());
          if (!std::isnan(own[0] + seen[0]))
          {
            const Vector2 slope = match.toOther.linear().transpose() * Vector2(seen[1], seen[2]);
            const Vector2 arm = (place - centre) / radiusMm;
            const Vector6 terms(arm.x() * slope.y() - arm.y() * slope.x(), slope.x(), slope.y(), -own[0], -1, seen[0]);
            sums.noalias() += terms * terms.transpose();
            moments.Add(own[0], seen[0]);
          }
        }
      }
      match.correlation = moments.Correlation();
      Eigen::Matrix<double, 5, 5> normal = sums.topLeftCorner<5, 5>();
      normal.diagonal().head<3>().array() += 0.01 * normal.diagonal().head<3>().sum() + 1e-20;
      Vector3 step = -normal.ldlt().solve(sums.col(5).head<5>()).head<3>();
      if (match.correlation <= 0 || !step.allFinite())
      {
        return match;
      }
      step *= std::min(1.0, sigmaMm / step.norm());
      match.toOther = match.toOther * MoveAbout(centre, step[0] / radiusMm, step.tail<2>());
      if (step.norm() < 0.01 * sigmaMm)
      {
        break;
      }
    }
  }
  return match;
}
} // namespace sono
