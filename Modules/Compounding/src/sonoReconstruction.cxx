#include "sonoReconstruction.h"

namespace sono
{
Reconstruction Reconstruct(std::span<const Sweep::Pointer> sweeps, const ReconstructionOptions & options,
                           const Progress & progress)
{
  auto compounding = options.compounding;
  compounding.keepCoverage =
    compounding.keepCoverage || std::ranges::any_of(options.filling, &FillStage::weighByCoverage);
  const auto compounder = CompoundingFilter::New();
  compounder->SetOptions(compounding);
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { compounder->AddSweep(sweep); });
  const double share = options.filling.empty() ? 1 : 0.8;
  UpdateWithProgress(*compounder, PartOf(progress, 0, share));

  Reconstruction result{ compounder->GetOutput(), compounding.keepCoverage ? compounder->GetCoverage() : nullptr,
                         compounder->GetSummary() };
  if (options.markHoles)
  {
    std::ranges::transform(VoxelsOf(*result.volume), VoxelsOf(*compounder->GetKnown()),
                           result.volume->GetBufferPointer(),
                           [](float value, std::uint8_t known) { return known > 0 ? value : NAN; });
  }
  if (options.filling.empty())
  {
    return result;
  }

  const auto filler = HoleFillingFilter::New();
  filler->SetOptions({ SizedStages(options.filling, Grid::Of(*result.volume), result.summary.largestBridgedGapMm) });
  filler->SetInput(result.volume);
  filler->SetKnown(compounder->GetKnown());
  filler->SetCoverage(result.coverage);
  filler->InPlaceOn();
  UpdateWithProgress(*filler, PartOf(progress, share, 1));
  result.volume = filler->GetOutput();
  result.summary.filledVoxels += filler->GetSummary().filledVoxels;
  result.summary.knownVoxels += filler->GetSummary().filledVoxels;
  return result;
}

std::vector<FillStage> SizedStages(const std::vector<FillStage> & filling, const Grid & grid, double largestGapMm)
{
  const double gapVoxels = largestGapMm / grid.spacingMm.minCoeff();
  std::vector<FillStage> stages;
  for (const FillStage & stage : filling)
  {
    std::ranges::copy(stage.size > 0 ? std::vector{ stage } : FillStage::ForGap(stage.method, gapVoxels),
                      std::back_inserter(stages));
  }
  return stages;
}
} // namespace sono
