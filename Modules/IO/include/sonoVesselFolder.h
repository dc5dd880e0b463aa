#pragma once

#include "sonoFiles.h"
#include "sonoVesselShape.h"
#include "sonoVolume.h"

#include <nlohmann/json.hpp>

namespace sono
{
/** All that is stored of a vessel. Documentation/vessels.md explains each part. */
struct VesselFolder // NOLINT(bugprone-exception-escape): an empty JSON value throws nothing
{
  nlohmann::ordered_json measurements = {};
  std::vector<Contour> contours = {};
  std::vector<SectionMeasures> profile = {};
  VesselSurface wall = {};
  VesselSurface lumen = {};
  Volume::Pointer labels = nullptr; // 1 in the lumen, 2 in plaque
  std::vector<Centreline> wallCentrelines = {};
  std::vector<Centreline> lumenCentrelines = {};
  std::vector<SectionOutline> resliced = {};
};

/** Into a folder that exists. Contours and resliced outlines get a file only if there are any. */
void WriteVesselFolder(const VesselFolder & vessel, const Path & folder);

/** The measurements, the profile, the surfaces and the labels. Throws if the folder is of a later version. */
VesselFolder ReadVesselFolder(const Path & folder);

/** A row of profile.csv, by its columns. */
nlohmann::ordered_json DescribeSection(const SectionMeasures & section);
} // namespace sono
