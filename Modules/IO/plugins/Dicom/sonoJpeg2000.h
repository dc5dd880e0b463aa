#pragma once

#include "sonoFrameSource.h"

namespace sono
{
/** Decodes a code stream or JP2 file of exactly this format, channel fastest. Returns what went wrong, or nothing. */
std::string DecodeJpeg2000(std::span<const std::uint8_t> coded, const FrameFormat & format,
                           std::span<std::byte> pixels);
bool StartsJpeg2000(std::span<const std::uint8_t> bytes);
} // namespace sono
