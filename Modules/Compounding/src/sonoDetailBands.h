#pragma once

#include "sonoPlane.h"

#include <span>

namespace sono
{
/** A frame is the sum of bands of detail and a smooth rest. Band b is what a smoothing over 2^b pixels takes from the
 *  frame that the smoothings before it left, so each holds detail twice as large as the last. */
constexpr int detailBands = 4;

using PerBand = Eigen::Array<double, detailBands, 1>;
using BandMatrix = Eigen::Matrix<double, detailBands, detailBands>;

/** A row for each place, given as column and row, and a column for each band. */
using BandSamples = Eigen::Array<float, Eigen::Dynamic, detailBands>;

BandSamples SampleBands(const Plane & plane, std::span<const Eigen::Vector2f> places);

/** Multiplies each band by its gain. No value leaves the range that the plane had. */
void ScaleBands(Plane & plane, const PerBand & gains);
} // namespace sono
