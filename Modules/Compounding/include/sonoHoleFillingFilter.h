#pragma once

#include "sonoSweepFilter.h"
#include "sonoVolume.h"

#include <itkInPlaceImageFilter.h>

namespace sono
{
enum class FillMethod
{
  Grow,     // the mean of the smallest cube around the hole that has known voxels
  Distance, // the mean of a cube, weighted by inverse distance
  Gaussian, // the mean of a cube, weighted by a Gaussian
  Stick     // linear along the shortest of the 13 lattice lines that have a known voxel on both sides
};

const Vocabulary<FillMethod> & FillMethodNames();

/** Sizes are in voxels. */
struct FillStage
{
  FillMethod method = FillMethod::Stick;
  int size = 9;                 // the cube's edge, which is odd; or the longest stick, with both its ends
  double leastKnownShare = 0;   // more than this share of the cube must be known
  double sigma = 1;             // Gaussian
  bool weighByCoverage = false; // Gaussian
  int sticks = 1;               // how many of the shortest are averaged; those that tie all count

  /** Stages that close gaps of up to that many voxels, each hole from as near as it can. */
  static std::vector<FillStage> ForGap(FillMethod method, double gapVoxels);

  /** Throws if a value is out of range. */
  void Check() const;
};

struct HoleFillingOptions
{
  std::vector<FillStage> stages = {}; // for each hole, the first that succeeds counts
};

/** Estimates voxels that no frame touched from the measured voxels around them.
 *  Reads measured voxels only, so the result does not depend on the order of work. */
class HoleFillingFilter : public WithOptions<itk::InPlaceImageFilter<Volume>, HoleFillingOptions>
{
public:
  sonoFilterMacro(HoleFillingFilter, InPlaceImageFilter);

  struct Summary
  {
    std::size_t filledVoxels = 0;
  };

  itkSetInputMacro(Known, VoxelMask);
  itkGetInputMacro(Known, VoxelMask);

  /** Needed only by a stage that weighs by coverage. */
  itkSetInputMacro(Coverage, Volume);
  itkGetInputMacro(Coverage, Volume);

  const Summary & GetSummary() const { return m_Summary; }

protected:
  HoleFillingFilter();

  void EnlargeOutputRequestedRegion(itk::DataObject * output) override;
  void GenerateData() override;

private:
  Summary m_Summary;
};
} // namespace sono
