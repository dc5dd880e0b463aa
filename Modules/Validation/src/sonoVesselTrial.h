#pragma once

#include "sonoMeasureVessel.h"
#include "sonoValidationGroups.h"
#include "sonoVesselMeasures.h"

/** What the groups of figures on vessels share. */
namespace sono
{
/** The standard deviation of each point of a traced contour: half a pixel of the usual probe. */
constexpr double tracingNoiseMm = 0.05;

/** The measure of that key with its interval, unless it is withheld. */
inline std::optional<Estimate> EstimateOf(const VesselResult & vessel, const char * key)
{
  const Json & interval = vessel.measurements["intervals_95_percent"][key];
  return interval.is_null() ? std::nullopt
                            : std::optional(Estimate{ vessel.measurements[key], interval[0], interval[1] });
}

inline double TruthOf(const Scene & scene, std::string_view name)
{
  return std::ranges::find(scene.measures, name, &std::pair<std::string, double>::first)->second;
}

/** Poses without pictures, for tracing. */
inline Trial::Tracked BlankScan(const Trial & trial, const Scene & scene, int frames)
{
  return trial.ScanTracked({ .scene = scene,
                             .probe = { .columns = 20, .rows = 16, .pixelMm = 2, .ideal = true },
                             .frames = frames,
                             .tracker = { .noiseMm = 0.1, .noiseDeg = 0.03 } });
}
} // namespace sono
