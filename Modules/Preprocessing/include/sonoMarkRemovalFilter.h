#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct MarkRemovalOptions
{
};

/** Paints over what a scanner draws into some frames only: calipers, their dotted lines, labels and the outline of a
 *  Doppler box. Each frame is searched on its own, for thin strokes that are coloured, or white with edges too sharp
 * for an echo. Patches of colour are flow, and become black as blood is. The frames come out grey. */
class MarkRemovalFilter : public WithOptions<SweepFilter, MarkRemovalOptions>
{
public:
  sonoFilterMacro(MarkRemovalFilter, SweepFilter);

  /** The frames in which something was painted over. */
  const std::vector<std::size_t> & GetMarkedFrames() const { return m_MarkedFrames; }

protected:
  MarkRemovalFilter() = default;
  void Change(Sweep & sweep) override;

private:
  std::vector<std::size_t> m_MarkedFrames;
};
} // namespace sono
