#include "sonoGapModel.h"

#include "sonoOpticalFlow.h"
#include "sonoSharing.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** Voxels begin to tell a gap's middle from its sides when it is 1.5 of them wide, and do so fully at 2.5: their
 *  Nyquist limit is 2. */
double Resolved(double gapMm, double voxelMm)
{
  constexpr double firstResolvedVoxels = 1.5;
  return std::clamp(gapMm / voxelMm - firstResolvedVoxels, 0.0, 1.0);
}

/** A gap that is resolved has a model of its own. The others share one, from a sample of about four pairs of gaps.
 *  Either way, some thousands of places give a correlation to about 0.02. */
constexpr int placesForOneGap = 3000;
constexpr int placesInSample = 600;
constexpr std::size_t gapsInSample = 4;

struct GapEvidence
{
  std::vector<Likeness> overOne; // for each of followChoices, or none
  std::vector<Likeness> overTwo; // the same, to the frame after next
  Likeness asModelled;           // of a gap that is resolved
};

auto CornersOf(const WorkingFrame & frame)
{
  return Rectangle{ 0, 0, frame.values.columns, frame.values.rows }.Corners();
}

double MeanGapMm(const WorkingFrame & first, const WorkingFrame & second)
{
  const Pose firstToSecond = second.planeToWorld.inverse() * first.planeToWorld;
  double sum = 0;
  for (const auto & corner : CornersOf(first))
  {
    sum += std::abs((firstToSecond * corner).z());
  }
  return sum / 4;
}

/** How far a frame lies sideways from the line between its neighbours: the median variance along an axis, in pixels. */
double SidewaysJitter(std::span<const WorkingFrame> frames, std::span<const GapModel> gaps)
{
  std::vector<double> variances;
  for (std::size_t i = 1; i + 1 < frames.size(); ++i)
  {
    const double spanMm = gaps[i - 1].gapMm + gaps[i].gapMm;
    const double time = spanMm > 0 ? gaps[i - 1].gapMm / spanMm : 0.5;
    const auto corners = CornersOf(frames[i]);
    const Vector3 centre = (corners[0] + corners[3]) / 2;
    const Vector3 between =
      (1 - time) * (frames[i - 1].planeToWorld * centre) + time * (frames[i + 1].planeToWorld * centre);
    variances.push_back((frames[i].planeToWorld.inverse() * between - centre).head<2>().squaredNorm() / 2);
  }
  return variances.empty() ? 0 : Median(variances);
}

/** Chooses how the tissue moves across a gap that is resolved. Returns how alike the frames are then. */
Likeness FitMotion(const WorkingFrame & first, const WorkingFrame & second, std::span<const Likeness> choices,
                   bool withFlow, GapModel & model)
{
  const std::size_t best = MostAlike(choices);
  model.follow = followChoices[best];
  if (!withFlow)
  {
    return choices[best];
  }
  // The search starts from the tissue at rest, or moving with the probe, whichever fitted better.
  const Pose firstToSecond = second.planeToWorld.inverse() * first.planeToWorld;
  const auto start = [&](const Vector2 & pixel) -> Vector2
  { return (1 - model.follow) * ((firstToSecond * Vector3(pixel.x(), pixel.y(), 0)).head<2>() - pixel); };
  model.flow = FindFlow(first.values, second.values, start, PixelSizeMm(first.planeToWorld).mean(), model.gapMm);
  return CompareFrames(first, second, { &model.follow, 1 }, placesForOneGap, model.flow)[0];
}

std::vector<GapEvidence> GatherEvidence(const Stretch & stretch, bool withFlow, std::span<GapModel> gaps)
{
  const auto frames = stretch.frames;
  const std::size_t stride = std::max<std::size_t>(2, (gaps.size() + gapsInSample - 1) / gapsInSample);
  std::vector<GapEvidence> evidence(gaps.size());
  ParallelFor(gaps.size(),
              [&](std::size_t i)
              {
                const bool resolved = Resolved(gaps[i].gapMm, stretch.voxelMm) > 0;
                const bool sampled = i % stride < 2; // two in a row, so that they can be compared with the double gap
                auto & [overOne, overTwo, asModelled] = evidence[i];
                const int places = resolved ? placesForOneGap : placesInSample;
                if (resolved || sampled)
                {
                  overOne = CompareFrames(frames[i], frames[i + 1], followChoices, places);
                }
                if (resolved)
                {
                  asModelled = FitMotion(frames[i], frames[i + 1], overOne, withFlow, gaps[i]);
                }
                if (i % stride == 0 && i + 2 < frames.size())
                {
                  overTwo = CompareFrames(frames[i], frames[i + 2], followChoices, places);
                }
              });
  return evidence;
}

