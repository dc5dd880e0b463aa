#pragma once

#include "sonoSweepFilter.h"

namespace sono
{
struct ImageAreaOptions
{
};

/** Finds the ultrasound image on a scanner's screen, and masks the rest: text, bars and marks, also those that lie on
 * the image in every frame. The image is what changes from frame to frame over a wide area. A frame that is all image
 * stays whole, however much of it is black. Throws if nothing changes. */
class ImageAreaFilter : public WithOptions<SweepFilter, ImageAreaOptions>
{
public:
  sonoFilterMacro(ImageAreaFilter, SweepFilter);

protected:
  ImageAreaFilter() = default;
  void Change(Sweep & sweep) override;
};
} // namespace sono
