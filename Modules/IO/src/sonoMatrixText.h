#pragma once

#include "sonoGeometry.h"

#include <vector>

namespace sono
{
struct MatrixList
{
  std::vector<std::optional<Pose>> poses; // none for one of zeros or NaN
  std::vector<std::size_t> lines;         // where each starts
  std::string layout;                     // for people
  std::vector<std::string> warnings = {};
};

/** Matrices without a header, row by row: 12 or 16 numbers a line, or 3 or 4 lines a matrix. Brackets and lines of
 *  words are passed over. `mend` ends the message if the numbers are no matrices. */
MatrixList ParseMatrices(const std::string & name, std::string text, std::string_view mend);

/** Transposes matrices that have their position in the last row and none in the last column. Returns whether it did. */
bool Untranspose(std::vector<std::optional<Pose>> & poses);
std::string TransposedWarning(const std::string & name);

/** One matrix from pixels to the probe, or a scale and a rigid matrix, as TUS-REC has them. */
Pose CalibrationOf(const MatrixList & matrices, const std::string & name);
} // namespace sono
