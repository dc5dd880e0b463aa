#include "sonoPasses.h"

#include "sonoRandom.h"

namespace sono
{
namespace
{
// A step back counts as a turn from this share of the image's size on. Less is a tremor.
constexpr double turnShare = 1.0 / 12;
constexpr std::size_t fewestPassFrames = 3;
constexpr int smallestMatchedSide = 16; // pixels: the least that ReducedFrames takes

/** Spread over the pass, and few enough to be compared with all others. */
std::vector<const PassFrame *> SomeFramesOf(const Pass & pass, std::size_t most)
{
  std::vector<const PassFrame *> some;
  const std::size_t count = std::min(most, pass.frames.size());
  some.reserve(count);
  for (std::size_t i = 0; i < count; ++i)
  {
    some.push_back(&pass.frames[i * (pass.frames.size() - 1) / (count - 1)]);
  }
  return some;
}
} // namespace

Passes::Passes(SweepSpan sweeps, Pairing pairing)
  : m_Sweeps(sweeps)
{
  std::vector<std::size_t> matchable;
  for (std::size_t sweep = 0; sweep < sweeps.size(); ++sweep)
  {
    const Rectangle & area = sweeps[sweep]->mask.bounds;
    if (sweeps[sweep]->PosedFrames().size() >= fewestPassFrames &&
        std::min(area.columns, area.rows) >= smallestMatchedSide)
    {
      matchable.push_back(sweep);
      m_SizeMm =
        std::min(m_SizeMm, Vector2(area.columns, area.rows).cwiseProduct(sweeps[sweep]->PosedPixelSizeMm()).norm());
    }
  }
  std::ranges::for_each(matchable, [&](std::size_t sweep) { Split(sweep); });

  // Each pass is tied to the earlier ones that it shares most with, so the work grows with their number only.
  constexpr std::size_t mostEarlierPartners = 3;
  constexpr std::size_t mostEarlierTried = 24;
  constexpr double leastSharedPart = 0.05; // passes that only touch have too few places to be matched
  for (std::size_t later = 1; later < m_Passes.size(); ++later)
  {
    std::vector<std::pair<double, std::size_t>> shares;
    for (std::size_t earlier = 0; earlier < later; ++earlier)
    {
      const Pass & a = m_Passes[later];
      const Pass & b = m_Passes[earlier];
      const bool mayPair = pairing == AnySweeps || a.name.sweep == b.name.sweep;
      const bool isFirstOrRecent = earlier == 0 || later - earlier <= mostEarlierTried;
      if (mayPair && isFirstOrRecent)
      {
        shares.emplace_back(std::max(SharedPart(a, b), SharedPart(b, a)), earlier);
      }
    }
    std::ranges::stable_sort(shares, std::greater(), &std::pair<double, std::size_t>::first);
    for (std::size_t i = 0; i < std::min(shares.size(), mostEarlierPartners) && shares[i].first >= leastSharedPart; ++i)
    {
      m_Passes[later].partners.push_back(shares[i].second);
      m_Passes[shares[i].second].partners.push_back(later);
    }
  }
}

bool Passes::AnyOverlap() const
{
  return std::ranges::any_of(m_Passes, [](const Pass & pass) { return !pass.partners.empty(); });
}

double Passes::DistanceMm(std::size_t sweep, const Pose & from, const Pose & to) const
{
  double squares = 0;
  for (const Vector3 & corner : m_Sweeps[sweep]->mask.bounds.Corners())
  {
    squares += (from * corner - to * corner).squaredNorm();
  }
  return std::sqrt(squares / 4);
}

/** A pass ends where it is furthest from its start, once the probe has come back some way from there. */
void Passes::Split(std::size_t sweep)
{
  const auto numbers = m_Sweeps[sweep]->PosedFrames();
  const auto poseAt = [&](std::size_t i) -> const Pose & { return *m_Sweeps[sweep]->frames[numbers[i]].imageToWorld; };
  for (std::size_t first = 0, end = 0; first < numbers.size(); first = end)
  {
    std::size_t furthest = first;
    double furthestMm = 0;
    for (end = first; end < numbers.size(); ++end)
    {
      const double distanceMm = DistanceMm(sweep, poseAt(first), poseAt(end));
      furthest = distanceMm > furthestMm ? end : furthest;
      furthestMm = std::max(furthestMm, distanceMm);
      const bool hasComeBack = furthestMm - distanceMm > turnShare * m_SizeMm;
      const bool bothHaveFrames =
        furthest + 1 - first >= fewestPassFrames && numbers.size() - furthest > fewestPassFrames;
      if (hasComeBack && bothHaveFrames)
      {
        end = furthest + 1;
        break;
      }
    }
    Pass pass{ { sweep, numbers[first], numbers[end - 1] }, {}, Vector3::Zero() };
    double travelMm = 0;
    for (std::size_t i = first; i < end; ++i)
    {
      travelMm = std::max(travelMm, DistanceMm(sweep, poseAt(first), poseAt(i)));
      pass.frames.push_back({ sweep, numbers[i], m_Passes.size(), travelMm, poseAt(i) });
      pass.centreMm += poseAt(i) * m_Sweeps[sweep]->mask.bounds.Centre() / static_cast<double>(end - first);
    }
    m_Passes.push_back(std::move(pass));
  }
}

/** The share of the pass's pixels that a frame of the other comes near. */
double Passes::SharedPart(const Pass & pass, const Pass & other) const
{
  // A rough share is enough: these give it to a few per cent.
  constexpr int points = 200;
  constexpr std::size_t mostFrames = 40;
  constexpr double leastReachesInImage = 100; // so that a pass that stands still has some thickness
  constexpr double farthestPixel = 1e6;       // fits an int
  const PixelMask & mask = m_Sweeps[pass.name.sweep]->mask;
  const Sweep & otherSweep = *m_Sweeps[other.name.sweep];
  std::vector<Pose> worldToImage;
  std::ranges::transform(SomeFramesOf(other, mostFrames), std::back_inserter(worldToImage),
                         [](const PassFrame * frame) { return WithNormalColumn(frame->imageToWorld).inverse(); });
  const double stepMm = other.frames.back().travelMm / static_cast<double>(worldToImage.size() - 1);
  const double reachPixels =
    std::max(stepMm / 2, m_SizeMm / leastReachesInImage) / otherSweep.PosedPixelSizeMm().mean();
  const auto frames = SomeFramesOf(pass, points);
  Random random(1);
  int inside = 0, shared = 0;
  for (int point = 0; point < points; ++point)
  {
    const int column = mask.bounds.column + static_cast<int>(random.Uniform(0, mask.bounds.columns));
    const int row = mask.bounds.row + static_cast<int>(random.Uniform(0, mask.bounds.rows));
    const Vector3 world = frames[point * frames.size() / points]->imageToWorld * Vector3(column, row, 0);
    const auto shows = [&](const Pose & toImage)
    {
      const Vector3 pixel = toImage * world;
      return std::abs(pixel.z()) <= reachPixels && pixel.cwiseAbs().maxCoeff() < farthestPixel &&
             otherSweep.mask.Contains(static_cast<int>(pixel.x()), static_cast<int>(pixel.y()));
    };
    if (mask.Contains(column, row))
    {
      ++inside;
      shared += std::ranges::any_of(worldToImage, shows) ? 1 : 0;
    }
  }
  return static_cast<double>(shared) / std::max(inside, 1);
}
} // namespace sono
