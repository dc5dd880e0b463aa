#pragma once

namespace sono
{
/** Smooths an image with the weights 1/4, 1/2, 1/4 at a distance of `reach` pixels, along the rows and the columns. The
 *  border's value goes on outside. `smooth` must not be `values`. */
void SmoothOnce(const float * values, int columns, int rows, int reach, float * smooth);

/** Adds `weight` times the values to the sums. */
void AddScaled(const float * values, int count, float weight, float * sums);

/** Sets each value to `weight` times itself plus its addend, held within the range that the values had. */
void CombineWithinRange(const float * addends, int count, float weight, float * values);
} // namespace sono
