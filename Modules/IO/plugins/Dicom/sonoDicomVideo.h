#pragma once

#include "sonoSweepPlugins.h"

#include <dcmtk/dcmdata/dcfilefo.h>

namespace sono
{
/** MPEG-2, H.264 or HEVC, by the transfer syntax. */
bool HoldsVideo(DcmFileFormat & file);

/** Hands the stream in the pixel data to the video plug-in. `source` needs no bytes yet. */
Sweep::Pointer OpenDicomVideo(const std::shared_ptr<DcmFileFormat> & file, VideoSource source, VideoReader readVideo);
} // namespace sono
