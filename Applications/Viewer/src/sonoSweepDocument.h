#pragma once

#include "sonoContour.h"
#include "sonoPage.h"
#include "sonoSweep.h"

namespace sono
{
/** A sweep with all that its settings add. It is made off the window's thread. */
struct SweepDocument
{
  Sweep::Pointer stored;
  SettingTexts settings = {};                                  // of InputSettings()
  std::optional<std::vector<Contour>> contours = std::nullopt; // if a companion brought some
  Path contoursFile = {};

  Sweep::Pointer posed = nullptr; // as the jobs get it
  std::vector<std::string> warnings = {};
  Sweep::Pointer flow = nullptr; // if it is in colour
  std::optional<Vector2> pixelMm = std::nullopt;
  std::vector<std::vector<std::size_t>> cycles = {}; // the frames of each capture, or else of each regular heartbeat

  /** A companion is a PLUS configuration, or a table of poses, of contours or of an ECG. */
  SweepDocument With(const Companions & companions) const;

  /** Of a command on this sweep, with its settings and these. */
  Request Ask(const std::string & command, SettingTexts own = {}) const;
};

bool IsCompanion(const Path & path);

/** The flags that all jobs on a sweep share. */
std::vector<FlagGroup> InputSettings();
} // namespace sono
