#include "sonoStartSearch.h"

namespace sono
{
namespace
{
constexpr int columns = 40; // of each frame, in the table

/** The profiles in depth of all columns of all frames of a sweep, one in each column of the matrix. NaN where unseen.
 */
Eigen::MatrixXf ProfilesOf(const Stacks & stacks, const Layout & layout, int sweep, int rows, double rowMm)
{
  const auto & frames = stacks.frames[sweep];
  const double columnMm = frames.sizeMm.x() / columns;
  const auto planes = frames.Smoothed(Vector2(std::max(0.6 * columnMm, 0.7 * stacks.scale), 0.9 * rowMm));
  Eigen::MatrixXf profiles(rows, columns * frames.Count());
  for (const std::size_t index : UsedFrames(layout, sweep))
  {
    const Placement & frame = layout[index];
    const Pose toLocal = frame.LocalToWorld().inverse();
    for (int column = 0; column < columns; ++column)
    {
      for (int row = 0; row < rows; ++row)
      {
        Vector3 point = frame.face;
        point[AxisOfColumns(sweep)] = (column - (columns - 1) / 2.0) * columnMm;
        point.y() = (row + 0.5) * rowMm;
        profiles(row, frame.position * columns + column) =
          planes[frame.position].At((toLocal * point).head<2>().cast<float>())[0];
      }
    }
  }
  return profiles;
}

Eigen::VectorXf MeanProfile(const Eigen::MatrixXf & profiles)
{
  const Eigen::ArrayXf counts = (!profiles.array().isNaN()).cast<float>().rowwise().sum();
  const Eigen::ArrayXf sums = profiles.array().isNaN().select(0, profiles.array()).rowwise().sum();
  return (counts > 0).select(sums / counts, sums.sum() / std::max(counts.sum(), 1.0F));
}

/** Row r of the result is row r + shift of the matrix, or its nearest. */
Eigen::MatrixXf Shifted(const Eigen::MatrixXf & matrix, int shift)
{
  return Eigen::MatrixXf::NullaryExpr(
    matrix.rows(), matrix.cols(),
    [&](Eigen::Index row, Eigen::Index column)
    { return matrix(std::clamp<Eigen::Index>(row + shift, 0, matrix.rows() - 1), column); });
}

/** By how many rows the second shows the same things deeper. */
int DepthShift(const Eigen::VectorXf & first, const Eigen::VectorXf & second)
{
  const int reach = static_cast<int>(first.size()) / 4;
  const Eigen::ArrayXf misses = Eigen::ArrayXf::NullaryExpr(
    2 * reach + 1,
    [&](Eigen::Index i)
    {
      const Eigen::ArrayXf difference = first - Shifted(second, static_cast<int>(i) - reach);
      return (difference - difference.mean()).square().sum() * (1 + 0.02F * static_cast<float>(std::abs(i - reach)));
    });
  int best = 0;
  misses.minCoeff(&best);
  return best - reach;
}

/** For each pair of columns, the logarithm of their difference over the usual one for either. So 0 is chance, and a
 * match of something common, such as water, counts for little. */
Eigen::ArrayXXf MatchTable(std::array<Eigen::MatrixXf, 2> profiles, int & depthShift)
{
  std::array<Eigen::ArrayXf, 2> seen;
  std::array<Eigen::VectorXf, 2> means;
  for (const int sweep : { transversal, longitudinal })
  {
    auto & own = profiles[sweep];
    means[sweep] = MeanProfile(own);
    seen[sweep] = ((!own.array().isNaN()).cast<float>().colwise().mean() > 0.4F).cast<float>().transpose();
    own = own.array().isNaN().select(means[sweep].replicate(1, own.cols()), own);
    own.rowwise() -= own.colwise().mean().eval();
  }
  depthShift = DepthShift(means[transversal], means[longitudinal]);

  Eigen::ArrayXXf table = Eigen::ArrayXXf::Constant(profiles[0].cols(), profiles[1].cols(), INFINITY);
  for (int press = -2; press <= 2; ++press)
  {
    const Eigen::MatrixXf second = Shifted(profiles[longitudinal], depthShift + press);
    Eigen::MatrixXf squares = -2 * profiles[transversal].transpose() * second;
    squares.colwise() += profiles[transversal].colwise().squaredNorm().transpose();
    squares.rowwise() += second.colwise().squaredNorm();
    table = table.min(squares.array().max(0));
  }
  const Eigen::MatrixXf usual = (table.rowwise().mean().matrix() * table.colwise().mean().matrix()).cwiseSqrt();
  return (table / (usual.array() + 1e-12F) + 0.05F).log().min(0.5F) *
         (seen[0].matrix() * seen[1].matrix().transpose()).array();
}

/** A sweep's first and last frame, as columns of the other sweep's frames. It may reach beyond them. */
struct Span
{
  int first;
  int last;

  /** Nothing outside the frame. */
  std::optional<int> ColumnOf(std::size_t position, std::size_t count) const
  {
    const auto column = static_cast<int>(
      std::lround(first + (last - first) * static_cast<double>(position) / static_cast<double>(count - 1)));
    return column >= 0 && column < columns ? std::optional(column) : std::nullopt;
  }

  bool IsWhole() const { return std::min(first, last) == 0 && std::max(first, last) == columns - 1; }

