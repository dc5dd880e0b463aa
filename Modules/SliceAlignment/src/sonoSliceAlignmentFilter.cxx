#include "sonoSliceAlignment.h"

#include "sonoError.h"
#include "sonoSliceMatch.h"
#include "sonoStatistics.h"

#include <Eigen/SparseCholesky>

namespace sono
{
namespace
{
constexpr double leastCorrelation = 0.3;
constexpr std::size_t longestLink = 8;

struct Link
{
  std::size_t from;
  std::size_t to;
  SlicePyramid::Match match;
};

/** Matches each frame to some before it. Only the last few frames' pyramids are kept at a time. */
std::vector<Link> MatchFrames(const ReducedFrames & frames, std::size_t levels, const Progress & progress)
{
  constexpr std::size_t framesAtOnce = 32;
  std::vector<SlicePyramid> pyramids(frames.Count());
  std::vector<Eigen::Isometry2d> chain(frames.Count(), Eigen::Isometry2d::Identity()); // to the first frame
  std::vector<Link> links;
  for (std::size_t first = 0; first < frames.Count(); first += framesAtOnce)
  {
    const std::size_t count = std::min(framesAtOnce, frames.Count() - first);
    ParallelFor(count, [&](std::size_t i) { pyramids[first + i] = { frames, first + i, levels }; });
    for (std::size_t span = 1; span <= longestLink; span *= 2)
    {
      const std::size_t start = links.size();
      for (std::size_t from = std::max(first, span); from < first + count; ++from)
      {
        links.push_back({ from, from - span, {} });
      }
      // Searching two back as well steps over a frame that matches nothing.
      ParallelFor(links.size() - start,
                  [&](std::size_t i)
                  {
                    auto & [from, to, match] = links[start + i];
                    match = span <= 2 ? pyramids[from].Search(pyramids[to])
                                      : pyramids[from].Refine(pyramids[to], chain[to].inverse() * chain[from]);
                  });
      for (const Link & link : std::span(links).subspan(start, span == 1 ? links.size() - start : 0))
      {
        chain[link.from] =
          link.match.correlation > leastCorrelation ? chain[link.to] * link.match.toOther : chain[link.to];
      }
    }
    std::fill_n(pyramids.begin(), first + count - std::min(first + count, longestLink), SlicePyramid());
    progress(static_cast<double>(first + count) / static_cast<double>(frames.Count()));
  }
  return links;
}

/** The values, 0 at the middle frame, whose differences along the links are closest to those given. */
Eigen::MatrixXd FitDifferences(std::size_t count, const std::vector<Link> & links, const Eigen::VectorXd & weights,
                               const Eigen::MatrixXd & differences)
{
  Eigen::SparseMatrix<double> incidence(std::ssize(links), static_cast<Eigen::Index>(count));
  std::vector<Eigen::Triplet<double>> entries;
  for (int i = 0; i < std::ssize(links); ++i)
  {
    entries.insert(entries.end(),
                   { { i, static_cast<int>(links[i].from), 1 }, { i, static_cast<int>(links[i].to), -1 } });
  }
  incidence.setFromTriplets(entries.begin(), entries.end());
  Eigen::SparseMatrix<double> normal = incidence.transpose() * weights.asDiagonal() * incidence;
  const auto middle = static_cast<Eigen::Index>((count - 1) / 2);
  normal.coeffRef(middle, middle) += 1;
  return Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(normal).solve(incidence.transpose() * weights.asDiagonal() *
                                                                          differences);
}

double AngleOf(const Eigen::Isometry2d & move)
{
  return Eigen::Rotation2Dd(move.linear()).smallestAngle();
}
} // namespace

std::vector<SliceAlignment> AlignSlices(const ReducedFrames & frames, std::size_t levels, const Progress & progress)
{
  std::vector<SliceAlignment> alignments(frames.Count());
  const auto links = MatchFrames(frames, levels, progress);
  if (links.empty())
  {
    return alignments;
  }
  const auto count = std::ssize(links);
  Eigen::VectorXd trust(count);
  for (int i = 0; i < count; ++i)
  {
    const double correlation = links[i].match.correlation;
    trust[i] = correlation > leastCorrelation
                 ? std::pow(correlation * correlation / (1.01 - correlation * correlation), 2)
                 : 1e-6;
    for (const std::size_t frame : { links[i].from, links[i].to })
    {
      alignments[frame].correlation =
        std::max(alignments[frame].correlation, links[i].from - links[i].to <= 2 ? correlation : 0);
    }
  }

  // Turns first, and then the places of the frames' centres. Links that disagree with the rest lose their weight.
  const Vector2 centre(0, frames.sizeMm.y() / 2);
  Eigen::VectorXd weights = trust;
  for (int round = 0; round < 6; ++round)
  {
    const Eigen::VectorXd angles = FitDifferences(
      frames.Count(), links, weights,
      Eigen::VectorXd::NullaryExpr(count, [&](Eigen::Index i) { return AngleOf(links[i].match.toOther); }));
    Eigen::MatrixXd steps(count, 2);
    for (int i = 0; i < count; ++i)
    {
      steps.row(i) = Eigen::Rotation2Dd(angles[links[i].to]) * (links[i].match.toOther * centre - centre);
    }
    const Eigen::MatrixXd places = FitDifferences(frames.Count(), links, weights, steps);
    for (Eigen::Index i = 0; i < angles.size(); ++i)
    {
      alignments[i].localToCommon = Eigen::Translation2d(centre + places.row(i).transpose()) *
                                    Eigen::Rotation2Dd(angles[i]) * Eigen::Translation2d(-centre);
    }
    std::vector<double> missesMm;
    for (const auto & [from, to, match] : links)
    {
      const Eigen::Isometry2d miss =
        alignments[from].localToCommon.inverse() * alignments[to].localToCommon * match.toOther;
      missesMm.push_back(std::hypot((miss * centre - centre).norm(), AngleOf(miss) * frames.sizeMm.norm() / 4));
    }
    const double usualMm = std::max(Median(missesMm), 0.1 * frames.pixelMm.mean());
    weights = trust.array() / (1 + (Eigen::ArrayXd::Map(missesMm.data(), count) / usualMm).square()) + 1e-9;
  }
  return alignments;
}

Pose InSpace(const Eigen::Isometry2d & move)
{
  return Rigid({ 0, 0, AngleOf(move) }, { move.translation().x(), move.translation().y(), 0 });
}

void SliceAlignmentFilter::Change(Sweep & sweep)
{
  const auto & options = GetOptions();
  RequirePositive(options.stepMm, "The step between frames");
  sweep.RequirePictures();
  if (sweep.UsableFrames().size() < 2)
  {
    throw Error("{} has {} usable frames; aligning needs at least 2.", sweep.name, sweep.UsableFrames().size());
  }
  const ReducedFrames frames(sweep, options.pixelSizeMm,
                             options.pixelSizeMm.mean() *
                               std::sqrt(sweep.mask.bounds.columns * sweep.mask.bounds.rows) / 150);
  const auto alignments = AlignSlices(frames, 3, ProgressOf(*this));
  m_Alignments.clear();
  for (std::size_t position = 0; position < frames.Count(); ++position)
  {
    const std::size_t number = frames.numbers[position];
    Frame & frame = sweep.frames[number];
    m_Alignments[number] = alignments[position];
    frame.imageToWorld = Eigen::Translation3d(0, 0, options.stepMm * static_cast<double>(number)) *
                         InSpace(alignments[position].localToCommon) * frames.imageToLocal;
    if (alignments[position].correlation <= leastCorrelation)
    {
      frame.LeaveOut(FrameStatus::NoPose, "it matches none of its neighbours");
    }
  }
  sweep.RequirePosedFrames(2);
}
} // namespace sono
