#include "sonoCoarseToFine.h"

namespace sono
{
namespace
{
// The look is four times as coarse as a refinement. It notices about one of its pixels: 1 mm for a carotid.
constexpr double glancePixelShare = 4 * finestPixelShare;
constexpr double notableShare = 1.0 / 50;
// At so coarse a scale, unrelated sweeps of a leg correlate by up to this.
constexpr double clearCorrelation = 0.5;

Vector3 MotionOfPass(const Passes & passes, const Pass & pass)
{
  const Vector3 centre = passes.Sweeps()[pass.name.sweep]->mask.bounds.Centre();
  return (pass.frames.back().imageToWorld * centre - pass.frames.front().imageToWorld * centre).normalized();
}

struct OverlapEvidence
{
  const Passes & passes;
  const PassComparison & comparison;
  PoseOfFrame corrected;
  std::vector<PassMatch> before;
  std::vector<PassMatch> after;

  std::optional<Overlap> Between(std::size_t first, std::size_t second) const
  {
    const auto & probes = comparison.Probes();
    const auto isOfPair = [&](const PassProbe & probe)
    {
      return std::min(comparison.PassOf(probe), probe.partner) == first &&
             std::max(comparison.PassOf(probe), probe.partner) == second;
    };
    const Pass & a = passes.All()[first];
    const Pass & b = passes.All()[second];
    const auto undoing = [&](const Pass & pass)
    { return WithNormalColumn(pass.frames[0].imageToWorld) * WithNormalColumn(corrected(pass.frames[0])).inverse(); };
    const Eigen::Matrix<double, 3, 4> apart = undoing(a).affine() - undoing(b).affine();
    const Vector3 motion = MotionOfPass(passes, a);
    double squares = 0, alongSquares = 0, count = 0;
    for (std::size_t i = 0; i < probes.size(); ++i)
    {
      if (after[i].isFound && isOfPair(probes[i]))
      {
        const Vector3 gapMm = apart * after[i].placeMm.cast<double>().homogeneous();
        squares += gapMm.squaredNorm();
        alongSquares += std::pow(gapMm.dot(motion), 2);
        ++count;
      }
    }
    constexpr double fewestPlaces = 200; // with fewer, a correlation of 0.3 is too easily chance
    if (count < fewestPlaces)
    {
      return std::nullopt;
    }
    const auto normalOf = [](const Pass & pass) { return NormalOf(pass.frames[pass.frames.size() / 2].imageToWorld); };
    const double cosine = std::min(1.0, std::abs(normalOf(a).dot(normalOf(b))));
    Overlap overlap{ .passes = { a.name, b.name }, .angleDeg = Degrees(std::acos(cosine)) };
    const auto agreement = CompareMatches(
      probes, before, after, [&](const PassProbe & probe) { return probe.IsLeftOut() && isOfPair(probe); });
    overlap.correlation = MomentsOfMatches(probes, after, isOfPair).Correlation();
    const double apartMm = std::sqrt(squares / count);
    const bool isLarge = apartMm > notableShare * passes.SizeMm();
    // A large move that the left-out tissue does not bear out is chance, or a slide along a vessel.
    if (overlap.correlation >= leastSharedCorrelation && (agreement.isBetter || !isLarge))
    {
      overlap.disagreementMm = apartMm;
      overlap.isNotable = isLarge;
      overlap.alongMotion = squares > 0 ? std::sqrt(alongSquares / squares) : 0;
    }
    overlap.isInDoubt =
      !overlap.disagreementMm && MomentsOfMatches(probes, before, isOfPair).Correlation() < clearCorrelation;
    return overlap;
  }
};
} // namespace

std::vector<Overlap> MeasureOverlaps(SweepSpan sweeps)
{
  const Passes passes(sweeps, Passes::AnySweeps);
  if (!passes.AnyOverlap())
  {
    return {};
  }
  const PassImages images(passes, glancePixelShare * passes.SizeMm());
  const PoseModel model = RigidPasses(passes);
  const auto search = [&](const PassComparison & coarsest) { return SearchRigidStart(passes, coarsest, model); };
  const auto [fitted, comparison] = FitCoarseToFine(passes, images, model, search, [](double) {});
  const auto unknowns = WithoutUncertainPart(comparison, model, fitted);
  const OverlapEvidence evidence{ passes, comparison, model.With(unknowns),
                                  comparison.Match(model.With(model.Unchanged()), comparison.Probes()),
                                  comparison.Match(model.With(unknowns), comparison.Probes()) };
  std::vector<Overlap> overlaps;
  for (std::size_t first = 0; first < passes.All().size(); ++first)
  {
    for (const std::size_t second : passes.All()[first].partners)
    {
      if (second < first)
      {
        continue;
      }
      if (const auto overlap = evidence.Between(first, second))
      {
        overlaps.push_back(*overlap);
      }
    }
  }
  return overlaps;
}
} // namespace sono
