#pragma once

#include "sonoScenes.h"
#include "sonoSegmentation.h"
#include "sonoSweepSimulator.h"
#include "sonoTracedTubes.h"

namespace sono
{
/** 60 frames, of 39 x 25.5 mm. */
inline Sweep::Pointer NeckScan(const Scene & scene, Probe probe = {}, bool backwards = false, double pixelMm = 0.15)
{
  probe.columns = static_cast<int>(std::lround(39 / pixelMm));
  probe.rows = static_cast<int>(std::lround(25.5 / pixelMm));
  probe.pixelMm = pixelMm;
  return Simulate({ .scene = scene, .probe = probe, .motion = { .backwards = backwards }, .frames = 60 });
}

inline std::vector<Contour> ContoursIn(const Sweep & sweep)
{
  return SegmentArtery(sweep, { sweep.PosedPixelSizeMm() }).contours;
}

struct Examined
{
  VesselModel model;
  VesselMeasures measures;
};

/** With no help, as the command does it. */
inline Examined Examine(const Sweep & sweep)
{
  const auto contours = ContoursIn(sweep);
  const auto [smoothing, errorMm] = SettingsFor(contours);
  const auto model = BuildVesselModel(sweep, contours, smoothing);
  return { model, MeasureModel(model, BuildVesselSurfaces(model, 0.4), errorMm) };
}

inline Material & PlaqueOf(Scene & scene)
{
  return scene.parts[scene.LabelOf("wall") - 1].material;
}
} // namespace sono
