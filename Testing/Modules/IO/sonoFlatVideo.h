#pragma once

#include "sonoFiles.h"

#include <vector>

extern "C"
{
#include <libavcodec/avcodec.h>
}

namespace sono
{
struct FlatVideoOptions
{
  const char * container = nullptr; // else by the extension
  bool tenBits = false;
  bool fullRange = false;
  bool interlaced = false;
  AVRational codedAspect{ 0, 1 };
  int stampsPerSecond = 100;
};

/** Flat frames of 48 x 32 pixels and these greys of 255, at these timestamps. */
void WriteFlatVideo(const Path & path, AVCodecID coding, const std::vector<int> & greys,
                    const std::vector<int> & stamps, const FlatVideoOptions & options = {});
} // namespace sono
