#pragma once

#include "sonoFineBytes.h"
#include "sonoHoleFillingFilter.h"

namespace sono
{
constexpr int longestStick = 255;
constexpr int largestCube = KnownVoxels::runLength - 1;

/** A Voxel is a float or a FineByte. */
template <typename Voxel>
struct FillTarget
{
  Grid grid;
  const KnownVoxels * known;
  Voxel * values;
  const float * coverage;
};

/** Takes the start of a run of voxels and its holes, fills those that it can, and returns them. */
using HoleFiller = std::function<KnownVoxels::Bits(const Index3 &, KnownVoxels::Bits)>;

template <typename Voxel>
HoleFiller MakeStickFiller(const FillTarget<Voxel> & target, const FillStage & stage);
template <typename Voxel>
HoleFiller MakeCubeFiller(const FillTarget<Voxel> & target, const FillStage & stage);

/** Tries the stages in order on each hole, and returns how many are filled. */
template <typename Voxel>
std::size_t FillHoles(const FillTarget<Voxel> & target, const std::vector<FillStage> & stages,
                      const Progress & progress);
} // namespace sono
