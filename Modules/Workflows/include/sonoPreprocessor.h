#pragma once

#include "sonoClippingFilter.h"
#include "sonoFrameSelectionFilter.h"
#include "sonoJob.h"
#include "sonoPrepareSweep.h"

namespace sono
{
/** Selects, clips and filters frames by the options and the configuration. */
class Preprocessor
{
public:
  /** Reads the files that they name. The options must outlive this. */
  Preprocessor(Job & job, const InputOptions & options, PlusReconstruction settings);

  std::size_t Step() const { return m_Options.step.value_or(m_Settings.skipInterval); }
  Sweep::Pointer Select(const Sweep * sweep, bool keepRepeats = false) const;
  bool SaysWhereTheImageIs() const;
  Sweep::Pointer Clip(Sweep::Pointer sweep) const;
  /** `part` takes the place of the options' Doppler part. */
  Sweep::Pointer Filter(Sweep::Pointer sweep, std::optional<DopplerPart> part = std::nullopt) const;

  /** Clipped and filtered frames for another file or program: black outside the image, which also hides a patient's
   *  name. `cut` makes them as small as the image. */
  Sweep::Pointer ForHandingOn(const Sweep::Pointer & selected, bool cut, bool keepPatient = false) const;

private:
  bool NarrowsFan() const { return m_Options.fanContact || m_Settings.detectFanAngles; }

  Job & m_Job;
  const InputOptions & m_Options;
  PlusReconstruction m_Settings;
  ClippingOptions m_Clipping;
};
} // namespace sono
