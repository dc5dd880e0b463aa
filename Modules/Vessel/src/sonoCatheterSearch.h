#pragma once

#include "sonoCatheterRays.h"

namespace sono::intravascular
{
/** What it costs that a border crosses each place of each ray in an image. A clear border costs -1, and a place that
 * tells nothing 0. */
using CostsOfImage = std::function<Plane(std::size_t image)>;

/** An image's costs, plus the least that the images before and after it must pay to follow each place. `driftCells` is
 * how far the border usually moves between images. The sum has a limit, so a jump in the sweep is not smeared. */
Plane CoupledCosts(const CostsOfImage & costsOf, std::size_t image, std::size_t count, double driftCells);

/** The closed path, with one place on each ray, that costs least. It pays for leaving the course of the `guide`, in
 * proportion to the logarithm of its radius. Place 0 lies `originCells` from the centre. */
Signal CheapestLoop(const Plane & costs, double originCells, const Signal & guide = Signal::Zero(rayCount));
} // namespace sono::intravascular
