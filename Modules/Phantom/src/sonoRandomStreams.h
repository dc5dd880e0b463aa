#pragma once

#include <cstdint>

/** The streams of a seed from which the parts of a simulation draw, so that one part's draws do not shift another's.
 * The numbers are arbitrary, but changing one changes every phantom of a given seed. */
namespace sono::streams
{
// Of a scene's seed.
constexpr std::uint64_t neckLayers = 1, specimen = 2, clutter = 3, limb = 5;
constexpr std::uint64_t variedArtery = 11, variedNeck = 12, variedProbe = 13;

// Of a sweep's seed. Each frame's noise has a stream of its own.
constexpr std::uint64_t hand = 3, tracker = 4, pressure = 6, heart = 7, firstFrameNoise = 100;

// Of a frame's seed.
constexpr std::uint64_t screenMarks = 7;
} // namespace sono::streams
