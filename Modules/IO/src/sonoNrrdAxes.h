#pragma once

#include "sonoRasterHeader.h"

#include <map>

namespace sono
{
/** The fields that the format defines, by their keys in lower case and without spaces. */
using NrrdFields = std::map<std::string, HeaderField>;

/** Finds the axes of the channels and of the frames among the header's sizes, wherever they stand. */
void ApplyNrrdKinds(const HeaderLines & lines, const NrrdFields & defined, RasterHeader & header);

/** Gives the header its spacing in millimetres, and its place in LPS if it has three axes in space. */
void ApplyNrrdSpace(const HeaderLines & lines, const NrrdFields & defined, RasterHeader & header);
} // namespace sono
