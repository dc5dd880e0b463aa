#pragma once

#include "sonoFiles.h"
#include "sonoVesselShape.h"
#include "sonoVolume.h"

/** A vessel in 3D Slicer's own formats, which its developer guide describes under Segmentations and Markups. */
namespace sono
{
/** As .seg.nrrd, with the segments Lumen and Plaque. */
void WriteVesselSegmentation(const Volume & labels, const Path & path);

/** As .mrk.json, with a curve for each branch. */
void WriteCentrelineMarkups(std::span<const Centreline> centrelines, const Path & path);
} // namespace sono
