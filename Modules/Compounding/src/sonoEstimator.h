#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoLoadedFrame.h"
#include "sonoProbePath.h"

namespace sono
{
/** Linear reading takes the voxels within 1 along each axis. A hair less, since one at just that distance has no
 * weight. */
constexpr double readingReach = 0.999;

/** What is compounded, and into what. */
struct Scan
{
  std::vector<ProbePath> paths = {};
  Grid grid;
  std::optional<double> rejectBelow;
  std::size_t workingBytes = 0;

  /** How thick a voxel is across a plane. */
  double ThicknessMm(const Pose & imageToWorld) const
  {
    return (grid.IndexToWorld().linear().transpose() * NormalOf(imageToWorld)).norm();
  }

  /** How far from a plane the voxels lie that are needed to read the volume linearly on it. */
  double ReadingReachMm(const Pose & imageToWorld) const
  {
    return readingReach * (grid.IndexToWorld().linear().transpose() * NormalOf(imageToWorld)).lpNorm<1>();
  }
};

/** A piece of work: the space between two frames of a path, or around one if both are the same. */
struct Step
{
  std::size_t path = 0;
  std::size_t first = 0; // positions on the path
  std::size_t second = 0;
  double belowMm = 0; // how far beyond the frames it reaches, against their normal
  double aboveMm = 0; // and along it
  bool isRim = false; // it only gives a value to voxels that no other step reaches
};

struct LoadedStep
{
  Step step;
  std::shared_ptr<const LoadedFrame> first;
  std::shared_ptr<const LoadedFrame> second;
};

/** Some consecutive steps, ready to be added to any block by any thread. */
class Batch
{
public:
  virtual ~Batch() = default;
  virtual void AddTo(const Block & block, std::span<const std::size_t> steps) const = 0;
};

/** One way to get voxel values from frames. */
class Estimator
{
public:
  virtual ~Estimator() = default;

  /** In the order of the frames. */
  virtual std::vector<Step> Steps() const = 0;

  virtual std::unique_ptr<Batch> Prepare(std::vector<LoadedStep> steps) const = 0;

  /** The room that a block's sums take. */
  virtual std::size_t TalliesPerBlock() const { return paddedVoxels; }

  /** For the row of a block that starts at the TallyIndex `first`. */
  virtual void FinishRow(const Block & block, int first, Estimates & estimates) const = 0;
};

std::unique_ptr<Estimator> MakePixelEstimator(const Scan & scan, bool linear, Combination combination);
std::unique_ptr<Estimator> MakeVoxelEstimator(const Scan & scan, CompoundingMethod method,
                                              std::optional<double> radiusMm);
std::unique_ptr<Estimator> MakeAutoEstimator(const Scan & scan, bool morph = false,
                                             std::span<const Volume::ConstPointer> risks = {});
} // namespace sono
