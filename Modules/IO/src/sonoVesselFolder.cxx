#include "sonoVesselFolder.h"

#include "sonoContourFile.h"
#include "sonoError.h"
#include "sonoMeshFile.h"
#include "sonoSlicerOutputs.h"
#include "sonoTable.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
using FolderJson = nlohmann::ordered_json;
constexpr const char * thicknessArray = "PlaqueThickness";
constexpr const char * capArray = "Cap";

/** The profile's columns of numbers, in their order. */
std::vector<std::pair<const char *, double *>> ColumnsOf(SectionMeasures & section)
{
  return { { "position_mm", &section.positionMm },
           { "x", &section.wallCentre.x() },
           { "y", &section.wallCentre.y() },
           { "z", &section.wallCentre.z() },
           { "lumen_x", &section.lumenCentre.x() },
           { "lumen_y", &section.lumenCentre.y() },
           { "lumen_z", &section.lumenCentre.z() },
           { "wall_area_mm2", &section.wallAreaMm2 },
           { "lumen_area_mm2", &section.lumenAreaMm2 },
           { "wall_diameter_mm", &section.wallDiameterMm },
           { "lumen_diameter_mm", &section.lumenDiameterMm },
           { "lumen_minimum_diameter_mm", &section.lumenLeastDiameterMm },
           { "lumen_mean_diameter_mm", &section.lumenMeanDiameterMm },
           { "plaque_thickness_mm", &section.plaqueThicknessMm },
           { "area_stenosis_percent", &section.areaStenosis },
           { "diameter_stenosis_percent", &section.diameterStenosis },
           { "minimum_diameter_stenosis_percent", &section.leastDiameterStenosis },
           { "mean_diameter_stenosis_percent", &section.meanDiameterStenosis },
           { "wall_uncertainty_mm", &section.wallUncertaintyMm },
           { "lumen_uncertainty_mm", &section.lumenUncertaintyMm } };
}

void WriteProfile(const std::vector<SectionMeasures> & profile, const Path & path)
{
  constexpr double stepsInOne = 1e4;
  std::vector<std::string> columns{ "vessel" };
  for (SectionMeasures any{}; const auto & column : ColumnsOf(any))
  {
    columns.emplace_back(column.first);
  }
  TableWriter table(columns);
  for (SectionMeasures section : profile)
  {
    table.Add(ArteryNames().WordFor(section.artery));
    for (const auto & column : ColumnsOf(section))
    {
      table.Add(std::round(stepsInOne * *column.second) / stepsInOne);
    }
  }
  table.Write(path);
}

/** A column that an earlier release did not write is NaN. */
std::vector<SectionMeasures> ReadProfile(const Path & path)
{
  const std::vector<std::string> needed{
    "vessel", "position_mm", "x", "y", "z", "wall_diameter_mm", "lumen_diameter_mm", "area_stenosis_percent"
  };
  const auto table = Table::Read(path, needed);
  std::vector<SectionMeasures> profile(table.Rows());
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    profile[row].artery = table.Choice(row, "vessel", ArteryNames());
    for (const auto & [column, value] : ColumnsOf(profile[row]))
    {
      *value =
        std::ranges::count(needed, column) > 0 ? table.Finite(row, column) : table.Number(row, column).value_or(NAN);
    }
  }
  return profile;
}

void WriteCentrelines(const std::vector<Centreline> & centrelines, const Path & path)
{
  std::vector<std::vector<Vector3>> lines;
  MeshValues values;
  for (const auto & [artery, points, wallRadiiMm, lumenRadiiMm] : centrelines)
  {
    lines.push_back(points);
    values.ofCells["Branch"].push_back(1 + static_cast<int>(artery));
    std::ranges::copy(wallRadiiMm, std::back_inserter(values.ofPoints["WallRadius"]));
    std::ranges::copy(lumenRadiiMm, std::back_inserter(values.ofPoints["LumenRadius"]));
  }
  WriteLines(lines, path, values);
}

void WriteOutlines(const std::vector<SectionOutline> & outlines, const Path & path)
{
  TableWriter table({ "vessel", "boundary", "x", "y", "z" });
  for (const auto & [artery, boundary, points] : outlines)
  {
    for (const Vector3 & point : points)
    {
      table.Add(ArteryNames().WordFor(artery)).Add(BoundaryNames().WordFor(boundary));
      table.Add(point.x()).Add(point.y()).Add(point.z());
    }
  }
  table.Write(path);
}

VesselSurface ReadVesselSurface(const Path & path)
{
  auto [mesh, values] = ReadMeshWithValues(path);
  if (mesh.triangles.empty())
  {
    throw Error("{} holds no triangles.", path.string());
  }
  values.ofPoints[thicknessArray].resize(mesh.points.size());
  values.ofCells[capArray].resize(mesh.triangles.size());
  return { mesh, values.ofPoints[thicknessArray], values.ofCells[capArray] };
}
} // namespace

FolderJson DescribeSection(const SectionMeasures & section)
{
  FolderJson described{ { "vessel", ArteryNames().WordFor(section.artery) } };
  for (SectionMeasures copy = section; const auto & [column, value] : ColumnsOf(copy))
  {
    described[column] = *value;
  }
  return described;
}

void WriteVesselFolder(const VesselFolder & vessel, const Path & folder)
{
  for (const auto & [name, surface] : { std::pair("wall", &vessel.wall), { "lumen", &vessel.lumen } })
  {
    const MeshValues values{ { { thicknessArray, surface->plaqueMm } }, { { capArray, surface->caps } } };
    for (const char * extension : { "stl", "vtp", "ply" })
    {
      WriteMesh(surface->mesh, folder / fmt::format("{}.{}", name, extension), values);
    }
  }
  WriteVolume(*vessel.labels, folder / "labels.nrrd", { .type = PixelType::UInt8 });
  WriteVesselSegmentation(*vessel.labels, folder / "labels.seg.nrrd");
  WriteCentrelineMarkups(vessel.wallCentrelines, folder / "centreline.mrk.json");
  WriteCentrelines(vessel.wallCentrelines, folder / "centreline.vtp");
  WriteCentrelines(vessel.lumenCentrelines, folder / "lumen-centreline.vtp");
  WriteProfile(vessel.profile, folder / "profile.csv");
  if (!vessel.contours.empty())
  {
    WriteContourTable(vessel.contours, folder / "contours.csv");
  }
  if (!vessel.resliced.empty())
  {
    WriteOutlines(vessel.resliced, folder / "resliced.csv");
  }
  WriteText(folder / "measurements.json",
            vessel.measurements.dump(2, ' ', false, FolderJson::error_handler_t::replace) + "\n");
}

VesselFolder ReadVesselFolder(const Path & folder)
{
  VesselFolder vessel{ .measurements = FolderJson::parse(ReadText(folder / "measurements.json"), nullptr, false),
                       .profile = ReadProfile(folder / "profile.csv") };
  const auto & file = vessel.measurements;
  if (vessel.profile.size() < 2 || !file.is_object() || !file.contains("format_version") || file["format_version"] != 1)
  {
    throw Error("{} is damaged, or of a later version: its profile or measurements.json cannot be read.",
                folder.string());
  }
  vessel.wall = ReadVesselSurface(folder / "wall.vtp");
  vessel.lumen = ReadVesselSurface(folder / "lumen.vtp");
  vessel.labels = std::filesystem::exists(folder / "labels.nrrd") ? ReadVolume(folder / "labels.nrrd") : nullptr;
  return vessel;
}
} // namespace sono
