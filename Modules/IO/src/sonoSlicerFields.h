#pragma once

#include "sonoRasterHeader.h"
#include "sonoTransformName.h"

namespace sono
{
/** The transform that a node of 3D Slicer is named for: "Scan-ProbeToTracker-Seq" gives ProbeToTracker. */
std::optional<TransformName> TransformInNodeName(std::string_view nodeName);

/** Nothing if a sequence's index has another name than time, or a unit that is not one of time. */
std::optional<double> SecondsInSlicerUnit(std::string_view label, std::string_view unit);

/** The index values of a sequence in seconds. Nothing if they are no times: texts, frame numbers, or in a unit that is
 *  not one of time. */
std::optional<std::vector<double>> SlicerTimesS(std::string_view label, std::string_view unit, std::string_view values);

/** Rewrites the fields of 3D Slicer's sequences as PLUS has them: the index values as a time for each frame, and the
 *  transforms under plain names. Returns warnings. */
std::vector<std::string> TranslateSlicerFields(const std::string & name, RasterHeader & header, std::size_t frames);

/** Throws if it is a segmentation of 3D Slicer with a fourth axis, for segments that overlap. */
void RefuseLayeredSegmentation(const std::string & name, const RasterHeader & header);
} // namespace sono
