#pragma once

#include "sonoScene.h"
#include "sonoStatistics.h"
#include "sonoVolume.h"

namespace sono
{
struct SphereDistances
{
  struct Pair
  {
    std::size_t first = 0;
    std::size_t second = 0;
    double knownMm = 0;
    double measuredMm = 0;
  };

  /** For each known sphere, if it was found. Its diameter is as it shows, which the beam narrows or widens. */
  std::vector<std::optional<Sphere>> found;

  std::vector<Pair> pairs;
  ErrorSummary errorMm;    // measured less known
  double scalePercent = 0; // by how much distances come out too long, fitted over all pairs
  std::vector<std::string> warnings;
};

/** Finds dark or bright spheres in a volume, matches them to the known ones by their layout, and compares their
 *  distances. The known centres may be in any right-handed coordinates. Throws if they cannot be matched. */
SphereDistances MeasureSphereDistances(const Volume & volume, std::span<const Sphere> known);
} // namespace sono
