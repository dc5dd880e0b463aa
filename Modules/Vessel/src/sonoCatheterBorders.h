#pragma once

#include "sonoCatheterBlood.h"
#include "sonoCatheterOutline.h"

namespace sono::intravascular
{
/** Fits lumens to some images and learns from them, in turn. */
BloodModel LearnBloodWithLumens(const Rays & rays);

/** For each image: where its rays first meet tissue. */
std::vector<Outline> FitLumens(const Rays & rays, const BloodModel & blood, const Progress & progress);

/** For each image: where plaque or the dark media gives way to the bright adventitia, or else the lumen. */
std::vector<Outline> FitWalls(const Rays & rays, const BloodModel & blood, std::span<const Outline> lumens,
                              const Progress & progress);
} // namespace sono::intravascular
