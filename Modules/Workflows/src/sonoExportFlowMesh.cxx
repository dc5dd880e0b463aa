#include "sonoExport.h"

#include "sonoFlowMeshing.h"
#include "sonoJob.h"
#include "sonoMeshChecks.h"
#include "sonoPartedMeshFile.h"

namespace sono
{
namespace
{
VesselFolder ReadMeasuredVessel(const Job & job, const Path & folder)
{
  if (!std::filesystem::exists(folder / "measurements.json"))
  {
    throw Error("{} is not a folder that vessel wrote: it has no measurements.json.", folder.string());
  }
  for (const char * name :
       { "lumen.stl", "lumen.vtp", "wall.stl", "wall.vtp", "centreline.vtp", "lumen-centreline.vtp" })
  {
    job.Input(folder / name);
  }
  return ReadVesselFolder(folder);
}

/** A flow computed on the mesh is as doubtful as the lumen, however smooth it looks. */
void PassOnDoubts(const Job & job, const Json & measurements)
{
  if (!measurements.is_object())
  {
    return;
  }
  for (const Json & warning : measurements.value("warnings", Json::array()))
  {
    if (warning.is_string())
    {
      job.Warn(fmt::format("When the vessel was measured: {}", warning.get<std::string>()));
    }
  }
  if (measurements.value("may_be_tighter", Json()) == true)
  {
    job.Warn("The lumen may be tighter than the frames show, so a flow computed on this mesh may be far off.");
  }
}

void DescribeTriangles(Job & job, const FlowMesh & flow)
{
  constexpr double poorAngleDeg = 15; // under this, tetrahedra on the triangle are slivers
  const auto & [points, triangles] = flow.surface.mesh;
  double smallestDeg = INFINITY;
  double edgesMm = 0;
  for (const auto & [a, b, c] : triangles)
  {
    smallestDeg = std::min(smallestDeg, SmallestAngleDeg(points[a], points[b], points[c]));
    edgesMm += (points[a] - points[b]).norm() + (points[b] - points[c]).norm() + (points[c] - points[a]).norm();
  }
  const double meanEdgeMm = edgesMm / 3 / static_cast<double>(triangles.size());
  job.figures.update({ { "triangles", triangles.size() },
                       { "mean_edge_mm", meanEdgeMm },
                       { "finest_edge_mm", flow.finestEdgeMm },
                       { "smallest_angle_deg", smallestDeg },
                       { "deviation_rms_mm", flow.deviationRmsMm },
                       { "largest_deviation_mm", flow.largestDeviationMm },
                       { "volume_mm3", flow.surface.mesh.VolumeMm3() },
                       { "splay_deg", flow.splayDeg } });
  job.Conclude(fmt::format("{} triangles, with edges of {:.2f} mm on average and no angle under {:.0f} degrees.",
                           triangles.size(), meanEdgeMm, std::floor(smallestDeg)));
  job.Conclude(fmt::format("They lie {:.3f} mm RMS from the measured lumen, and at most {:.2f} mm.",
                           flow.deviationRmsMm, flow.largestDeviationMm));
  if (smallestDeg < poorAngleDeg)
  {
    job.Warn(fmt::format("A triangle has an angle of {:.0f} degrees, where the lumen has a detail that is finer than "
                         "the edges. A shorter `edgeMm` may mend that.",
                         smallestDeg));
  }
  if (CountHandles(flow.surface.mesh) > 0)
  {
    job.Warn(
      "The branches touch again after they part, so the lumen has a false channel between them. Look at the fork, "
      "and correct the contours there if the channel is wide.");
  }
  if (flow.splayDeg > 0)
  {
    job.Warn(fmt::format("The outlets' extensions would have met, so each is turned outwards by {:.0f} degrees.",
                         flow.splayDeg));
  }
}

void DescribeOpenings(Job & job, const FlowMesh & flow)
{
  job.Print(fmt::format("{:<12}{:>7}{:>12}{:>15}", "part", "number", "area, mm2", "extension, mm"));
  job.Print(fmt::format("{:<12}{:>7}", flow.surface.names[0], 1));
  Json & described = job.figures["openings"] = Json::array();
  for (const auto & [name, centre, outwards, areaMm2, extensionMm] : flow.openings)
  {
    const std::size_t number = described.size() + 2; // after the wall
    described.push_back({ { "name", name },
                          { "number", number },
                          { "centre_mm", ListOf(centre) },
                          { "outward_normal", ListOf(outwards) },
                          { "area_mm2", areaMm2 },
                          { "extension_mm", extensionMm } });
    job.Print(fmt::format("{:<12}{:>7}{:>12.2f}{:>15.1f}", name, number, areaMm2, extensionMm));
  }
}
} // namespace

FlowMeshResult MakeFlowMesh(const FileOr<VesselFolder> & vessel, const FlowMeshOptions & options, Context & context)
{
  RequirePositive(options.edgeMm, "`edgeMm`");
  if (!(options.inletExtension >= 0 && options.outletExtension >= 0))
  {
    throw OptionError("`extension` must be 0 or more diameters.");
  }
  Job job(context);
  const auto measured =
    job.Read(vessel, "vessel", [&](const Path & folder) { return ReadMeasuredVessel(job, folder); });
  PassOnDoubts(job, measured.measurements);
  auto flow =
    BuildFlowMesh(measured.lumen, measured.profile, { options.edgeMm, options.inletExtension, options.outletExtension },
                  job.ProgressBar("Meshing"));
  DescribeTriangles(job, flow);
  DescribeOpenings(job, flow);
  return { job.Found(), std::move(flow.surface.mesh), std::move(flow.surface.parts), std::move(flow.surface.names) };
}

void WriteFlowMesh(const FlowMeshResult & flow, const Path & path)
{
  WritePartedMesh({ flow.mesh, flow.parts, flow.names }, path);
}
} // namespace sono
