#pragma once

#include "sonoScene.h"

/** In the order of Material's fields: backscatter in dB, attenuation in dB/cm/MHz, texture in dB, fading, and dB
 * lengthways. They are chosen to give the look of a scan, and are no measurements. */
namespace sono::materials
{
constexpr Material water{ -100, 0 };
constexpr Material gel{ -22, 0.5 };
constexpr Material blood{ -58, 0.15 };
constexpr Material plate{ -12, 0.5 };
constexpr Material skin{ -24, 0.5, 2 };
constexpr Material fascia{ -19, 0.5, 3, 0.8 };
constexpr Material fat{ -38, 0.45, 4 };
constexpr Material muscle{ -43, 0.5, 5 };
constexpr Material connective{ -33, 0.65, 4.5 };
constexpr Material adventitia{ -17, 0.6, 1.5, 0.985 };
constexpr Material fibres{ -24, 0.5, 3, 0, -8 };
constexpr Material bone{ -20, 20, 2, 0.9 };
constexpr Material specimen{ -17, 0.5, 3.5, 0.7 };
constexpr Material plaque{ -30, 0.7, 2.5 };
constexpr Material calcium{ -14, 7, 2.5 };
} // namespace sono::materials
