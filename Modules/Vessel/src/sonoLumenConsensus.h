#pragma once

#include "sonoArteryOutliner.h"

namespace sono
{
/** Outlines each lumen again, with the evidence of the images close by. One image may not tell whether the dark area
 * within a wall is all blood, or dark plaque around a narrow lumen. Its neighbours have other speckle and nearly the
 * same lumen. So widths that they rule out become less probable, and the uncertainty stays where they allow several.
 * The outlines ascend by image. */
void AgreeOnLumens(const ArteryImages & images, std::vector<ArteryOutlines> & outlines);
} // namespace sono
