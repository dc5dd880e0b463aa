#pragma once

#include "sonoHtmlReport.h"
#include "sonoMesh.h"
#include "sonoSweep.h"
#include "sonoVolume.h"

namespace sono
{
/** The grey values that are shown as black and as white. NaN does not count. */
std::pair<float, float> DisplayRangeOf(std::span<const float> values);
Raster<Rgb> InGrey(const Plane & plane, std::pair<float, float> range);

/** The axes that run across and down a slice through one. */
inline std::pair<int, int> SliceAxesOf(int axis)
{
  return { axis == 0 ? 2 : 0, axis == 1 ? 2 : 1 };
}

/** Around an image area, back to the start. */
std::vector<Vector3> RimOf(const Rectangle & area, const Pose & imageToWorld);

/** From pale grey at 0, through yellow, to dark red at 1. */
Rgb HeatColour(double share);

/** The three middle slices, and the brightest value along the shortest side. */
void AddVolumePictures(HtmlReport & report, const Volume & volume);
/** How much data the voxels of the middle slices rest on. */
void AddCoveragePictures(HtmlReport & report, const Volume & coverage);
/** Where the frames lay, and the gaps between them. */
void AddSweepPlots(HtmlReport & report, std::span<const Sweep::Pointer> sweeps);

/** A surface seen along its thinnest direction, with a value for each point in the heat colours up to `most`. */
ReportPicture PictureOfSurface(std::string caption, const Mesh & mesh, std::span<const float> values, double most);
} // namespace sono
