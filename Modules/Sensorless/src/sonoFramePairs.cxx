#include "sonoFramePairs.h"
#include "sonoError.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** For the probe's move, how the pattern at a place shifts, in millimetres. */
Eigen::Matrix<double, 2, 3> PatternShiftAt(const Vector2 & placeMm)
{
  return (Eigen::Matrix<double, 2, 3>() << -1, 0, placeMm.y(), 0, -1, -placeMm.x()).finished();
}

Vector3 FitInPlane(const FramePairs & all, const std::vector<PatchMatch> & patches, Vector3 move)
{
  for (const double limitPixels : { 6.0, 2.5, 1.2 })
  {
    // A faint pull keeps the move as it is where the patches say nothing.
    Matrix3 normal = 1e-6 * Matrix3::Identity();
    Vector3 wanted = normal * move;
    for (int patch = 0; patch < std::ssize(patches); ++patch)
    {
      const auto & [shift, correlation, share] = patches[patch];
      const auto rows = PatternShiftAt(all.PlaceOf(patch));
      const Vector2 shiftMm = shift.cast<double>().cwiseProduct(all.pixelMm);
      const double weight = share * std::pow(std::max(0.0, correlation - 0.15), 2) *
                            Biweight((shiftMm - rows * move).norm(), limitPixels * all.pixelMm.mean());
      normal += weight * rows.transpose() * rows;
      wanted += weight * rows.transpose() * shiftMm;
    }
    move = normal.ldlt().solve(wanted);
  }
  return move;
}

FramePair MatchPair(const FramePairs & all, const SpeckleTexture & from, const SpeckleTexture & to,
                    const Vector3 & expected, int steps)
{
  FramePair pair{};
  std::vector<double> correlations;
  for (int patch = 0; patch < all.grid.Patches(); ++patch)
  {
    const auto & match = pair.patches.emplace_back(
      MatchPatch(from, to, all.grid.CornerOf(patch), all.grid.side,
                 (PatternShiftAt(all.PlaceOf(patch)) * expected).cwiseQuotient(all.pixelMm), steps));
    if (match.weight > 0)
    {
      correlations.push_back(match.correlation);
    }
  }
  pair.correlation = correlations.size() < 4 ? 0 : Median(correlations);
  pair.inPlane = pair.correlation < faintestCorrelation ? expected : FitInPlane(all, pair.patches, expected);
  return pair;
}

FramePair Between(std::size_t from, std::size_t to, FramePair pair)
{
  pair.from = from;
  pair.to = to;
  return pair;
}
} // namespace

FramePair MatchOrSearch(const FramePairs & all, const SpeckleTexture & from, const SpeckleTexture & to,
                        const Vector3 & expected)
{
  auto pair = MatchPair(all, from, to, expected, 3);
  if (pair.correlation < 0.5)
  {
    const Vector2 moveMm = -SearchShift(from, to, all.grid, 12).cwiseProduct(all.pixelMm);
    const auto searched = MatchPair(all, from, to, { moveMm.x(), moveMm.y(), expected.z() }, 2);
    pair = searched.correlation > std::max(pair.correlation, faintestCorrelation) ? searched : pair;
  }
  return pair;
}

FramePairs MatchFrames(const Sweep & sweep, const Vector2 & pixelMm, const Progress & progress)
{
  constexpr std::array<std::size_t, 11> lags{ 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, longestLag };
  constexpr std::size_t framesAtOnce = 64;
  sweep.RequirePictures();
  RequirePositive(pixelMm.minCoeff(), "The pixel size");
  FramePairs all{ sweep.UsableFrames(), PatchGrid(sweep.mask.bounds), pixelMm };
  const std::size_t count = all.frames.size();
  if (count < 5 || all.grid.count.minCoeff() < 2)
  {
    throw Error("{} has {} frames of {} x {} pixels. Speckle needs at least 5 frames of 56 x 56.", sweep.name, count,
                sweep.mask.bounds.columns, sweep.mask.bounds.rows);
  }
  std::vector<SpeckleTexture> textures(count);
  std::vector<std::vector<FramePair>> pairs(count);
  std::vector<Vector3> moved(count, Vector3::Zero());
  std::array<std::vector<double>, 2> grains;
  for (std::size_t first = 0; first < count; first += framesAtOnce)
  {
    const auto frames = std::span(all.frames).subspan(first, std::min(framesAtOnce, count - first));
    ForEachPicture(sweep, frames,
                   [&](std::size_t frame, const Plane & picture) {
                     textures[std::ranges::lower_bound(all.frames, frame) - all.frames.begin()] =
                       TextureOf(picture, sweep.mask);
                   });
    const std::size_t start = std::max<std::size_t>(first, 1);
    const std::size_t end = first + frames.size();
    ParallelFor(
      end - start,
      [&](std::size_t i)
      {
        const std::size_t to = start + i;
        pairs[to] = { Between(to - 1, to, MatchOrSearch(all, textures[to - 1], textures[to], Vector3::Zero())) };
      });
    for (std::size_t to = start; to < end; ++to)
    {
      moved[to] = moved[to - 1] + pairs[to][0].inPlane;
    }
    ParallelFor(end - start,
                [&](std::size_t i)
                {
                  const std::size_t to = start + i;
                  bool lost = false;
                  for (const std::size_t lag : lags)
                  {
                    if (lag > to)
                    {
                      break;
                    }
                    const double last = pairs[to].back().correlation;
                    pairs[to].push_back(Between(to - lag, to,
                                                MatchPair(all, textures[to - lag], textures[to],
                                                          moved[to] - moved[to - lag], last > 0.5 ? 1 : 0)));
                    // Tissue that is not pure speckle never loses all correlation, but stops losing it.
                    const double now = pairs[to].back().correlation;
                    if (std::exchange(lost, now < 0.15 || (now < 0.4 && now > last - 0.05)))
                    {
                      break;
                    }
                  }
                });
    const Vector2 grain = GrainOf(textures[(first + end) / 2]);
    grains[0].push_back(grain.x());
    grains[1].push_back(grain.y());
    std::fill_n(textures.begin(), end - std::min(end, lags.back()), SpeckleTexture());
    progress(static_cast<double>(end) / static_cast<double>(count));
  }
  for (auto & some : pairs)
  {
    std::ranges::move(some, std::back_inserter(all.pairs));
  }
  all.grainPixels = { Median(grains[0]), Median(grains[1]) };
  return all;
}
} // namespace sono
