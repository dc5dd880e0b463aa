#pragma once

#include "sonoClippingFilter.h"
#include "sonoContour.h"
#include "sonoPage.h"
#include "sonoSweep.h"
#include "sonoTracking.h"

namespace sono
{
/** A sweep with all that its companion files add. It is made off the window's thread. */
struct SweepDocument
{
  Sweep::Pointer stored;
  PosingOptions posing = {};
  ClippingOptions clipping = {};
  std::optional<std::vector<Contour>> contours = std::nullopt; // if a companion brought some

  Sweep::Pointer posed = nullptr;
  Sweep::Pointer flow = nullptr; // if it is in colour
  std::optional<Vector2> pixelMm = std::nullopt;
  std::vector<std::vector<std::size_t>> cycles = {}; // the frames of each capture, or else of each regular heartbeat

  /** A companion is a PLUS configuration, or a table of poses, of contours or of an ECG. */
  SweepDocument With(const Companions & companions) const;
};

bool IsCompanion(const Path & path);

/** Takes a PLUS configuration's transforms and clipping. */
void ReadConfigurationInto(const Path & path, PosingOptions & posing, ClippingOptions & clipping);
} // namespace sono
