#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
/** From one beat to the next. */
struct CardiacCycle
{
  double startS;
  double lengthS;
  bool regular;
};

/** A cycle is regular if its length is within this share of the median around it. */
constexpr double usualCycleTolerance = 0.25;
std::vector<CardiacCycle> CyclesOf(const std::vector<double> & beatsS, double tolerance = usualCycleTolerance);

struct GatingOptions
{
  std::vector<double> beatsS = {}; // on the frames' clock
  double delayS = 0;               // after each beat
  double phase = 0;                // and that share of its cycle
  double windowS = 0;              // all frames within half of this count, beside the nearest
  double tolerance = usualCycleTolerance;
};

/** Keeps the frame nearest to one moment of each regular cardiac cycle. Throws if that leaves none. */
class GatingFilter : public WithOptions<SweepFilter, GatingOptions>
{
public:
  sonoFilterMacro(GatingFilter, SweepFilter);

  struct Summary
  {
    std::size_t cycles = 0; // that have frames
    std::size_t irregularCycles = 0;
    std::size_t missedCycles = 0; // regular, but too short for the delay, or without a usable frame at it
    double timingErrorS = 0;      // RMS, of the frames that are kept
  };
  const Summary & GetSummary() const { return m_Summary; }

protected:
  GatingFilter() = default;
  void Change(Sweep & sweep) override;

private:
  Summary m_Summary;
};
} // namespace sono
