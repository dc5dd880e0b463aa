#pragma once

#include "sonoGeometry.h"

#include <vector>

namespace sono
{
/** An .fts file has a time in milliseconds on each line. */
std::vector<double> ParseCustusTimesS(const std::string & name, std::string_view text);

/** An .fp file has three lines for each pose, which are the rows of its matrix. */
std::vector<Pose> ParseCustusPoses(const std::string & name, std::string_view text);
} // namespace sono
