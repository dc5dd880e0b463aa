#include "sonoFusionFilter.h"

#include "sonoStoredCompounding.h"
#include "sonoStoredFusion.h"
#include "sonoSweepBlending.h"
#include "sonoSweepVolume.h"

namespace sono
{
namespace
{
constexpr double progressOfRisks = 0.2; // about their share of the time
} // namespace

FusionFilter::FusionFilter()
{
  SetNumberOfRequiredInputs(2);
}

void FusionFilter::SetPosing(OrthogonalPosingFilter * posing)
{
  m_Posing = posing;
  SetTransversal(posing->GetTransversalOutput());
  SetLongitudinal(posing->GetLongitudinalOutput());
}

std::array<const Sweep *, 2> FusionFilter::GetSweeps()
{
  const auto sweepAt = [&](int which)
  {
    GetInput(which)->Update();
    const auto * sweep = static_cast<const Sweep *>(GetInput(which));
    sweep->RequirePosedFrames(2);
    return sweep;
  };
  return { sweepAt(0), sweepAt(1) };
}

GridOptions FusionFilter::GetGridOptions()
{
  GridOptions grid = GetOptions().grid;
  // A pixel size that is read from a rotated pose has rounding errors, which would show in the volume's header.
  const double pixelMm = std::round(1e9 * GetSweeps()[0]->PosedPixelSizeMm().minCoeff()) / 1e9;
  grid.spacingMm = grid.spacingMm.value_or(Vector3::Constant(pixelMm));
  return grid;
}

CompoundingOptions FusionFilter::GetBlendingByError()
{
  const auto sweeps = GetSweeps(); // updates the posing
  return { .method = CompoundingMethod::Morph,
           .grid = GetGridOptions(),
           .bridgeMm = anyGapMm,
           .risks = MeasureRisks(sweeps, m_Posing ? m_Posing->GetSummary().agreement : GetOptions().agreement) };
}

CompoundingFilter::Pointer FusionFilter::MakeCompounder(const CompoundingOptions & options)
{
  auto compounder = CompoundingFilter::New();
  std::ranges::for_each(GetSweeps(), [&](const Sweep * sweep) { compounder->AddSweep(sweep->Copy()); });
  compounder->SetOptions(options);
  return compounder;
}

StoredVolume FuseStored(FusionFilter & filter, PixelType type, const Progress & progress)
{
  if (filter.GetOptions().blend == Blend::ByError)
  {
    const auto sweeps = filter.GetSweeps();
    return CompoundStored({ sweeps.begin(), sweeps.end() }, filter.GetBlendingByError(), type,
                          PartOf(progress, progressOfRisks, 1));
  }
  UpdateWithProgress(filter, progress);
  StoredVolume stored(Grid::Of(*filter.GetOutput()), type);
  stored.Store(0, VoxelsOf(*filter.GetOutput()));
  return stored;
}

void FusionFilter::GenerateOutputInformation()
{
  const auto compounder = MakeCompounder({ .grid = GetGridOptions() });
  compounder->UpdateOutputInformation();
  GetOutput()->CopyInformation(compounder->GetOutput());
}

void FusionFilter::EnlargeOutputRequestedRegion(itk::DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

void FusionFilter::GenerateData()
{
  const auto progress = ProgressOf(*this);
  if (GetOptions().blend == Blend::ByDistance)
  {
    AllocateZeros(*GetOutput());
    BlendByDistance(GetSweeps(), *GetOutput(), progress);
    return;
  }
  const auto compounder = MakeCompounder(GetBlendingByError());
  UpdateWithProgress(*compounder, PartOf(progress, progressOfRisks, 1));
  GraftOutput(compounder->GetOutput());
}
} // namespace sono
