#include "sonoCompoundingFilter.h"

#include "sonoBlockCompounding.h"
#include "sonoError.h"
#include "sonoGridFitting.h"
#include "sonoScan.h"
#include "sonoSplineFit.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
void CheckOptions(const CompoundingOptions & options)
{
  RequirePositive(options.bridgeMm.value_or(1), "The gap to bridge");
  RequirePositive(options.radiusMm.value_or(1), "The radius");
  RequirePositive(options.smoothingMm.value_or(1), "The smoothing");
  if (options.combination != Combination::Mean && !IsPixelMethod(options.method))
  {
    throw Error("Maximum and latest need the method pixel-nearest or pixel-linear, not {}.",
                CompoundingMethodNames().WordFor(options.method));
  }
}

double BytesPerVoxel(const CompoundingOptions & options)
{
  constexpr std::size_t volumeBytes = sizeof(float), maskBytes = 1;
  // The means, the counts, three vectors of the solver, and the region that it works in.
  constexpr std::size_t splineBytes = 5 * volumeBytes + maskBytes;
  const std::size_t coverageBytes = options.keepCoverage ? volumeBytes : 0;
  const bool isSpline = options.method == CompoundingMethod::Spline;
  return static_cast<double>(volumeBytes + maskBytes + workingBytesPerVoxel + coverageBytes +
                             (isSpline ? splineBytes : 0));
}

/** Starts from Auto's volume, which also says where the swept region is. */
void CompoundSpline(const Scan & scan, const CompoundingOptions & options, const BlockOutputs & outputs,
                    CompoundingFilter::Summary & summary, const Progress & progress)
{
  const auto means = MakeVolume(scan.grid);
  const auto measured = MakeVolume<VoxelMask>(scan.grid);
  const Volume::Pointer counts = outputs.coverage ? Volume::Pointer(outputs.coverage) : MakeVolume(scan.grid);
  summary.knownVoxels =
    CompoundBlocks(scan, *MakeAutoEstimator(scan), { outputs.volume, outputs.known }, PartOf(progress, 0, 0.1));
  CompoundBlocks(scan, *MakePixelEstimator(scan, false, Combination::Mean), { means, measured, counts },
                 PartOf(progress, 0.1, 0.2));

  const auto & first = scan.paths.front();
  const SplineOptions spline{ .smoothingMm = options.smoothingMm.value_or(scan.grid.spacingMm.minCoeff() / 3),
                              .tensionMm = std::max(4 * scan.grid.spacingMm.minCoeff(), Median(first.gapsMm) / 2),
                              .pixelAreaMm2 = PixelSizeMm(first.PoseAt(0)).prod() };
  if (!FitSpline(*outputs.volume, *outputs.known, *means, *counts, spline, PartOf(progress, 0.2, 1)))
  {
    summary.warnings.emplace_back("The spline had not settled when its iterations ran out. Across wide gaps it is "
                                  "partly still the result of auto; larger voxels settle sooner.");
  }
}
} // namespace

const Vocabulary<CompoundingMethod> & CompoundingMethodNames()
{
  using enum CompoundingMethod;
  static const Vocabulary<CompoundingMethod> names{ { "auto", Auto },
                                                    { "pixel-nearest", PixelNearest },
                                                    { "pixel-linear", PixelLinear },
                                                    { "voxel-nearest", VoxelNearest },
                                                    { "voxel-linear", VoxelLinear },
                                                    { "distance", Distance },
                                                    { "spline", Spline },
                                                    { "morph", Morph } };
  return names;
}

bool IsPixelMethod(CompoundingMethod method)
{
  return method == CompoundingMethod::PixelNearest || method == CompoundingMethod::PixelLinear;
}

CompoundingFilter::CompoundingFilter()
{
  SetNumberOfRequiredInputs(1);
  SetNumberOfRequiredOutputs(3);
  SetNthOutput(1, VoxelMask::New());
  SetNthOutput(2, Volume::New());
}

void CompoundingFilter::SetInput(const Sweep * sweep)
{
  SetNthInput(0, const_cast<Sweep *>(sweep));
}

void CompoundingFilter::AddSweep(const Sweep * sweep)
{
  AddInput(const_cast<Sweep *>(sweep));
}

VoxelMask * CompoundingFilter::GetKnown()
{
  return static_cast<VoxelMask *>(ProcessObject::GetOutput(1));
}

Volume * CompoundingFilter::GetCoverage()
{
  return GetOutput(2);
}

std::vector<const Sweep *> CompoundingFilter::GetSweeps()
{
  std::vector<const Sweep *> sweeps;
  for (const auto & input : GetIndexedInputs())
  {
    input->Update(); // the grid follows from the poses, so they are needed before ITK would ask for them
    sweeps.push_back(static_cast<const Sweep *>(input.GetPointer()));
    sweeps.back()->RequirePosedFrames();
  }
  return sweeps;
}

void CompoundingFilter::GenerateOutputInformation()
{
  CheckOptions(GetOptions());
  const auto grid = FitGrid(GetSweeps(), GetOptions().grid, BytesPerVoxel(GetOptions()));
  grid.Describe(*GetOutput());
  grid.Describe(*GetKnown());
  grid.Describe(*GetCoverage());
}

void CompoundingFilter::EnlargeOutputRequestedRegion(itk::DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

void CompoundingFilter::GenerateOutputRequestedRegion(itk::DataObject *)
{
  std::ranges::for_each(GetOutputs(), &itk::DataObject::SetRequestedRegionToLargestPossibleRegion);
}

void CompoundingFilter::GenerateData()
{
  const auto & options = GetOptions();
  m_Summary = {};
  const Scan scan = ScanOf(GetSweeps(), Grid::Of(*GetOutput()), options);
  const bool filling = options.fillSweptRegion && IsPixelMethod(options.method);
  m_Summary = SummaryOfPaths(scan, filling || !IsPixelMethod(options.method));

  const BlockOutputs outputs{ GetOutput(), GetKnown(), options.keepCoverage ? GetCoverage() : nullptr };
  AllocateZeros(*outputs.volume);
  AllocateZeros(*outputs.known);
  if (outputs.coverage)
  {
    AllocateZeros(*outputs.coverage);
  }

  const auto progress = ProgressOf(*this);
  if (options.method == CompoundingMethod::Spline)
  {
    CompoundSpline(scan, options, outputs, m_Summary, progress);
  }
  else
  {
    m_Summary.knownVoxels =
      CompoundBlocks(scan, *MakeEstimator(scan, options), outputs, PartOf(progress, 0, filling ? 0.5 : 1));
  }
  if (filling)
  {
    m_Summary.filledVoxels =
      CompoundBlocks(scan, *MakeAutoEstimator(scan), { outputs.volume, outputs.known }, PartOf(progress, 0.5, 1));
    m_Summary.knownVoxels += m_Summary.filledVoxels;
  }
  RequireKnownVoxels(scan, options, m_Summary.knownVoxels);
}
} // namespace sono
