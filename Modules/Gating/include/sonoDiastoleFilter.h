#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct DiastoleOptions
{
  /** If the probe goes further than this during a beat, the gaps would do more harm than the pulse. */
  double longestGapMm = 4;
};

/** Keeps the frames of a posed clip in which the artery is at rest, by the pulse that its images show. A clip with no
 *  pulse to be seen stays whole. */
class DiastoleFilter : public WithOptions<SweepFilter, DiastoleOptions>
{
public:
  sonoFilterMacro(DiastoleFilter, SweepFilter);

  struct Summary
  {
    std::optional<double> beatsPerMinute = std::nullopt; // if a pulse was found
    std::optional<std::string> whyWhole = std::nullopt;  // if no frame was left out
  };
  const Summary & GetSummary() const { return m_Summary; }

protected:
  DiastoleFilter() = default;
  void Change(Sweep & sweep) override;

private:
  Summary m_Summary;
};
} // namespace sono
