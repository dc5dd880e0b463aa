#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
enum class DopplerPart
{
  Tissue,    // the grey, and 0 where colour covers it
  Flow,      // how far along its scale the colour is, from 0 to white; 0 where there is none
  SignedFlow // the same, and below 0 for the blue half of the scale
};

struct DopplerOptions
{
  DopplerPart part = DopplerPart::Flow;
  double leastColour = 0.08; // the chroma that counts as flow, as a share of white
};

/** Splits colour or power Doppler frames into grey ones. A tint of the whole image is no flow. The flow's values follow
 * the display's scale, and are no velocities. Throws if the frames have no colour channels. */
class DopplerFilter : public WithOptions<SweepFilter, DopplerOptions>
{
public:
  sonoFilterMacro(DopplerFilter, SweepFilter);

protected:
  DopplerFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
