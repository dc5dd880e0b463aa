#pragma once

#include "sonoGeometry.h"
#include "sonoText.h"

namespace sono
{
enum class Artery
{
  Common,
  Internal,
  External
};
enum class Boundary
{
  Wall,
  Lumen,
  Plaque // its surface towards the lumen, as an open curve from wall to wall
};

inline const Vocabulary<Artery> & ArteryNames()
{
  static const Vocabulary<Artery> names{ { "CCA", Artery::Common },
                                         { "ICA", Artery::Internal },
                                         { "ECA", Artery::External } };
  return names;
}

inline const Vocabulary<Boundary> & BoundaryNames()
{
  static const Vocabulary<Boundary> names{ { "wall", Boundary::Wall },
                                           { "lumen", Boundary::Lumen },
                                           { "plaque", Boundary::Plaque } };
  return names;
}

struct Contour
{
  std::size_t frame = 0;
  Artery artery = Artery::Common;
  Boundary boundary = Boundary::Lumen;
  std::vector<Vector2> points = {};                // in order, in the pixels of the frame as it is stored
  bool isEllipse = false;                          // the points lie on one, in any order
  std::optional<double> confidence = std::nullopt; // from 0 to 1, if it was found and not traced

  /** Of one that was found: the standard deviation of its mean radius, from what its frame leaves open. */
  std::optional<double> uncertaintyMm = std::nullopt;
};
} // namespace sono
