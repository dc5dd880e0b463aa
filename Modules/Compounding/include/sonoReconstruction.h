#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoHoleFillingFilter.h"

namespace sono
{
struct ReconstructionOptions
{
  CompoundingOptions compounding = {};
  std::vector<FillStage> filling = {}; // a size of 0 is chosen to suit the gaps between the frames
  bool markHoles = false;              // voxels without a value are NaN instead of 0
};

struct Reconstruction
{
  Volume::Pointer volume;
  Volume::Pointer coverage; // if it was asked for
  CompoundingFilter::Summary summary;
};

/** Compounds the sweeps, and then fills the holes in place. */
Reconstruction Reconstruct(
  std::span<const Sweep::Pointer> sweeps, const ReconstructionOptions & options,
  const Progress & progress = [](double) {});

/** The stages of `filling`, each with a size. */
std::vector<FillStage> SizedStages(const std::vector<FillStage> & filling, const Grid & grid, double largestGapMm);
} // namespace sono
