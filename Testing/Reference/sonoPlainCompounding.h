#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoHoleFillingFilter.h"

/** The definitions of the methods, written one pixel or voxel at a time in double precision. */
namespace sono::plain
{
struct Compounded
{
  std::vector<double> values;
  std::vector<double> weights; // 0 where there is no value
};

Compounded CompoundPixels(const Sweep & sweep, const Grid & grid, const CompoundingOptions & options);

/** Nearest frame, linear or distance-weighted, by looking at every frame for every voxel. */
Compounded CompoundVoxels(const Sweep & sweep, const Grid & grid, const CompoundingOptions & options);

std::vector<double> FillHoles(const Compounded & volume, const Grid & grid, std::span<const FillStage> stages);
} // namespace sono::plain
