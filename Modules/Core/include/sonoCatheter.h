#pragma once

#include "sonoSweep.h"

namespace sono
{
/** The catheter's own echoes, which lie around it in every frame. */
struct CatheterRing
{
  double surfaceMm = 0; // the radius of the outermost echo's crest, which is taken for the catheter's surface
  double edgeMm = 0;    // the radius out to which that echo hides blood and tissue
};

/** The catheter from which a sweep's frames are seen. */
struct Catheter
{
  Vector2 centre = Vector2::Zero();                // in the sweep's pixels
  std::optional<CatheterRing> ring = std::nullopt; // if it is known, even where it has been painted over
};

/** Notes it among the recording's fields, so that it is written and read with the sweep. */
void RecordCatheter(Recording & recording, const Catheter & catheter);
/** Nothing for a sweep of another probe. Throws if the fields are damaged. */
std::optional<Catheter> CatheterOf(const Sweep & sweep);

/** Whether a pixel lies within the bounds of the mask, which may well leave out the catheter itself. */
bool IsInImage(const Sweep & sweep, const Vector2 & pixel);

/** The radius of the disc that the frames show around a pixel. */
double FieldRadiusMm(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm);
} // namespace sono
