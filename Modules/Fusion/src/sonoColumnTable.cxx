#include "sonoColumnTable.h"

namespace sono
{
namespace
{
/** Row r of the result is row r + shift of the profiles, or 0. */
Profiles Shifted(const Profiles & profiles, int shift)
{
  Profiles shifted = Profiles::Zero(profiles.rows(), profiles.cols());
  const auto rows = profiles.rows() - std::abs(shift);
  shifted.middleRows(std::max(0, -shift), rows) = profiles.middleRows(std::max(0, shift), rows);
  return shifted;
}

std::array<Profiles, 2> AllProfiles(const Stacks & stacks, const ColumnTable::SmoothFrames & smooth,
                                    std::optional<int> leaningSweep)
{
  std::array<Profiles, 2> profiles;
  for (const int sweep : { transversal, longitudinal })
  {
    const int columns = stacks.grid.ColumnsOf(stacks.frames[sweep]);
    const auto leanDepthMm = leaningSweep == 1 - sweep ? std::optional(stacks.echoDepthMm) : std::nullopt;
    profiles[sweep].resize(stacks.grid.rows, columns * std::ssize(smooth[sweep]));
    for (int frame = 0; frame < std::ssize(smooth[sweep]); ++frame)
    {
      profiles[sweep].middleCols(frame * columns, columns) =
        ProfilesOf(smooth[sweep][frame], columns, stacks.grid, leanDepthMm);
    }
  }
  return profiles;
}

/** The shift in rows, up to a quarter of the depth, at which the mean profiles of the two sweeps differ least. */
int CommonShift(const std::array<Profiles, 2> & profiles)
{
  std::array<Profiles, 2> means;
  for (const int sweep : { transversal, longitudinal })
  {
    const Profiles & own = profiles[sweep];
    means[sweep] = own.isNaN().select(0, own).rowwise().sum() / (!own.isNaN()).cast<float>().rowwise().sum();
  }
  // A share of the variance, just enough for the smaller of two equally good shifts to win.
  constexpr float costPerRow = 0.02F;
  const int rows = static_cast<int>(means[0].rows());
  int best = 0;
  float least = INFINITY;
  for (int shift = -rows / 4; shift <= rows / 4; ++shift)
  {
    const int count = rows - std::abs(shift);
    const Profiles difference =
      means[0].middleRows(std::max(0, -shift), count) - means[1].middleRows(std::max(0, shift), count);
    const auto known = static_cast<float>((!difference.isNaN()).count());
    const float mean = difference.isNaN().select(0, difference).sum() / known;
    const float variance = difference.isNaN().select(0, difference - mean).square().sum() / known;
    const float miss = variance * (1 + costPerRow * static_cast<float>(std::abs(shift)));
    if (miss < least)
    {
      least = miss;
      best = shift;
    }
  }
  return best;
}
} // namespace

int ColumnTable::DeeperRows(const Stacks & stacks, const SmoothFrames & smooth)
{
  return CommonShift(AllProfiles(stacks, smooth, std::nullopt));
}

ColumnTable::ColumnTable(const Stacks & stacks, const SmoothFrames & smooth, std::optional<int> leaningSweep,
                         int deeperRows)
  : m_LeaningSweep(leaningSweep)
  , m_Columns{ stacks.grid.ColumnsOf(stacks.frames[transversal]), stacks.grid.ColumnsOf(stacks.frames[longitudinal]) }
  , m_RowMm(stacks.grid.rowMm)
{
  const ProfileGrid & grid = stacks.grid;
  auto profiles = AllProfiles(stacks, smooth, leaningSweep);
  for (Profiles & own : profiles)
  {
    own = LayersOf(own, grid.rowMm, grid.scale);
    RemoveMeanProfile(own);
    own = Normalised(std::move(own), grid.rowMm, grid.scale);
  }

  // Frames are pressed and rolled, so each pair of columns is compared at its best shift in depth. The search covers
  // over three times usualPressMm. A penalty on the correlation keeps chance matches far out from winning.
  constexpr double farthestMm = 2.5;
  constexpr float farthestCost = 0.1F;
  constexpr std::size_t columnsPerTask = 128;
  const int reach = static_cast<int>(farthestMm * grid.scale / grid.rowMm);
  std::vector<Eigen::MatrixXf> shifted;
  for (int press = -reach; press <= reach; ++press)
  {
    shifted.emplace_back(Shifted(profiles[longitudinal], deeperRows + press).transpose());
  }
  m_Scores.setConstant(profiles[longitudinal].cols(), profiles[transversal].cols(), -1);
  m_Shifts.setZero(m_Scores.rows(), m_Scores.cols());
  ParallelForRanges(m_Scores.cols(), columnsPerTask,
                    [&](std::size_t first, std::size_t end)
                    {
                      const auto own = profiles[transversal].middleCols(first, end - first).matrix();
                      float * __restrict best = &m_Scores(0, first);
                      Eigen::MatrixXf scores;
                      Eigen::ArrayXXf bestShifts = Eigen::ArrayXXf::Zero(m_Scores.rows(), own.cols());
                      float * __restrict shifts = bestShifts.data();
                      for (int press = -reach; press <= reach; ++press)
                      {
                        scores.noalias() = shifted[press + reach] * own;
                        const float cost =
                          farthestCost * static_cast<float>(press * press) / static_cast<float>(reach * reach);
                        for (Eigen::Index i = 0; i < scores.size(); ++i)
                        {
                          const float score = scores(i) - cost;
                          shifts[i] = score > best[i] ? static_cast<float>(deeperRows + press) : shifts[i];
                          best[i] = std::max(best[i], score);
                        }
                      }
                      m_Shifts.middleCols(first, own.cols()) = bestShifts.cast<std::int8_t>();
                    });

  // A column that correlates with all others says nothing of its place, so each one's mean score is taken off.
  const Eigen::ArrayXf ofLongitudinal = m_Scores.rowwise().mean();
  const Eigen::ArrayXf ofTransversal = m_Scores.colwise().mean();
  m_Scores.colwise() -= ofLongitudinal / 2;
  m_Scores.rowwise() -= ofTransversal.transpose() / 2;
}
} // namespace sono
