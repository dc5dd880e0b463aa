#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
/** Paints over bright text and marks that stand still while the image moves, with the grey around them. Throws if too
 * little moves to tell them from anatomy. */
class OverlayRemovalFilter : public SweepFilter
{
public:
  sonoFilterMacro(OverlayRemovalFilter, SweepFilter);

  std::size_t GetRemovedPixels() const { return m_RemovedPixels; }

protected:
  OverlayRemovalFilter() = default;
  void Change(Sweep & sweep) override;

private:
  std::size_t m_RemovedPixels = 0;
};
} // namespace sono
