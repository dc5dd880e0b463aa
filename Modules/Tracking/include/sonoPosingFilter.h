#pragma once

#include "sonoSweepFilter.h"
#include "sonoTracking.h"

namespace sono
{
/** Gives each frame its pose from the recorded and the fixed transforms. A frame whose chain is not valid is left out,
 *  with the reason. Throws if no chain leads from the image to the world. */
class PosingFilter : public WithOptions<SweepFilter, PosingOptions>
{
public:
  sonoFilterMacro(PosingFilter, SweepFilter);

  /** Whether the sweep's and the options' transforms lead from the image to the world. */
  static bool CanPose(const Sweep & sweep, const Options & options);

  /** The transforms that the last update multiplied. */
  const TransformGraph::Chain & GetChain() const { return m_Chain; }

protected:
  PosingFilter() = default;
  void Change(Sweep & sweep) override;

private:
  TransformGraph::Chain m_Chain;
};
} // namespace sono
