#pragma once

#include "sonoArteryFinder.h"

namespace sono
{
/** Sightings of one vessel, by ascending image. Some images may have none. */
using Course = std::vector<Sighting>;

/** A branch that is shorter, or shows in fewer images, cannot be modelled: its splines need three contours. */
constexpr double leastBranchMm = 3;
constexpr std::size_t fewestBranchImages = 3;

/** The parts of an artery. The first branch continues the chain of the trunk, and the second grows out of it. */
constexpr int trunkPart = 0, firstBranchPart = 1, secondBranchPart = 2;

struct ArteryCourses
{
  std::array<Course, 3> parts;   // the trunk, and the branches if it forks
  double probability = 0;        // that the course is an artery
  std::optional<Sighting> rival; // of another vessel that is almost as likely to be the artery
};

/** Chooses among all images' sightings at once: the likeliest chain that holds together in space, and a second one that
 * grows out of it. With a seed, the artery passes through that. All parts are empty if there are no sightings. */
ArteryCourses ChooseCourses(const ArteryImages & images, std::vector<std::vector<Sighting>> sightings,
                            const std::optional<Sighting> & seed);
} // namespace sono
