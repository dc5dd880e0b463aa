#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoTesting.h"

#include <hwy/targets.h>

namespace sono
{
struct Built
{
  Grid grid;
  std::vector<float> values;
  std::vector<float> coverage;
  std::vector<std::uint8_t> known;
  CompoundingFilter::Summary summary;

  std::size_t At(const Vector3 & point) const
  {
    return grid.Offset((grid.IndexToWorld().inverse() * point).array().round().cast<int>());
  }

  /** Calls visit(place in the world, offset) for each voxel. */
  void Visit(const std::function<void(const Vector3 &, std::size_t)> & visit) const
  {
    const Pose toWorld = grid.IndexToWorld();
    ForEachVoxel(grid, [&](const Index3 & voxel, std::size_t offset)
                 { visit(toWorld * voxel.cast<double>().matrix(), offset); });
  }
};

inline Built Build(const std::vector<Sweep::Pointer> & sweeps, CompoundingOptions options)
{
  const auto filter = CompoundingFilter::New();
  options.keepCoverage = true;
  filter->SetOptions(options);
  std::ranges::for_each(sweeps, [&](const Sweep * sweep) { filter->AddSweep(sweep); });
  filter->Update();
  const auto known = VoxelsOf(*filter->GetKnown());
  return { Grid::Of(*filter->GetOutput()),
           ValuesOf(*filter->GetOutput()),
           ValuesOf(*filter->GetCoverage()),
           { known.begin(), known.end() },
           filter->GetSummary() };
}

inline CompoundingOptions Using(CompoundingMethod method, double spacingMm)
{
  return { .method = method, .grid = { .spacingMm = Vector3::Constant(spacingMm) } };
}

inline Field Constant(double value)
{
  return [=](const Vector3 &) { return value; };
}

/** Runs `check` with the kernels of each instruction set that this processor has, the scalar ones included. */
inline void ForEachInstructionSet(const std::function<void()> & check)
{
  for (const auto target : hwy::SupportedAndGeneratedTargets())
  {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}
} // namespace sono
