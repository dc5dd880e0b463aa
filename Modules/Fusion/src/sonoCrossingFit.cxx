#include "sonoCrossingFit.h"

#include "sonoStatistics.h"

namespace sono
{
namespace
{
/** What the two sweeps show along all lines. Line i + j * rows is that of transversal frame i and longitudinal frame j.
 */
struct Lines
{
  Lines(const Stacks & stacks, const Crossings & crossings, const Layout & layout)
    : rows(static_cast<Eigen::Index>(stacks.frames[transversal].Count()))
    , squaresAside(Eigen::ArrayXd::Zero(rows * static_cast<Eigen::Index>(stacks.frames[longitudinal].Count())))
  {
    greys.fill(Profiles::Constant(crossings.Rows(), Count(), NAN));
    ParallelForRanges(Count(), rows,
                      [&](std::size_t first, std::size_t end)
                      {
                        std::vector<CrossingSample> samples;
                        for (auto line = static_cast<Eigen::Index>(first); line < static_cast<Eigen::Index>(end);
                             ++line)
                        {
                          const PlacedPlane one = crossings.OfKey(layout[FrameOf(line, transversal)]);
                          const PlacedPlane other = crossings.OfKey(layout[FrameOf(line, longitudinal)]);
                          crossings.Sample({ one.place, other.place }, one, other, samples);
                          Take(line, samples, stacks.scale);
                        }
                      });
  }

  void Take(Eigen::Index line, std::span<const CrossingSample> samples, double asideMm)
  {
    for (const CrossingSample & sample : samples)
    {
      greys[transversal](sample.row, line) = sample.first[CrossingSample::Grey];
      greys[longitudinal](sample.row, line) = sample.second[CrossingSample::Grey];
      const float first = sample.first[CrossingSample::Across];
      const float second = sample.second[CrossingSample::Across];
      squaresAside[line] += asideMm * asideMm * (first * first + second * second) / 2;
    }
  }

  Eigen::Index Count() const { return squaresAside.size(); }
  std::size_t FrameOf(Eigen::Index line, int sweep) const
  {
    return sweep == transversal ? line % rows : rows + line / rows;
  }

