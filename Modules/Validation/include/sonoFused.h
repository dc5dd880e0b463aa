#pragma once

#include "sonoFuse.h"
#include "sonoPoseComparison.h"

namespace sono
{
using CrossingPair = std::array<Sweep::Pointer, 2>;

/** Two simulated sweeps, posed without their true poses and held against those. */
class Fused
{
public:
  /** The pixel sizes are taken from the truth. Throws if the sweeps are refused. */
  explicit Fused(const CrossingPair & truth, FuseOptions options = {});

  const OrthogonalPosingFilter::Summary & GetSummary() const { return m_Result.summary; }
  CrossingPair Posed() const { return m_Result.placed; }
  const Json & Figures() const { return m_Result.figures; }

  /** Over the first sweep, or both. */
  PoseComparison Compare(int sweeps = 2) const;

  /** RMS, over the frames that are placed. */
  double UncertaintyMm() const;

  /** The larger of the two sweeps' errors of length, as a share. */
  double LengthError() const;

  /** The volume on a grid of the scene. */
  Volume::Pointer On(const Grid & grid, const Pose & fusedToScene) const;

private:
  CrossingPair m_Truth;
  FuseResult m_Result;
};
} // namespace sono
