#pragma once

#include "sonoHoleFillingFilter.h"
#include "sonoKnownVoxels.h"

namespace sono
{
constexpr int longestStick = 255;
constexpr int largestCube = KnownVoxels::runLength - 1;

struct FillTarget
{
  Grid grid;
  const KnownVoxels * known;
  float * values;
  const float * coverage;
};

/** Takes the start of a run of voxels and its holes, fills those that it can, and returns them. */
using HoleFiller = std::function<KnownVoxels::Bits(const Index3 &, KnownVoxels::Bits)>;

HoleFiller MakeStickFiller(const FillTarget & target, const FillStage & stage);
HoleFiller MakeCubeFiller(const FillTarget & target, const FillStage & stage);
} // namespace sono
