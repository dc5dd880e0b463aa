#pragma once

#include "sonoSweepFilter.h"
#include "sonoVolume.h"

#include <itkImageSource.h>

namespace sono
{
enum class CompoundingMethod
{
  Auto,         // averages dense frames and interpolates sparse ones, within the swept region
  PixelNearest, // each pixel goes to the voxel that it lies in
  PixelLinear,  // each pixel is shared among the eight voxels around it
  VoxelNearest, // each voxel takes the nearest frame's value
  VoxelLinear,  // each voxel interpolates between the nearest frames on its two sides
  Distance,     // each voxel takes the mean of the frames near it, weighted by inverse distance
  Spline,       // a smoothing spline under tension, fitted to all pixels
  Morph         // Auto, but across a gap structures move and change their size instead of fading
};

/** What the pixel methods make of the pixels that meet in a voxel. */
enum class Combination
{
  Mean,
  Maximum,
  Latest
};

const Vocabulary<CompoundingMethod> & CompoundingMethodNames();
bool IsPixelMethod(CompoundingMethod method);

struct GridOptions
{
  /** By default the pixel size, or coarser if that would give more than about 32 million voxels. */
  std::optional<Vector3> spacingMm = std::nullopt;

  bool alongSweep = false;      // the first sweep's mean columns, rows and normal as axes, instead of the world's
  bool stretchLastAxis = false; // widens its spacing so that the last slice lies at the end of the sweep
  std::optional<Grid> exactly = std::nullopt; // overrides all of the above
};

struct CompoundingOptions
{
  CompoundingMethod method = CompoundingMethod::Auto;
  GridOptions grid = {};
  Combination combination = Combination::Mean;
  std::optional<double> rejectBelow = std::nullopt; // darker pixels do not count

  /** A pixel method's holes inside the swept region get the value that Auto gives them. */
  bool fillSweptRegion = false;

  /** Consecutive frames that are further apart have nothing between them. By default the largest of 6 mm, a tenth of
   * the image's diagonal, and 4 times the steps around them. */
  std::optional<double> bridgeMm = std::nullopt;

  std::optional<double> radiusMm = std::nullopt;    // of Distance; by default as far as the neighbouring frames
  std::optional<double> smoothingMm = std::nullopt; // of Spline; by default a third of a voxel

  /** For Auto and Morph, none or one volume for each sweep, on any grid: the variance of the sweep's error midway
   * between its frames, over that on them. Where sweeps overlap, each then counts by the inverse of its variance. */
  std::vector<Volume::ConstPointer> risks = {};

  bool keepCoverage = false;
  bool mayBeEmpty = false; // otherwise a volume without any value is an error

  /** For sums in progress. A sweep that keeps coming back is read several times rather than take more. It does not
   *  change the result. By default 80 MiB, or 3 bytes a voxel if that is more. */
  std::optional<std::size_t> workingBytes = std::nullopt;
};

/** Builds a volume from one or several posed sweeps. It reads their frames as it goes, so memory follows the volume.
 *  The result does not depend on the number of threads. Voxels without a value are 0. */
class CompoundingFilter : public WithOptions<itk::ImageSource<Volume>, CompoundingOptions>
{
public:
  sonoFilterMacro(CompoundingFilter, ImageSource);

  struct Summary
  {
    std::size_t framesUsed = 0;
    std::size_t knownVoxels = 0;
    std::size_t filledVoxels = 0; // those of the known voxels that fillSweptRegion gave
    double largestBridgedGapMm = 0;
    std::vector<std::string> warnings;
  };

  void SetInput(const Sweep * sweep);
  void AddSweep(const Sweep * sweep);

  /** Which voxels have a value. */
  VoxelMask * GetKnown();

  /** With keepCoverage, how much data each voxel rests on: pixels for the pixel methods and Spline, frames for Auto
   *  (less than 1 between sparse frames), and 1 for the others. */
  Volume * GetCoverage();

  const Summary & GetSummary() const { return m_Summary; }

protected:
  CompoundingFilter();

  void GenerateOutputInformation() override;
  void EnlargeOutputRequestedRegion(itk::DataObject * output) override;
  void GenerateOutputRequestedRegion(itk::DataObject * output) override;
  void GenerateData() override;

private:
  using ProcessObject::SetInput;
  std::vector<const Sweep *> GetSweeps();

  Summary m_Summary;
};
} // namespace sono
