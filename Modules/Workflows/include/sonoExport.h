#pragma once

#include "sonoRegisterVolumes.h"
#include "sonoVesselFolder.h"

/** Results in the forms that other programs want. See Documentation/export.md. */
namespace sono
{
struct DicomOptions
{
  std::optional<Path> join = std::nullopt; // a DICOM file, whose patient and study the series gets; by default none
  std::optional<std::string> description = std::nullopt;
  std::optional<int> phase = std::nullopt; // of a 4-D file, from 0
};

/** Writes the volume as one DICOM series, a file for each slice, into a folder that exists. */
Findings ExportDicom(const VolumeSource & volume, const Path & folder, const DicomOptions & options, Context & context);

struct FlowMeshOptions
{
  double edgeMm = 0.4; // shorter where the lumen is too narrow to be round with it

  // In diameters of the end that is extended. Five is usual for a velocity profile to develop at a carotid's flow.
  double inletExtension = 5;
  double outletExtension = 5;
};

struct FlowMeshResult : Findings
{
  Mesh mesh = {};
  std::vector<int> parts = {};         // for each triangle, an index into the names
  std::vector<std::string> names = {}; // wall, inlet, and outlet or else outlet_ICA and outlet_ECA
};

/** The lumen of a measured vessel as flow solvers need it: closed, of even triangles, with straight extensions and flat
 *  ends. Of the vessel it takes the lumen, the profile and the measurements' warnings. */
FlowMeshResult MakeFlowMesh(const FileOr<VesselFolder> & vessel, const FlowMeshOptions & options, Context & context);

/** As .vtp, .stl or .msh. The last two get a second file beside them: the named parts, or Gmsh's script. */
void WriteFlowMesh(const FlowMeshResult & flow, const Path & path);
} // namespace sono
