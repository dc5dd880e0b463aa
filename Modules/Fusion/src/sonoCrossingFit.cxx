#include "sonoCrossingFit.h"

#include "sonoOverlap.h"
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
      greys[transversal](sample.row, line) = sample.first[0];
      greys[longitudinal](sample.row, line) = sample.second[0];
      squaresAside[line] +=
        asideMm * asideMm * (sample.first[1] * sample.first[1] + sample.second[1] * sample.second[1]) / 2;
    }
  }

  Eigen::Index Count() const { return squaresAside.size(); }
  std::size_t FrameOf(Eigen::Index line, int sweep) const
  {
    return sweep == transversal ? line % rows : rows + line / rows;
  }

  Eigen::Index rows;
  Eigen::ArrayXd squaresAside;
  std::array<Profiles, 2> greys;
};

/** Any two scans share the layers near the probe, and any two of one body those that run on beside the scan. So only
 *  what departs from the mean profile counts, whether that follows the skin or lies at one depth. */
Eigen::ArrayXd ScoresOf(const Lines & lines, const Crossings & crossings, const Layout & layout)
{
  std::vector<int> firstRows(lines.Count());
  for (Eigen::Index line = 0; line < lines.Count(); ++line)
  {
    const double depthMm = layout[lines.FrameOf(line, transversal)].face.y();
    firstRows[line] = static_cast<int>(std::clamp<double>(std::round(depthMm / crossings.StepMm()), -1000, 1000));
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
  // Fisher's transform of the correlation, in a form that holds for a perfect match and gives a blank line nothing.
  constexpr float perfect = 0.004F;
  const Eigen::ArrayXf sums = (layers[0] + layers[1]).square().colwise().sum();
  const Eigen::ArrayXf differences = (layers[0] - layers[1]).square().colwise().sum();
  return ((sums + differences) / 8 * ((sums + perfect) / (differences + perfect)).log()).cast<double>();
}

/** Of the tissue that each frame in use stands for. They shrink together as the sweep does, so that a frame which fits
 *  badly cannot escape notice by lying on its neighbour. */
Eigen::VectorXd WidthsOf(const Stacks & stacks, const Layout & layout, int sweep)
{
  const Pace & pace = stacks.paces[sweep];
  Eigen::VectorXd widthsMm = Eigen::VectorXd::Zero(pace.shares.size());
  for (const std::size_t index : UsedFrames(layout, sweep))
  {
    const auto position = static_cast<Eigen::Index>(layout[index].position);
    widthsMm[position] = pace.WidthMm(position);
  }
  const Eigen::VectorXd placesMm = PlacesAlong(stacks, layout, sweep);
  // Frames along a vessel differ by up to 2.3 times what their distance suggests. Less than that is a gathered sweep.
  constexpr double leastShare = 0.4;
  const double lengthMm = std::abs(placesMm[placesMm.size() - 1] - placesMm[0]);
  return widthsMm * CoveredMm(stacks, sweep, lengthMm, leastShare) / (leastShare * pace.medianStepsMm);
}

/** By their means and spreads, since a regression would shrink the contrast by what the views do not share. */
Vector2 GreyMapOf(const std::array<Profiles, 2> & greys)
{
  std::array<Vector2, 2> meanAndSpread;
  for (const int sweep : { transversal, longitudinal })
  {
    const auto known = !greys[sweep].isNaN();
    const double count = std::max(1.0, static_cast<double>(known.count()));
    const double mean = known.select(greys[sweep], 0).cast<double>().sum() / count;
    meanAndSpread[sweep] = {
      mean, std::sqrt(known.select(greys[sweep].cast<double>() - mean, 0).square().sum() / count) + 1e-9
    };
  }
  const double factor = meanAndSpread[transversal][1] / meanAndSpread[longitudinal][1];
  return { factor, meanAndSpread[transversal][0] - factor * meanAndSpread[longitudinal][0] };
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

  std::vector<Sums> sums(layout.size(), Sums::Zero());
  Sums all = Sums::Zero();
  double squaresAside = 1e-30;
  for (Eigen::Index line = 0; line < lines.Count(); ++line)
  {
    const Sums own = SumsOf(lines.greys[0].col(line), lines.greys[1].col(line), scores(line));
    const std::array pair{ lines.FrameOf(line, transversal), lines.FrameOf(line, longitudinal) };
    for (int side = 0; side < 2; ++side)
    {
      sums[pair[side]] += own * (layout[pair[1 - side]].used ? 1 : 0);
    }
    if (layout[pair[0]].used && layout[pair[1]].used)
    {
      all += own;
      squaresAside += lines.squaresAside[line];
    }
    areasMm2(line) *= own[0] / crossings.Rows();
  }
  std::ranges::transform(sums, frames.begin(), FitOf);
  agreement = FitOf(all).agreement;
  mismatch = std::sqrt(all[1] / squaresAside);
}

CrossingFit::Sums CrossingFit::SumsOf(const Eigen::ArrayXf & first, const Eigen::ArrayXf & second, double score) const
{
  const Eigen::ArrayXf mapped = second * greyMap[0] + greyMap[1];
  const auto unseen = first.isNaN();
  const auto count = static_cast<double>((!unseen).count());
  const auto departures = (first - m_MeanProfile).square() + (mapped - m_MeanProfile).square();
  return { count, unseen.select(0, (first - mapped).square()).sum(), unseen.select(0, departures).sum(), count * score,
           count > m_FewestSamples ? 1.0 : 0.0 };
}

CrossingFit::OfFrame CrossingFit::FitOf(const Sums & sums)
{
  const double count = std::max(sums[0], 1.0);
  return { static_cast<int>(sums[4]), std::sqrt(sums[1] / count), sums[2] > 0 ? 1 - sums[1] / sums[2] : 0,
           std::tanh(sums[3] / count) };
}

CrossingFit::OfFrame CrossingFit::Measure(const Crossings & crossings, const PlacedPlane & frame,
                                          const Layout & layout) const
{
  Sums sums = Sums::Zero();
  std::vector<CrossingSample> samples;
  for (const std::size_t index : UsedFrames(layout, 1 - frame.place.sweep))
  {
    const PlacedPlane other = crossings.OfKey(layout[index]);
    const PlacedPlane & first = frame.place.sweep == transversal ? frame : other;
    const PlacedPlane & second = frame.place.sweep == transversal ? other : frame;
    crossings.Sample({ first.place, second.place }, first, second, samples);
    Eigen::ArrayX2f greys = Eigen::ArrayX2f::Constant(crossings.Rows(), 2, NAN);
    std::ranges::for_each(samples, [&](const CrossingSample & at) { greys.row(at.row) << at.first[0], at.second[0]; });
    sums += SumsOf(greys.col(0), greys.col(1), 0);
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
  // A frame with little in it is easily unlike, and one with much in it has a large residual. A misfit has both.
  const double mostResidual = 1.4 * Median(residuals);
  const double leastLikeness = 0.5 * Median(likenessesOfFrames);
  std::erase_if(candidates, [&](std::size_t index)
                { return frames[index].residual <= mostResidual || frames[index].likeness >= leastLikeness; });
  return candidates.empty()
           ? std::nullopt
           : std::optional(std::ranges::max(candidates, {}, [&](std::size_t index) { return frames[index].residual; }));
}

double CrossingFit::Score() const
{
  constexpr double shareOfAgreement = 0.25;
  return std::lerp(MeanScore(), std::atanh(std::clamp(agreement, 0.0, 0.9999)), shareOfAgreement);
}

double CrossingFit::MeanScore() const
{
  return (scores * areasMm2).sum() / (areasMm2.sum() + 1e-12);
}
} // namespace sono
