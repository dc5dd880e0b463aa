#pragma once

#include "sonoArteryCourse.h"
#include "sonoArteryOutliner.h"

namespace sono
{
/** Outlines a course, by ascending image. Between its sightings, and beyond its ends from the image `first` to before
 * `end`, an image gets outlines where a wall shows clearly in the expected place. */
std::vector<ArteryOutlines> OutlineCourse(const ArteryImages & images, const Course & course, std::size_t first,
                                          std::size_t end, const Progress & progress);
} // namespace sono
