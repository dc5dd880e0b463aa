#pragma once

#include "sonoPlane.h"

namespace sono
{
/** Below the score of any rank, as in Training/records.py. */
constexpr float blackScore = -3;

/** Replaces each grey by the normal quantile of its rank in the picture, so that gain, dynamic range and grey map drop
 * out. The darkest grey gets blackScore and no rank, since margins and clipped blood may fill any share of a picture.
 * NaN stays. */
void ScoreGreys(Plane & picture);
} // namespace sono
