#pragma once

#include "sonoFrameSource.h"
#include "sonoRasterHeader.h"

namespace sono
{
/** A MetaImage or NRRD file with one frame. */
struct RasterPicture
{
  explicit RasterPicture(Path headerPath);

  Path path;
  RasterHeader header;
  FrameFormat format;
};

/** Frames that have a file each, which is opened when it is needed. A frame without one is black. Throws unless they
 *  are all alike, and there is one. */
std::shared_ptr<const FrameSource> FramesOfPictures(std::vector<std::optional<RasterPicture>> pictures);
} // namespace sono
