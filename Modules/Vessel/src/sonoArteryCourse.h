#pragma once

#include "sonoArteryFinder.h"

namespace sono
{
/** Sightings of one vessel, by ascending image. Some images may have none. */
using Course = std::vector<Sighting>;

/** A branch that is shorter cannot be modelled. */
constexpr double leastBranchMm = 3;

struct ArteryCourses
{
  std::array<Course, 3> parts;   // the trunk, and the branches if it forks
  double probability = 0;        // that it is an artery
  std::optional<Sighting> rival; // of another vessel that is nearly as like one
};

/** Chooses among all images' sightings at once: the likeliest chain that holds together in space, and a second one that
 * grows out of it. With a seed, the artery passes through that. All parts are empty if there are no sightings. */
ArteryCourses ChooseCourses(const ArteryImages & images, std::vector<std::vector<Sighting>> sightings,
                            const std::optional<Sighting> & seed);
} // namespace sono
