#include "sonoHoleFillingFilter.h"

#include "sonoError.h"
#include "sonoHoleFillers.h"

namespace sono
{
const Vocabulary<FillMethod> & FillMethodNames()
{
  using enum FillMethod;
  static const Vocabulary<FillMethod> names{
    { "grow", Grow }, { "distance", Distance }, { "gaussian", Gaussian }, { "stick", Stick }
  };
  return names;
}

std::vector<FillStage> FillStage::ForGap(FillMethod method, double gapVoxels)
{
  // Cubes also spread beyond the swept region, and their cost grows fast, so they stay smaller.
  const int gap = static_cast<int>(std::ceil(std::min(gapVoxels, 61.0)));
  const int size = method == FillMethod::Stick ? std::max(5, gap + 3)
                                               : std::clamp((gap + 1) | 1, 3, method == FillMethod::Grow ? 21 : 11);
  std::vector<FillStage> stages;
  for (int edge = method == FillMethod::Stick || method == FillMethod::Grow ? size : 3; edge <= size; edge += 2)
  {
    stages.push_back({ .method = method, .size = edge, .sigma = edge / 4.0 });
  }
  return stages;
}

void FillStage::Check() const
{
  if (method == FillMethod::Stick && (size < 1 || size > longestStick || sticks < 1))
  {
    throw Error("Hole filling by {} sticks of {} voxels: it needs 1 or more, of 1 to {} voxels.", sticks, size,
                longestStick);
  }
  if (method != FillMethod::Stick && (size < 1 || size > largestCube || size % 2 == 0))
  {
    throw Error("Hole filling in a cube of {} voxels: its edge must be odd, from 1 to {}.", size, largestCube);
  }
  RequirePositive(sigma, "The standard deviation of Gaussian hole filling");
}

HoleFillingFilter::HoleFillingFilter()
{
  InPlaceOff();
  AddRequiredInputName("Known");
  AddOptionalInputName("Coverage");
}

void HoleFillingFilter::EnlargeOutputRequestedRegion(itk::DataObject * output)
{
  output->SetRequestedRegionToLargestPossibleRegion();
}

void HoleFillingFilter::GenerateData()
{
  const auto & stages = GetOptions().stages;
  std::ranges::for_each(stages, &FillStage::Check);
  const bool needsCoverage = std::ranges::any_of(stages, &FillStage::weighByCoverage);
  if (needsCoverage && (!GetCoverage() || GetCoverage()->GetBufferedRegion() != GetInput()->GetBufferedRegion()))
  {
    throw Error("Hole filling that weighs by coverage needs the volume's coverage.");
  }
  AllocateOutputs();
  if (!GetRunningInPlace())
  {
    std::ranges::copy(VoxelsOf(*GetInput()), GetOutput()->GetBufferPointer());
  }

  const KnownVoxels known(*GetKnown());
  const FillTarget<float> target{ Grid::Of(*GetOutput()), &known, GetOutput()->GetBufferPointer(),
                                  needsCoverage ? GetCoverage()->GetBufferPointer() : nullptr };
  m_Summary = { FillHoles(target, stages, ProgressOf(*this)) };
}
} // namespace sono
