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

/** The move that explains the patches' shifts, from a guess. */
Vector3 FitInPlane(const FramePairs & all, const std::vector<PatchMatch> & patches, Vector3 move)
{
  // A patch that is further from the move does not count. From twice a climb, down to about one speckle.
  constexpr std::array limitsPixels{ 6.0, 2.5, 1.2 };
  // Keeps the move as it is where the patches say nothing.
  constexpr double faintPull = 1e-6;
  for (const double limitPixels : limitsPixels)
  {
    Matrix3 normal = faintPull * Matrix3::Identity();
    Vector3 wanted = normal * move;
    for (int patch = 0; patch < std::ssize(patches); ++patch)
    {
      const auto & [shift, correlation, share] = patches[patch];
      const auto rows = PatternShiftAt(all.PlaceOf(patch));
      const Vector2 shiftMm = shift.cast<double>().cwiseProduct(all.pixelMm);
      const double clearness = std::pow(std::max(0.0, correlation - faintestPatchCorrelation), 2);
      const double agreement = Biweight((shiftMm - rows * move).norm(), limitPixels * all.pixelMm.mean());
      const double weight = share * clearness * agreement;
      normal += weight * rows.transpose() * rows;
      wanted += weight * rows.transpose() * shiftMm;
    }
    move = normal.ldlt().solve(wanted);
  }
  return move;
}

/** Finds a pair's correlation and its move in the plane from its patches. */
void CombinePatches(const FramePairs & all, const Vector3 & expected, FramePair & pair)
{
  constexpr std::size_t leastPatches = 4; // as the smallest grid has
  std::vector<double> correlations;
  for (const PatchMatch & match : pair.patches)
  {
    if (match.weight > 0)
    {
      correlations.push_back(match.correlation);
    }
  }
  pair.correlation = correlations.size() < leastPatches ? 0 : Median(correlations);
  pair.inPlane = pair.correlation < faintestCorrelation ? expected : FitInPlane(all, pair.patches, expected);
}

FramePair MatchPair(const FramePairs & all, const SpeckleTexture & from, const SpeckleTexture & to,
                    const Vector3 & expected, int steps)
{
  FramePair pair{};
  for (int patch = 0; patch < all.grid.Patches(); ++patch)
  {
    const Vector2 shiftPixels = (PatternShiftAt(all.PlaceOf(patch)) * expected).cwiseQuotient(all.pixelMm);
    pair.patches.push_back(MatchPatch(from, to, all.grid.CornerOf(patch), all.grid.side, shiftPixels, steps));
  }
  CombinePatches(all, expected, pair);
  return pair;
}

/** Text, the screen around a fan and the probe's own ringing stay alike however far the probe moves, and would hold
 * the planes together. They show in the pairs in which a quarter of the patches have lost their speckle. */
void DropStillPatches(FramePairs & all)
{
  const auto isFar = [](const FramePair & pair)
  {
    const auto counts = [](const PatchMatch & match) { return match.weight > 0; };
    const auto isLost = [&](const PatchMatch & match)
    { return counts(match) && match.correlation < faintestPatchCorrelation; };
    return !pair.IsStep() &&
           4 * std::ranges::count_if(pair.patches, isLost) > std::ranges::count_if(pair.patches, counts);
  };
  Eigen::ArrayXd sums = Eigen::ArrayXd::Zero(all.grid.Patches()), weights = sums;
  for (const FramePair & pair : all.pairs)
  {
    if (isFar(pair))
    {
      for (int patch = 0; patch < all.grid.Patches(); ++patch)
      {
        sums[patch] += pair.patches[patch].weight * pair.patches[patch].correlation;
        weights[patch] += pair.patches[patch].weight;
      }
    }
  }
  const auto still = (sums > highestFloor * weights).eval();
  if (!still.any())
  {
    return;
  }
  for (FramePair & pair : all.pairs)
  {
    for (int patch = 0; patch < all.grid.Patches(); ++patch)
    {
      pair.patches[patch] = still[patch] ? PatchMatch() : pair.patches[patch];
    }
    CombinePatches(all, Vector3(pair.inPlane), pair);
  }
}

/** Each is about 1.4 times the one before, so that at any speed some pairs lie on the steep part of the curve. */
constexpr std::array<std::size_t, 11> furtherLags{ 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, longestLag };

/** Tissue that is not pure speckle never loses all correlation, but stops losing it. */
bool SpeckleIsLost(double correlation, double atLagBefore)
{
  // Below the first, pure speckle loses more than the second from one lag to the next.
  constexpr double highestPlateau = 0.4, leastLoss = 0.05;
  return correlation < faintestPatchCorrelation ||
         (correlation < highestPlateau && correlation > atLagBefore - leastLoss);
}