  Eigen::Index rows;
  Eigen::ArrayXd squaresAside; // of the differences that a shift across the frames by 1 mm would make
  std::array<Profiles, 2> greys;
};

/** Skin, fat and flat muscle match wherever the frames are placed. So only what departs from the mean profile counts.
 *  That mean is taken off twice: by the depth in the world, and by the depth below the probe. */
Eigen::ArrayXd ScoresOf(const Lines & lines, const Crossings & crossings, const Layout & layout)
{
  constexpr double farthestRows = 1000; // bounds the memory if a descent has run away
  std::vector<int> firstRows(lines.Count());
  for (Eigen::Index line = 0; line < lines.Count(); ++line)
  {
    const double depthMm = layout[lines.FrameOf(line, transversal)].face.y();
    firstRows[line] =
      static_cast<int>(std::clamp<double>(std::round(depthMm / crossings.StepMm()), -farthestRows, farthestRows));
  }
  std::ranges::for_each(firstRows, [least = std::ranges::min(firstRows)](int & row) { row -= least; });
  std::array<Profiles, 2> layers;
  ParallelFor(2,
              [&](std::size_t sweep)
              {
                layers[sweep] = LayersOf(lines.greys[sweep], crossings.StepMm(), crossings.Scale());
                RemoveMeanProfile(layers[sweep], firstRows);
                RemoveMeanProfile(layers[sweep]);
                layers[sweep] = Normalised(std::move(layers[sweep]), crossings.StepMm(), crossings.Scale());
              });
  // For unit profiles with the correlation r, the sums below are 2 + 2r and the differences 2 - 2r. The result is then
  // Fisher's transform, log((1 + r) / (1 - r)) / 2. For a blank line it is 0.
  constexpr float perfect = 0.004F; // keeps it finite: no match scores above r = 0.998
  const Eigen::ArrayXf sums = (layers[0] + layers[1]).square().colwise().sum();
  const Eigen::ArrayXf differences = (layers[0] - layers[1]).square().colwise().sum();
  return ((sums + differences) / 8 * ((sums + perfect) / (differences + perfect)).log()).cast<double>();
}

/** How much farther a sweep goes at the bottom of its echoes than at their middle, because it turns. */
double SpreadOfFanMm(const Stacks & stacks, const Layout & layout, int sweep)
{
  const auto used = UsedFrames(layout, sweep);
  const Vector3 turned = layout[used.back()].turn.col(depthAxis) - layout[used.front()].turn.col(depthAxis);
  return stacks.echoDepthMm * MeanNormal(layout, sweep).dot(turned);
}

/** The share of its tissue that a sweep covers. It is less than 1 where its frames have gathered, in all or in part. */
double CoveredShare(const Stacks & stacks, const Layout & layout, int sweep)
{
  // The images overestimate the steps along a vessel by up to 2.3 times. A step that is shorter still has collapsed.
  constexpr double leastShare = 0.4;
  const Pace & pace = stacks.paces[sweep];
  const auto used = UsedFrames(layout, sweep);
  const Eigen::VectorXd placesMm = PlacesAlong(stacks, layout, sweep);
  const double direction = placesMm[placesMm.size() - 1] < placesMm[0] ? -1 : 1;
  const auto shareAt = [&](std::size_t i) { return pace.shares[static_cast<Eigen::Index>(layout[used[i]].position)]; };
  const double wholeShare = shareAt(used.size() - 1) - shareAt(0);
  // The frames of a leaning probe lie close under the skin, but differ as much as their deep parts do. Only the steady
  // turn counts, since gathered frames also jitter.
  const double spreadPerShareMm = std::max(0.0, direction * SpreadOfFanMm(stacks, layout, sweep)) / wholeShare;
  double covered = 0;
  for (Eigen::Index i = 1; i < placesMm.size(); ++i)
  {
    const double share = shareAt(i) - shareAt(i - 1);
    const double stepMm = direction * (placesMm[i] - placesMm[i - 1]) + share * spreadPerShareMm;
    covered += std::clamp(stepMm / (leastShare * pace.medianStepsMm), 0.0, share);
  }
  return covered / wholeShare;
}

/** The width of tissue that each frame in use stands for. All widths scale with what the sweep covers, and not with a
 *  frame's own steps. Otherwise a frame that fits badly could lose its weight by moving onto its neighbour. */
Eigen::VectorXd WidthsOf(const Stacks & stacks, const Layout & layout, int sweep)
{
  const Pace & pace = stacks.paces[sweep];
  Eigen::VectorXd widthsMm = Eigen::VectorXd::Zero(pace.shares.size());
  for (const std::size_t index : UsedFrames(layout, sweep))
  {
    const auto position = static_cast<Eigen::Index>(layout[index].position);
    widthsMm[position] = pace.WidthMm(position);
  }
  return widthsMm * CoveredShare(stacks, layout, sweep);
}

/** Matches means and standard deviations. A regression would lower the contrast by what the views do not share. */
Vector2 GreyMapOf(const std::array<Profiles, 2> & greys)
{
  Vector2 means;
  Vector2 spreads;
  for (const int sweep : { transversal, longitudinal })
  {
    const auto known = !greys[sweep].isNaN();
    const double count = std::max(1.0, static_cast<double>(known.count()));
    means[sweep] = known.select(greys[sweep], 0).cast<double>().sum() / count;
    const double squares = known.select(greys[sweep].cast<double>() - means[sweep], 0).square().sum();
    spreads[sweep] = std::sqrt(squares / count) + 1e-9;
  }
  const double factor = spreads[transversal] / spreads[longitudinal];
  return { factor, means[transversal] - factor * means[longitudinal] };
}
} // namespace

CrossingFit::CrossingFit(const Stacks & stacks, const Crossings & crossings, const Layout & layout)
  : frames(layout.size())
  , m_FewestSamples(stacks.grid.rows * stacks.grid.rowMm / crossings.StepMm() / 3)
{
  const Lines lines(stacks, crossings, layout);
  scores = ScoresOf(lines, crossings, layout).reshaped(lines.rows, lines.Count() / lines.rows);
  areasMm2 = WidthsOf(stacks, layout, transversal) * WidthsOf(stacks, layout, longitudinal).transpose();
  greyMap = GreyMapOf(lines.greys);

  const auto unseen = lines.greys[0].isNaN();
  m_MeanProfile = unseen.select(0, lines.greys[0] + lines.greys[1] * greyMap[0] + greyMap[1]).rowwise().sum() /
                  (2 * (!unseen).cast<float>().rowwise().sum()).max(1);

  std::vector<Sums> sums(layout.size());
  Sums all;
  double squaresAside = 1e-30;
  for (Eigen::Index line = 0; line < lines.Count(); ++line)
  {
    const Sums own = SumsOf(lines.greys[0].col(line), lines.greys[1].col(line), scores(line));
    const std::array pair{ lines.FrameOf(line, transversal), lines.FrameOf(line, longitudinal) };
    for (int side = 0; side < 2; ++side)
    {
      if (layout[pair[1 - side]].used)
      {
        sums[pair[side]].Add(own);
      }
    }
    if (layout[pair[0]].used && layout[pair[1]].used)
    {
      all.Add(own);
      squaresAside += lines.squaresAside[line];
    }
    areasMm2(line) *= own.samples / crossings.Rows();
  }
  std::ranges::transform(sums, frames.begin(), FitOf);
  agreement = FitOf(all).agreement;
  mismatch = std::sqrt(all.squaredDifferences / squaresAside);
}

void CrossingFit::Sums::Add(const Sums & other)
{
  samples += other.samples;
  squaredDifferences += other.squaredDifferences;
  squaredDepartures += other.squaredDepartures;
  scores += other.scores;
  crossings += other.crossings;
}

CrossingFit::Sums CrossingFit::SumsOf(const Eigen::ArrayXf & first, const Eigen::ArrayXf & second, double score) const
{
  const Eigen::ArrayXf mapped = second * greyMap[0] + greyMap[1];
  const auto unseen = first.isNaN();
  const auto count = static_cast<double>((!unseen).count());
  const auto departures = (first - m_MeanProfile).square() + (mapped - m_MeanProfile).square();
  return { .samples = count,
           .squaredDifferences = unseen.select(0, (first - mapped).square()).sum(),
           .squaredDepartures = unseen.select(0, departures).sum(),
           .scores = count * score,
           .crossings = count > m_FewestSamples ? 1 : 0 };
}

CrossingFit::OfFrame CrossingFit::FitOf(const Sums & sums)
{
  const double count = std::max(sums.samples, 1.0);
  return { .crossings = sums.crossings,
           .residual = std::sqrt(sums.squaredDifferences / count),
           .agreement = sums.squaredDepartures > 0 ? 1 - sums.squaredDifferences / sums.squaredDepartures : 0,
           .likeness = std::tanh(sums.scores / count) };
}

CrossingFit::OfFrame CrossingFit::Measure(const Crossings & crossings, const PlacedPlane & frame,
                                          const Layout & layout) const
{
  Sums sums;
  std::vector<CrossingSample> samples;
  for (const std::size_t index : UsedFrames(layout, 1 - frame.place.sweep))
  {
    const PlacedPlane other = crossings.OfKey(layout[index]);
    const PlacedPlane & first = frame.place.sweep == transversal ? frame : other;
    const PlacedPlane & second = frame.place.sweep == transversal ? other : frame;
    crossings.Sample({ first.place, second.place }, first, second, samples);
    Eigen::ArrayX2f greys = Eigen::ArrayX2f::Constant(crossings.Rows(), 2, NAN);
    for (const CrossingSample & at : samples)
    {
      greys(at.row, transversal) = at.first[CrossingSample::Grey];
      greys(at.row, longitudinal) = at.second[CrossingSample::Grey];
    }
    sums.Add(SumsOf(greys.col(transversal), greys.col(longitudinal), 0));
  }
  return FitOf(sums);
}

std::optional<std::size_t> CrossingFit::Misfit(const Layout & layout) const
{
  std::vector<double> residuals;
  std::vector<double> likenessesOfFrames;
  std::vector<std::size_t> candidates;
  for (std::size_t index = 0; index < layout.size(); ++index)
  {
    if (layout[index].used && frames[index].crossings > 0)
    {
      residuals.push_back(frames[index].residual);
      likenessesOfFrames.push_back(frames[index].likeness);
      candidates.push_back(index);
    }
  }
  // A frame with little contrast has a low likeness anyway, and one with much has a large residual. So a misfit must
  // be worse than the median frame in both, and by more than frames usually differ.
  constexpr double mostOfMedianResidual = 1.4;
  constexpr double leastOfMedianLikeness = 0.5;
  const double mostResidual = mostOfMedianResidual * Median(residuals);
  const double leastLikeness = leastOfMedianLikeness * Median(likenessesOfFrames);
  std::erase_if(candidates, [&](std::size_t index)
                { return frames[index].residual <= mostResidual || frames[index].likeness >= leastLikeness; });
  if (candidates.empty())
  {
    return std::nullopt;
  }
  return std::ranges::max(candidates, {}, [&](std::size_t index) { return frames[index].residual; });
}

double CrossingFit::Score() const
{
  constexpr double shareOfAgreement = 0.25; // small, since shadows and gain spoil the agreement and not the layers
  constexpr double mostAgreement = 0.9999;  // keeps Fisher's transform finite
  const double scoreOfAgreement = std::atanh(std::clamp(agreement, 0.0, mostAgreement));
  return std::lerp(MeanScore(), scoreOfAgreement, shareOfAgreement);
}

double CrossingFit::MeanScore() const
{
  return (scores * areasMm2).sum() / (areasMm2.sum() + 1e-12);
}
} // namespace sono
