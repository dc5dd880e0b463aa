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

/** Looks for bright circles that stay the same over frames and angles, out to half of the field's radius. */
std::optional<CatheterRing> FindCatheterRing(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm);

/** The dark disc that a catheter without a ring leaves in brighter blood. Its radii are 0 if there is none. */
CatheterRing FindCatheterDisc(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm);

/** The grey of blood: the usual one on the darkest side, just beyond the ring. */
double BloodGreyBeside(const Sweep & sweep, const Vector2 & centre, const Vector2 & pixelSizeMm,
                       const CatheterRing & ring);

/** Gives a grey as the share of some sample that is no brighter, which no gain or grey map changes. */
class GreyRanks
{
public:
  /** NaN in the sample is passed over. */
  explicit GreyRanks(std::vector<float> sample);

  /** From 0 to 1. Black that is clipped stays next to the faintest echo, however much of it there is. NaN stays NaN. */
  float Of(float grey) const;

private:
  std::vector<float> m_Greys; // ascending
  std::vector<float> m_Ranks;
};
} // namespace sono
