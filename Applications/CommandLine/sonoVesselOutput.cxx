#include "sonoVesselOutput.h"
#include "sonoMeshFile.h"
#include "sonoTable.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
void WriteCentrelines(const VesselModel & model, const VesselMeasures & measures, Boundary boundary, const Path & path)
{
  const auto lines = CentrelinesOf(model, boundary);
  MeshValues values;
  for (std::size_t i = 0; i < lines.size(); ++i)
  {
    values.ofCells["Branch"].push_back(1 + static_cast<int>(model.branches[i].artery));
    for (const Vector3 & point : lines[i])
    {
      const auto nearest = std::ranges::min_element(measures.profile, {},
                                                    [&](const SectionMeasures & section)
                                                    { return (section.wallCentre - point).squaredNorm(); });
      values.ofPoints["WallRadius"].push_back(static_cast<float>(nearest->wallDiameterMm / 2));
      values.ofPoints["LumenRadius"].push_back(static_cast<float>(nearest->lumenDiameterMm / 2));
    }
  }
  WriteLines(lines, path, values);
}

void WriteProfile(const VesselMeasures & measures, const Path & path)
{
  std::vector<std::string> columns;
  for (const Json first = DescribeSection(measures.profile[0]); const auto & entry : first.items())
  {
    columns.push_back(entry.key());
  }
  TableWriter table(columns);
  for (const auto & section : measures.profile)
  {
    for (const Json & value : DescribeSection(section))
    {
      value.is_string() ? table.Add(value.get<std::string>()) : table.Add(std::round(1e4 * value.get<double>()) / 1e4);
    }
  }
  table.Write(path);
}
} // namespace

Json DescribeSection(const SectionMeasures & section)
{
  return { { "vessel", ArteryNames().WordFor(section.artery) },
           { "position_mm", section.positionMm },
           { "x", section.wallCentre.x() },
           { "y", section.wallCentre.y() },
           { "z", section.wallCentre.z() },
           { "lumen_x", section.lumenCentre.x() },
           { "lumen_y", section.lumenCentre.y() },
           { "lumen_z", section.lumenCentre.z() },
           { "wall_area_mm2", section.wallAreaMm2 },
           { "lumen_area_mm2", section.lumenAreaMm2 },
           { "wall_diameter_mm", section.wallDiameterMm },
           { "lumen_diameter_mm", section.lumenDiameterMm },
           { "lumen_minimum_diameter_mm", section.lumenLeastDiameterMm },
           { "lumen_mean_diameter_mm", section.lumenMeanDiameterMm },
           { "plaque_thickness_mm", section.plaqueThicknessMm },
           { "area_stenosis_percent", section.areaStenosis },
           { "diameter_stenosis_percent", section.diameterStenosis },
           { "minimum_diameter_stenosis_percent", section.leastDiameterStenosis },
           { "mean_diameter_stenosis_percent", section.meanDiameterStenosis },
           { "wall_uncertainty_mm", section.wallUncertaintyMm },
           { "lumen_uncertainty_mm", section.lumenUncertaintyMm } };
}

Json DescribeMeasures(const VesselModel & model, const VesselMeasures & measures, double boundaryErrorMm)
{
  Json described{ { "format_version", 1 } };
  Json intervals = Json::object();
  const auto add = [&](const char * key, const Estimate & estimate, bool known)
  {
    described[key] = known ? Json(estimate.value) : Json();
    intervals[key] = known ? Json{ estimate.low, estimate.high } : Json();
  };
  add("nascet_stenosis_percent", measures.nascet.value_or(Estimate{}), measures.nascet.has_value());
  described["nascet_null_because"] = measures.nascet ? Json() : Json(measures.whyNoNascet);
  described["narrowest_ica_diameter_mm"] = measures.nascet ? Json(measures.narrowestDiameterMm) : Json();
  described["distal_ica_diameter_mm"] = measures.nascet ? Json(measures.distalDiameterMm) : Json();
  for (const auto & [key, estimate] : { std::pair("local_diameter_stenosis_percent", measures.diameterStenosis),
                                        { "local_area_stenosis_percent", measures.areaStenosis },
                                        { "local_minimum_diameter_stenosis_percent", measures.leastDiameterStenosis },
                                        { "local_mean_diameter_stenosis_percent", measures.meanDiameterStenosis },
                                        { "volumetric_stenosis_percent", measures.volumetricStenosis },
                                        { "plaque_volume_mm3", measures.plaqueVolumeMm3 } })
  {
    add(key, estimate, model.hasWall);
  }
  for (const auto & [key, value] : { std::pair("plaque_length_mm", measures.plaqueLengthMm),
                                     { "plaque_surface_mm2", measures.plaqueSurfaceMm2 },
                                     { "largest_plaque_section_mm2", measures.plaqueSectionMm2 },
                                     { "largest_plaque_thickness_mm", measures.plaqueThicknessMm },
                                     { "wall_volume_mm3", measures.wallVolumeMm3 } })
  {
    described[key] = model.hasWall ? Json(value) : Json();
  }
  described["may_be_tighter"] = std::ranges::any_of(model.branches, &VesselBranch::mayBeNarrower);
  described["pulse_per_minute"] = model.pulse ? Json(model.pulse->beatsPerMinute) : Json();
  described["pulse_distension_mm"] = model.pulse ? Json(model.pulse->distensionMm) : Json();
  described["lumen_volume_mm3"] = measures.lumenVolumeMm3;
  described["bifurcation_angle_deg"] = OrNull(measures.bifurcationAngleDeg);
  described["intervals_95_percent"] = intervals;
  described["boundary_error_mm"] = boundaryErrorMm;
  described["worst_section"] = DescribeSection(measures.profile[measures.worstSection]);
  for (const auto & branch : model.branches)
  {
    described["lengths_mm"][ArteryNames().WordFor(branch.artery)] = branch.sections.back().positionMm;
    described["flow_to_the_end"][ArteryNames().WordFor(branch.artery)] = OrNull(branch.flowsToItsEnd);
  }
  return described;
}

void WriteVesselFiles(const VesselModel & model, const VesselSurfaces & surfaces, const VesselMeasures & measures,
                      const Path & folder)
{
  for (const auto & [name, surface] : { std::pair("wall", &surfaces.wall), { "lumen", &surfaces.lumen } })
  {
    const MeshValues values{ { { "PlaqueThickness", surface->plaqueMm } }, { { "Cap", surface->caps } } };
    for (const char * extension : { "stl", "vtp", "ply" })
    {
      WriteMesh(surface->mesh, folder / fmt::format("{}.{}", name, extension), values);
    }
  }
  WriteVolume(*surfaces.labels, folder / "labels.nrrd", { .type = PixelType::UInt8 });
  WriteCentrelines(model, measures, Boundary::Wall, folder / "centreline.vtp");
  WriteCentrelines(model, measures, Boundary::Lumen, folder / "lumen-centreline.vtp");
  WriteProfile(measures, folder / "profile.csv");
}
} // namespace sono
