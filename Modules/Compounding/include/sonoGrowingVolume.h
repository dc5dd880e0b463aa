#pragma once

#include "sonoCompoundingFilter.h"

namespace sono
{
struct GrowingOptions
{
  CompoundingMethod method = CompoundingMethod::PixelNearest; // or PixelLinear
  Vector3 spacingMm = Vector3::Constant(0.5); // of a grid along the world's axes that grows with the frames
  std::optional<Grid> exactly = std::nullopt;
  Combination combination = Combination::Mean;
  std::optional<double> rejectBelow = std::nullopt;
};

/** The volume of frames that come bit by bit. On its grid it is what CompoundingFilter makes of them all, without hole
 * filling. Memory follows the region that is swept. */
class GrowingVolume
{
public:
  explicit GrowingVolume(const GrowingOptions & options);

  /** Adds the posed frames. Throws if the volume would not fit in memory. */
  void Add(const Sweep & piece);

  /** Null while no voxel has a value. */
  Volume::Pointer Snapshot() const;

private:
  using VoxelBox = Eigen::AlignedBox3i;
  void Add(const Sweep & piece, std::span<const std::size_t> frames);
  void Accumulate(const Volume & means, const Volume & weights, const Index3 & first);
  Grid GridOver(const VoxelBox & box) const;

  GrowingOptions m_Options;
  Grid m_Lattice;
  std::map<std::array<int, 3>, std::vector<Eigen::Vector2d>> m_Blocks; // sums and weights
  VoxelBox m_Filled;
};
} // namespace sono
