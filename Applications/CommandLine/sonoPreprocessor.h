#pragma once

#include "sonoClippingFilter.h"
#include "sonoDopplerFilter.h"
#include "sonoFrameSelectionFilter.h"
#include "sonoGreyFilter.h"
#include "sonoPlusConfiguration.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup ClippingFlags();
/** The same for the commands that take untracked frames, and find the image on the screen by themselves. */
FlagGroup ScreenFlags();
FlagGroup FilterFlags();

/** Selects, clips and filters frames by the flags above and the configuration. Flags come first. */
class Preprocessor
{
public:
  /** Checks the flags, and reads the files that they name. */
  Preprocessor(Run & run, PlusReconstruction settings);

  Sweep::Pointer Select(const Sweep * sweep, bool keepRepeats = false) const;
  bool SaysWhereTheImageIs() const;
  Sweep::Pointer Clip(Sweep::Pointer sweep) const;
  /** `part` takes the place of --doppler. */
  Sweep::Pointer Filter(Sweep::Pointer sweep, std::optional<DopplerPart> part = std::nullopt) const;
  /** Clipped and filtered frames for another file or program: black outside the image, which also hides a patient's
   *  name. `cut` makes them as small as the image. */
  Sweep::Pointer ForHandingOn(const Sweep::Pointer & selected, bool cut) const;
  DopplerPart FlowPart() const { return m_Doppler == DopplerPart::SignedFlow ? *m_Doppler : DopplerPart::Flow; }

private:
  void ReadSelectionFlags();
  void ReadClippingFlags();
  void ReadFilterFlags();

  Run & m_Run;
  PlusReconstruction m_Settings;
  FrameSelectionOptions m_Selection;
  ClippingOptions m_Clipping;
  bool m_DetectFan = false;
  bool m_NarrowFan = false;
  std::optional<DopplerPart> m_Doppler;
  GreyOptions m_Grey;
  double m_Scale = 1;
};
} // namespace sono
