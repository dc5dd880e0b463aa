#pragma once

#include "sonoValidation.h"

namespace sono
{
/** One figure over several seeds. */
struct FigureTally
{
  Figure worst;
  std::size_t runs = 0; // fewer than the seeds if its group sometimes stopped before it
  std::vector<std::uint64_t> missedSeeds = {};
};

/** Adds one seed's figures. A name that several of them share is matched by its order among those. */
void AddToTallies(std::vector<FigureTally> & tallies, std::span<const Figure> figures, std::uint64_t seed);
} // namespace sono
