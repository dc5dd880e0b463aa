#include "sonoLeaveOneOut.h"

#include "sonoError.h"
#include "sonoVolumeTools.h"

#include <numeric>

namespace sono
{
namespace
{
/** The part of the grid around a frame and its neighbours, with room for filling and smoothing to act as in the whole.
 */
std::optional<Grid> GridAround(const Sweep & sweep, std::span<const std::size_t> frames, const Grid & whole,
                               int marginVoxels)
{
  Box box;
  const Pose toIndex = whole.IndexToWorld().inverse();
  for (const std::size_t index : frames)
  {
    for (const auto & corner : sweep.mask.bounds.Corners())
    {
      box.extend(toIndex * (*sweep.frames[index].imageToWorld * corner));
    }
  }
  const Eigen::Array3d size = whole.size.cast<double>();
  const Index3 first = (box.min().array() - marginVoxels).max(0).min(size).cast<int>();
  const Index3 end = (box.max().array() + marginVoxels + 2).max(0).min(size).cast<int>();
  return (end > first).all() ? std::optional(Grid{ end - first, whole.spacingMm,
                                                   whole.IndexToWorld() * first.cast<double>().matrix(), whole.axes })
                             : std::nullopt;
}

/** The squared error, the pixels that were predicted, and all that count. */
Vector3 ReadBack(const Sweep & sweep, std::size_t index, const Volume * volume, std::optional<double> rejectBelow)
{
  const Plane frame = sweep.pixels->ReadGrey(index);
  const auto sampler = volume ? std::optional<VolumeSampler>(*volume) : std::nullopt;
  std::vector<Vector3> rows(frame.rows, Vector3::Zero());
  ParallelFor(rows.size(),
              [&](std::size_t which)
              {
                const int row = static_cast<int>(which);
                for (int column = 0; column < frame.columns; ++column)
                {
                  if (sweep.mask.Contains(column, row) && frame(column, row) >= rejectBelow.value_or(-HUGE_VAL))
                  {
                    const double error =
                      (sampler ? sampler->At(*sweep.frames[index].imageToWorld * Vector3(column, row, 0)) : NAN) -
                      frame(column, row);
                    rows[row] += std::isfinite(error) ? Vector3(error * error, 1, 1) : Vector3(0, 0, 1);
                  }
                }
              });
  return std::accumulate(rows.begin(), rows.end(), Vector3::Zero().eval());
}
} // namespace

LeaveOneOut MeasureLeaveOneOut(const Sweep & sweep, const LeaveOneOutOptions & options, const Progress & progress)
{
  sweep.RequirePosedFrames(3);
  const auto whole = CompoundingFilter::New();
  whole->SetInput(&sweep);
  whole->SetOptions(options.reconstruction.compounding);
  whole->UpdateOutputInformation();
  const Grid grid = Grid::Of(*whole->GetOutput());

  auto reconstruction = options.reconstruction;
  reconstruction.markHoles = reconstruction.compounding.mayBeEmpty = true;
  int marginVoxels = 8;
  std::ranges::for_each(reconstruction.filling,
                        [&](const FillStage & stage) { marginVoxels = std::max(marginVoxels, stage.size); });

  const auto posed = sweep.PosedFrames();
  const std::size_t count = std::min(options.frames, posed.size() - 2);
  LeaveOneOut result{ .trials = {}, .spacingMm = grid.spacingMm };
  Vector3 all = Vector3::Zero();
  for (std::size_t trial = 0; trial < count; ++trial)
  {
    const std::size_t position = 1 + (2 * trial + 1) * (posed.size() - 2) / (2 * count);
    const auto without = sweep.Copy();
    without->frames[posed[position]].LeaveOut(FrameStatus::Skipped, "it is being predicted");
    reconstruction.compounding.grid.exactly =
      GridAround(sweep, std::span(posed).subspan(position - 1, 3), grid, marginVoxels);
    const auto volume =
      reconstruction.compounding.grid.exactly ? Reconstruct({ &without, 1 }, reconstruction).volume : nullptr;

    const Vector3 sums = ReadBack(sweep, posed[position], volume, reconstruction.compounding.rejectBelow);
    result.trials.push_back({ posed[position], sums[1] > 0 ? std::optional(std::sqrt(sums[0] / sums[1])) : std::nullopt,
                              1 - sums[1] / std::max(sums[2], 1.0) });
    all += sums;
    progress(static_cast<double>(trial + 1) / static_cast<double>(count));
  }
  if (all[1] == 0)
  {
    throw Error("{}: this method gives no value where the frames that were left out lie. Let it fill holes, or use "
                "larger voxels.",
                sweep.name);
  }
  result.rms = std::sqrt(all[0] / all[1]);
  result.unpredictedShare = 1 - all[1] / all[2];
  return result;
}
} // namespace sono
