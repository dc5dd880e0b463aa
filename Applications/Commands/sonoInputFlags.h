#pragma once

#include "sonoArguments.h"
#include "sonoPrepareSweep.h"

namespace sono
{
FlagGroup PosingFlags();
/** The same for a command that has the next. */
FlagGroup CorrectingPosingFlags();
FlagGroup CorrectionFlags();
FlagGroup LogFlags();
FlagGroup MotorFlags();
FlagGroup TimeFlags();
FlagGroup ClippingFlags();
/** The same for the commands that take untracked frames, and find the image on the screen by themselves. */
FlagGroup ScreenFlags();
FlagGroup FilterFlags();
Flag PixelSizeFlag();
Flag NegateFlag();

/** From those of the flags above, and of the gating, that are given. */
InputOptions ReadInputFlags(const Arguments & arguments, bool withTracker = true);
CorrectionOptions ReadCorrectionFlags(const Arguments & arguments);

/** All operands. */
std::vector<SweepSource> SweepOperands(const Arguments & arguments);
} // namespace sono
