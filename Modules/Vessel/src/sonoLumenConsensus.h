#pragma once

#include "sonoArteryOutliner.h"

namespace sono
{
/** Outlines each lumen anew, in the light of the images close by. One image may leave open whether the dark within a
 * wall is all blood, or plaque around a narrow lumen. Its neighbours have other speckle and nearly the same lumen, so a
 * reading that they rule out is dropped, and one that they all allow stays open. The outlines ascend by image. */
void AgreeOnLumens(const ArteryImages & images, std::vector<ArteryOutlines> & outlines);
} // namespace sono
