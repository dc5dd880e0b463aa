#include "sonoScan.h"

#include "sonoError.h"
#include "sonoFrameList.h"
#include "sonoText.h"

namespace sono
{
namespace
{
void NoteGaps(const ProbePath & path, bool interpolating, CompoundingFilter::Summary & summary)
{
  std::vector<std::size_t> framesBeforeGaps;
  double widestMm = 0;
  for (std::size_t link = 0; link < path.gapsMm.size(); ++link)
  {
    if (path.bridged[link])
    {
      summary.largestBridgedGapMm = std::max(summary.largestBridgedGapMm, path.gapsMm[link]);
    }
    else
    {
      framesBeforeGaps.push_back(path.frames[link]);
      widestMm = std::max(widestMm, path.stepsMm[link]);
    }
  }
  if (interpolating && !framesBeforeGaps.empty())
  {
    summary.warnings.push_back(fmt::format("{}: the probe jumps by up to {:.1f} mm, or turns by over {} degrees, after "
                                           "{}. Nothing is interpolated there; `bridgeMm` sets the distance.",
                                           path.sweep->name, widestMm, largestBridgedTurnDeg,
                                           DescribeFrames(framesBeforeGaps)));
  }
}
} // namespace

Scan ScanOf(const std::vector<const Sweep *> & sweeps, const Grid & grid, const CompoundingOptions & options)
{
  if (!options.risks.empty() && options.risks.size() != sweeps.size())
  {
    throw Error("There are {} volumes of risk for {} sweeps.", options.risks.size(), sweeps.size());
  }
  Scan scan{ .grid = grid, .rejectBelow = options.rejectBelow };
  constexpr std::size_t leastWorkingBytes = std::size_t{ 80 }
                                            << 20; // some 300 blocks, so that a small volume takes one pass
  scan.workingBytes = options.workingBytes.value_or(std::max(leastWorkingBytes, workingBytesPerVoxel * grid.Voxels()));
  for (const Sweep * sweep : sweeps)
  {
    scan.paths.push_back(TraceProbePath(*sweep, options.bridgeMm));
  }
  return scan;
}

std::unique_ptr<Estimator> MakeEstimator(const Scan & scan, const CompoundingOptions & options)
{
  using enum CompoundingMethod;
  switch (options.method)
  {
    case PixelNearest:
    case PixelLinear:
      return MakePixelEstimator(scan, options.method == PixelLinear, options.combination);
    case VoxelNearest:
    case VoxelLinear:
    case Distance:
      return MakeVoxelEstimator(scan, options.method, options.radiusMm);
    case Auto:
    case Spline:
    case Morph:
      break;
  }
  return MakeAutoEstimator(scan, options.method == Morph, options.risks);
}

CompoundingFilter::Summary SummaryOfPaths(const Scan & scan, bool interpolating)
{
  CompoundingFilter::Summary summary;
  for (const ProbePath & path : scan.paths)
  {
    summary.framesUsed += path.frames.size();
    NoteGaps(path, interpolating, summary);
  }
  return summary;
}

void RequireKnownVoxels(const Scan & scan, const CompoundingOptions & options, std::size_t knownVoxels)
{
  for (const auto & path : scan.paths)
  {
    path.sweep->pixels->Verify();
  }
  if (knownVoxels == 0 && !options.mayBeEmpty)
  {
    throw Error("The volume would be empty: {}.",
                options.grid.exactly ? "no frame reaches the given grid. Are both in the same coordinates?"
                                     : "every pixel is rejected or masked");
  }
}
} // namespace sono
