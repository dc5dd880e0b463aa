#include "sonoStoredCompounding.h"

#include "sonoBlockCompounding.h"
#include "sonoError.h"
#include "sonoGridFitting.h"
#include "sonoHoleFillers.h"
#include "sonoScan.h"

namespace sono
{
namespace
{
bool NeedsFloats(std::span<const Sweep::Pointer> sweeps, const ReconstructionOptions & options, PixelType type)
{
  const auto & compounding = options.compounding;
  const bool isPixelMethod = IsPixelMethod(compounding.method);
  const auto hasBytes = [](const Sweep * sweep) { return sweep->Format().type == PixelType::UInt8; };
  const bool canFillBytes = isPixelMethod && type == PixelType::UInt8 && std::ranges::all_of(sweeps, hasBytes) &&
                            std::ranges::none_of(options.filling, &FillStage::weighByCoverage);
  return compounding.keepCoverage || options.markHoles || compounding.method == CompoundingMethod::Spline ||
         (isPixelMethod && compounding.fillSweptRegion) || !(options.filling.empty() || canFillBytes);
}

/** The filter's own, so that both ways check the options alike and give the same grid. */
Grid CheckedGridOf(std::span<const Sweep::Pointer> sweeps, const CompoundingOptions & options)
{
  const auto filter = CompoundingFilter::New();
  filter->SetOptions(options);
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { filter->AddSweep(sweep); });
  filter->UpdateOutputInformation();
  return Grid::Of(*filter->GetOutput());
}

/** Returns how many voxels are known. */
std::size_t CompoundInto(const BlockOutputs & outputs, const Scan & scan, const CompoundingOptions & options,
                         const Progress & progress)
{
  const std::size_t knownVoxels = CompoundBlocks(scan, *MakeEstimator(scan, options), outputs, progress);
  RequireKnownVoxels(scan, options, knownVoxels);
  return knownVoxels;
}
} // namespace

StoredVolume CompoundStored(const std::vector<const Sweep *> & sweeps, const CompoundingOptions & options,
                            PixelType type, const Progress & progress)
{
  if (options.method != CompoundingMethod::Auto && options.method != CompoundingMethod::Morph)
  {
    throw Error("Only the methods auto and morph can store a volume as they go.");
  }
  const auto bytesPerVoxel = static_cast<double>(BytesOf(type) + workingBytesPerVoxel);
  const Scan scan = ScanOf(sweeps, FitGrid(sweeps, options.grid, bytesPerVoxel), options);
  StoredVolume volume(scan.grid, type);
  CompoundInto({ .stored = &volume }, scan, options, progress);
  return volume;
}

std::optional<StoredReconstruction> ReconstructStored(std::span<const Sweep::Pointer> sweeps,
                                                      const ReconstructionOptions & options, PixelType type,
                                                      const Progress & progress)
{
  if (NeedsFloats(sweeps, options, type))
  {
    return std::nullopt;
  }
  const auto & compounding = options.compounding;
  const Scan scan = ScanOf({ sweeps.begin(), sweeps.end() }, CheckedGridOf(sweeps, compounding), compounding);
  auto summary = SummaryOfPaths(scan, !IsPixelMethod(compounding.method));
  if (options.filling.empty())
  {
    StoredVolume volume(scan.grid, type);
    summary.knownVoxels = CompoundInto({ .stored = &volume }, scan, compounding, progress);
    return StoredReconstruction{ std::move(volume), summary };
  }

  constexpr double compoundingShare = 0.8;
  const auto stages = SizedStages(options.filling, scan.grid, summary.largestBridgedGapMm);
  std::ranges::for_each(stages, &FillStage::Check);
  FineByteVolume volume(scan.grid);
  summary.knownVoxels = CompoundInto({ .fine = &volume }, scan, compounding, PartOf(progress, 0, compoundingShare));
  summary.filledVoxels = FillHoles(FillTarget<FineByte>{ scan.grid, &volume.Known(), volume.Values(), nullptr }, stages,
                                   PartOf(progress, compoundingShare, 1));
  summary.knownVoxels += summary.filledVoxels;
  return StoredReconstruction{ volume.Rounded(), summary };
}
} // namespace sono
