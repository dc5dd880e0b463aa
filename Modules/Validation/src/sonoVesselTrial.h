#pragma once

#include "sonoValidationGroups.h"
#include "sonoVesselMeasures.h"

/** What the groups of figures on vessels share. */
namespace sono
{
struct Modelled
{
  VesselModel model;
  VesselMeasures measures;
};

inline Modelled ModelOf(const Sweep & sweep, const std::vector<Contour> & contours,
                        std::optional<double> stepMm = std::nullopt)
{
  const auto [smoothing, errorMm] = SettingsFor(contours);
  const auto model = BuildVesselModel(sweep, contours, smoothing);
  return { model, MeasureVessel(model, BuildVesselSurfaces(model, stepMm), errorMm) };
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