struct Pooled
{
  Factors factors;
  Sharing sharing;
  double follow = 0;
};

Pooled Pool(std::span<const GapEvidence> evidence, std::span<const GapModel> gaps)
{
  std::array<Likeness, followChoices.size()> overOne{};
  double sumMm = 0;
  double count = 0;
  for (std::size_t i = 0; i < gaps.size(); ++i)
  {
    for (std::size_t choice = 0; choice < evidence[i].overOne.size(); ++choice)
    {
      overOne[choice] += evidence[i].overOne[choice];
      sumMm += gaps[i].gapMm;
      ++count;
    }
  }
  const std::size_t best = MostAlike(overOne);
  const Factors factors(overOne[best]);

  // The two distances are compared on the same frames.
  Likeness near;
  Likeness far;
  for (std::size_t i = 0; i < gaps.size(); ++i)
  {
    if (!evidence[i].overTwo.empty())
    {
      near += evidence[i].overOne[best];
      near += evidence[i + 1].overOne[best];
      far += evidence[i].overTwo[best];
    }
  }
  return { factors,
           { sumMm / std::max(count, 1.0), factors.CorrelationIn(overOne[best]),
             SmoothnessOf(factors.CorrelationIn(near), factors.CorrelationIn(far)) },
           followChoices[best] };
}
} // namespace

std::vector<GapModel> ModelGaps(const Stretch & stretch, bool withFlow)
{
  const auto frames = stretch.frames;
  std::vector<GapModel> gaps(frames.size() - 1);
  for (std::size_t i = 0; i < gaps.size(); ++i)
  {
    gaps[i].gapMm = MeanGapMm(frames[i], frames[i + 1]);
  }
  const auto evidence = GatherEvidence(stretch, withFlow, gaps);
  const Pooled pooled = Pool(evidence, gaps);
  const double jitter = SidewaysJitter(frames, gaps);

  PerBand unblurring = Unblurring(stretch.blurVariance);

  std::vector<PerBand> atSides(gaps.size());
  ParallelFor(gaps.size(),
              [&](std::size_t i)
              {
                GapModel & gap = gaps[i];
                const double resolved = Resolved(gap.gapMm, stretch.voxelMm);
                auto [factors, sharing, follow] = pooled;
                if (resolved > 0)
                {
                  factors = Factors(evidence[i].asModelled);
                  sharing.gapMm = gap.gapMm;
                  sharing.correlation = factors.CorrelationIn(evidence[i].asModelled);
                }
                else
                {
                  gap.follow = follow;
                }
                PerBand wanted = unblurring;
                if (gap.flow[0].Empty())
                {
                  wanted *= Shaking(gap.follow * gap.follow * jitter);
                }
                else
                {
                  // The flow has already corrected the poses' noise, so the jitter and the pooled smoothness do not
                  // apply.
                  sharing.smoothness = Sharing{}.smoothness;
                }
                const PerBand inMiddle =
                  factors.Filter(GainsInGap(sharing, gap.gapMm, stretch.voxelMm)) * wanted.matrix();
                atSides[i] = inMiddle + resolved * (unblurring - inMiddle);
                if (resolved > 0)
                {
                  gap.firstSoft = frames[i].values;
                  gap.secondSoft = frames[i + 1].values;
                  ScaleBands(gap.firstSoft, inMiddle);
                  ScaleBands(gap.secondSoft, inMiddle);
                }
              });

  // A frame gets the mean of the gains that its two gaps want at their sides.
  const auto gainsOfFrame = [&](std::size_t i) -> PerBand
  {
    if (gaps.empty())
    {
      return unblurring;
    }
    const std::size_t before = i > 0 ? i - 1 : 0;
    const std::size_t after = std::min(i, gaps.size() - 1);
    return (atSides[before] + atSides[after]) / 2;
  };
  ParallelFor(frames.size(), [&](std::size_t i) { ScaleBands(frames[i].values, gainsOfFrame(i)); });
  return gaps;
}
} // namespace sono
