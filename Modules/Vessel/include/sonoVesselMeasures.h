#pragma once

#include "sonoVesselSurfaces.h"

namespace sono
{
SectionMeasures MeasureSection(Artery artery, const VesselSection & section);

/** With the interval that is to hold the truth 95 times in 100. */
struct Estimate
{
  double value = 0;
  double low = 0;
  double high = 0;
};

/** Each is defined in Documentation/vessels.md. Stenoses are percentages. */
struct VesselMeasures
{
  std::vector<SectionMeasures> profile;
  std::size_t worstSection = 0; // by area

  std::optional<Estimate> nascet = std::nullopt;
  std::string whyNoNascet = {};
  double narrowestDiameterMm = 0; // of the ICA, like the next
  double distalDiameterMm = 0;

  Estimate diameterStenosis = {};
  Estimate areaStenosis = {};
  Estimate leastDiameterStenosis = {};
  Estimate meanDiameterStenosis = {};
  Estimate volumetricStenosis = {};
  Estimate plaqueVolumeMm3 = {};
  double lumenVolumeMm3 = 0;
  double wallVolumeMm3 = 0;
  double plaqueLengthMm = 0;
  double plaqueSurfaceMm2 = 0;
  double plaqueSectionMm2 = 0;
  double plaqueThicknessMm = 0;
  std::optional<double> bifurcationAngleDeg = std::nullopt;
};

/** Standard deviations of an offset that all contours of one boundary share, which no number of frames averages out. */
constexpr double tracedBoundaryErrorMm = 0.1;
constexpr double foundBoundaryErrorMm = 0.12;
constexpr double statedBoundaryErrorMm = 0.05; // of found contours that state their own uncertainty besides

VesselMeasures MeasureModel(const VesselModel & model, const VesselSurfaces & surfaces, double boundaryErrorMm);

/** The smoothing and the boundary error that suit these contours. Found ones have the noise of speckle. */
std::pair<VesselSmoothing, double> SettingsFor(std::span<const Contour> contours);
} // namespace sono