/** Adds a frame's pairs with ever earlier frames to the one with its neighbour. `moved` is the sum of the steps. */
void MatchFurtherBack(const FramePairs & all, const std::vector<SpeckleTexture> & textures,
                      const std::vector<Vector3> & moved, std::vector<FramePair> & pairs)
{
  const std::size_t to = pairs.front().to;
  bool wasLost = false;
  for (const std::size_t lag : furtherLags)
  {
    if (lag > to)
    {
      return;
    }
    const std::size_t from = to - lag;
    const double before = pairs.back().correlation;
    // Climbing a faint peak would find chance, and raise the correlation.
    const int steps = before > clearCorrelation ? 1 : 0;
    FramePair & pair = pairs.emplace_back(MatchPair(all, textures[from], textures[to], moved[to] - moved[from], steps));
    pair.from = from;
    pair.to = to;
    // One pair beyond the loss shows the floor.
    if (wasLost)
    {
      return;
    }
    wasLost = SpeckleIsLost(pair.correlation, before);
  }
}
} // namespace

FramePair MatchOrSearch(const FramePairs & all, const SpeckleTexture & from, const SpeckleTexture & to,
                        const Vector3 & expected)
{
  // In pixels. A climb covers one speckle, and the search about a millimetre, which is a jerk of the hand.
  constexpr int climb = 3, searchReach = 12, climbAfterSearch = 2;
  auto pair = MatchPair(all, from, to, expected, climb);
  if (pair.correlation < clearCorrelation)
  {
    const Vector2 moveMm = -SearchShift(from, to, all.grid, searchReach).cwiseProduct(all.pixelMm);
    const auto searched = MatchPair(all, from, to, { moveMm.x(), moveMm.y(), expected.z() }, climbAfterSearch);
    pair = searched.correlation > std::max(pair.correlation, faintestCorrelation) ? searched : pair;
  }
  return pair;
}

FramePairs MatchFrames(const Sweep & sweep, const Vector2 & pixelMm, const Progress & progress)
{
  // Only these and the `longestLag` before them are in memory.
  constexpr std::size_t framesAtOnce = 64;
  sweep.RequirePictures();
  RequirePositive(pixelMm.minCoeff(), "The pixel size");
  FramePairs all{ sweep.UsableFrames(), PatchGrid(sweep.mask.bounds), pixelMm };
  const std::size_t count = all.frames.size();
  if (count < leastSpeckleFrames || all.grid.IsTooSmall())
  {
    constexpr int leastPixels = 2 * (PatchGrid::leastSide + PatchGrid::margin);
    throw Error("{} has {} frames of {} x {} pixels. Speckle needs at least {} frames of {} x {}.", sweep.name, count,
                sweep.mask.bounds.columns, sweep.mask.bounds.rows, leastSpeckleFrames, leastPixels, leastPixels);
  }
  std::vector<SpeckleTexture> textures(count);
  std::vector<std::vector<FramePair>> pairs(count);
  std::vector<Vector3> moved(count, Vector3::Zero());
  std::vector<double> grainsAcross, grainsDown;
  const auto keepTexture = [&](std::size_t frame, const Plane & picture)
  { textures[std::ranges::lower_bound(all.frames, frame) - all.frames.begin()] = TextureOf(picture, sweep.mask); };
  const auto matchStep = [&](std::size_t to)
  {
    FramePair & step = pairs[to].emplace_back(MatchOrSearch(all, textures[to - 1], textures[to], Vector3::Zero()));
    step.from = to - 1;
    step.to = to;
  };
  for (std::size_t first = 0; first < count; first += framesAtOnce)
  {
    const std::size_t end = std::min(first + framesAtOnce, count);
    ForEachPicture(sweep, std::span(all.frames).subspan(first, end - first), keepTexture);

    const std::size_t start = std::max<std::size_t>(first, 1); // the first frame has none before it
    ParallelFor(end - start, [&](std::size_t i) { matchStep(start + i); });
    for (std::size_t to = start; to < end; ++to)
    {
      moved[to] = moved[to - 1] + pairs[to].front().inPlane;
    }
    ParallelFor(end - start, [&](std::size_t i) { MatchFurtherBack(all, textures, moved, pairs[start + i]); });

    const Vector2 grain = GrainOf(textures[(first + end) / 2]);
    grainsAcross.push_back(grain.x());
    grainsDown.push_back(grain.y());
    std::fill_n(textures.begin(), end - std::min(end, longestLag), SpeckleTexture());
    progress(static_cast<double>(end) / static_cast<double>(count));
  }
  for (auto & some : pairs)
  {
    std::ranges::move(some, std::back_inserter(all.pairs));
  }
  DropStillPatches(all);
  all.grainPixels = { Median(grainsAcross), Median(grainsDown) };
  return all;
}
} // namespace sono
