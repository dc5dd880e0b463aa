#pragma once

#include "sonoFrameSource.h"

#include <dcmtk/dcmdata/dcitem.h>

namespace sono
{
/** Looks each stored value up in the file's palette. */
std::shared_ptr<const FrameSource> ThroughPalette(const std::shared_ptr<const FrameSource> & indices, DcmItem & data,
                                                  const std::string & name);

/** Turns 8-bit pixels of full-range Y, Cb and Cr into R, G and B. */
void YbrToRgb(std::span<std::byte> pixels);
/** Spreads pairs of pixels, stored as Y Y Cb Cr at the start of the buffer, over all of it. */
void SpreadYbrPairs(std::span<std::byte> pixels);
/** From one channel after the other to channel fastest. */
void Interleave(const FrameFormat & format, std::span<std::byte> pixels);
} // namespace sono