  bool IsNear(const Span & other) const
  {
    return std::abs(first - other.first) + std::abs(last - other.last) <= std::max(3, std::abs(last - first) / 3);
  }
};

std::vector<Span> AllSpans(int beyond, int shortest)
{
  std::vector<Span> spans;
  for (int first = -beyond; first < columns + beyond; ++first)
  {
    for (int last = -beyond; last < columns + beyond; ++last)
    {
      if (std::abs(last - first) >= shortest)
      {
        spans.push_back({ first, last });
      }
    }
  }
  return spans;
}

struct Guess
{
  float cost = INFINITY;
  std::array<Span, 2> spans = {};

  int Directions() const { return (spans[0].last < spans[0].first ? 1 : 0) + (spans[1].last < spans[1].first ? 2 : 0); }
};

/** For each span of the longitudinal sweep, the best few of the transversal one. */
std::vector<Guess> TrySpans(const Eigen::ArrayXXf & table)
{
  const std::array<std::size_t, 2> counts{ static_cast<std::size_t>(table.rows() / columns),
                                           static_cast<std::size_t>(table.cols() / columns) };
  const auto lengthways = AllSpans(columns / 5, columns / 6);
  const auto sideways = AllSpans(2, 3);
  std::vector<std::vector<int>> entries; // of each span in the costs below
  for (const Span & span : lengthways)
  {
    entries.emplace_back();
    for (std::size_t i = 0; i < counts[0]; ++i)
    {
      if (const auto column = span.ColumnOf(i, counts[0]))
      {
        entries.back().push_back(static_cast<int>(i) * columns + *column);
      }
    }
  }

  // Both directions, each for a long span, a short one and the whole width.
  std::vector<Guess> guesses(6 * sideways.size());
  ParallelFor(sideways.size(),
              [&](std::size_t which)
              {
                Eigen::ArrayXXf costs =
                  Eigen::ArrayXXf::Zero(columns, counts[0]); // of each transversal frame at each place
                for (std::size_t j = 0; j < counts[1]; ++j)
                {
                  const auto column = sideways[which].ColumnOf(j, counts[1]);
                  for (std::size_t i = 0; column && i < counts[0]; ++i)
                  {
                    costs.col(i) += table.row(i * columns + *column).segment<columns>(j * columns).transpose();
                  }
                }
                for (std::size_t other = 0; other < lengthways.size(); ++other)
                {
                  const Span & span = lengthways[other];
                  float cost = 0;
                  std::ranges::for_each(entries[other], [&](int entry) { cost += costs(entry); });
                  Guess & best = guesses[6 * which + (span.last < span.first ? 1 : 0) +
                                         (span.IsWhole()                                   ? 4
                                          : std::abs(span.last - span.first) < columns / 2 ? 2
                                                                                           : 0)];
                  best = cost < best.cost ? Guess{ cost, { span, sideways[which] } } : best;
                }
              });
  std::ranges::stable_sort(guesses, {}, &Guess::cost);
  return guesses;
}

/** The best that differ from each other. A vessel that changes little along its length says little of the transversal
 * span, so the best that spans the whole width is added. */
std::vector<Guess> ChooseGuesses(const std::vector<Guess> & ranked, std::size_t perDirection)
{
  std::array<std::vector<Guess>, 4> kept;
  for (const Guess & guess : ranked)
  {
    auto & rivals = kept[guess.Directions()];
    const auto isNear = [&](const Guess & rival)
    { return rival.spans[0].IsNear(guess.spans[0]) && rival.spans[1].IsNear(guess.spans[1]); };
    if (rivals.size() < perDirection && std::ranges::none_of(rivals, isNear))
    {
      rivals.push_back(guess);
    }
  }
  std::vector<Guess> chosen;
  for (const auto & rivals : kept)
  {
    chosen.push_back(*std::ranges::find_if(
      ranked, [&](const Guess & guess)
      { return guess.spans[transversal].IsWhole() && guess.Directions() == rivals[0].Directions(); }));
    chosen.insert(chosen.end(), rivals.begin(), rivals.end());
  }
  return chosen;
}
} // namespace

std::vector<Layout> GuessLayouts(const Stacks & stacks, const Layout & inPlane, std::size_t perDirection)
{
  const double depthMm = std::min(stacks.frames[0].sizeMm.y(), stacks.frames[1].sizeMm.y());
  const int rows = static_cast<int>(std::clamp(depthMm / (0.7 * stacks.scale), 8.0, 100.0));
  const double rowMm = depthMm / rows;
  int depthShift = 0;
  const auto table = MatchTable(
    { ProfilesOf(stacks, inPlane, transversal, rows, rowMm), ProfilesOf(stacks, inPlane, longitudinal, rows, rowMm) },
    depthShift);

  std::vector<Layout> layouts;
  for (const Guess & guess : ChooseGuesses(TrySpans(table), perDirection))
  {
    const auto endsOf = [&](int sweep) -> Vector2
    {
      return (Eigen::Array2d(guess.spans[sweep].first, guess.spans[sweep].last) - (columns - 1) / 2.0) *
             stacks.frames[1 - sweep].sizeMm.x() / columns;
    };
    const Layout even = EvenLayout(stacks, { endsOf(transversal), endsOf(longitudinal) });
    Layout & layout = layouts.emplace_back(inPlane);
    for (std::size_t index = 0; index < layout.size(); ++index)
    {
      const int sweep = layout[index].sweep;
      layout[index].face[AxisAlong(sweep)] = even[index].face[AxisAlong(sweep)];
      layout[index].face.y() -= sweep == longitudinal ? depthShift * rowMm : 0;
    }
  }
  return layouts;
}
} // namespace sono
