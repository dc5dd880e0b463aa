#include "sonoCommand.h"
#include "sonoExport.h"
#include "sonoLimits.h"
#include "sonoPartedMeshFile.h"

namespace sono
{
namespace
{
void WarnOfOtherSlices(const Run & run, const Path & folder, const std::vector<std::string> & written)
{
  std::error_code absent;
  std::size_t others = 0;
  for (const auto & entry : std::filesystem::directory_iterator(folder, absent))
  {
    const bool isReplaced = std::ranges::count(written, entry.path().filename().string()) > 0;
    others += ExtensionOf(entry.path()) == ".dcm" && !isReplaced ? 1 : 0;
  }
  if (others > 0)
  {
    run.Warn(fmt::format("{} also holds {} DICOM files that are not of this series.", folder.string(), others));
  }
}

std::any RunDicomExport(Run & run)
{
  const auto & arguments = run.arguments;
  const auto volume = arguments.Operand<VolumeSource>("one volume");
  const DicomOptions options{ .join = arguments.Text("join"),
                              .description = arguments.Text("description"),
                              .phase = arguments.Integer("phase", 0, limits::volumeSide) };
  const auto folder = run.MainFolder("dicom");

  const auto found = ExportDicom(volume, folder.value(), options, run.context);

  WarnOfOtherSlices(run, arguments.Require("dicom"), found.figures["files"].get<std::vector<std::string>>());
  run.Take(found);
  run.Wrote("dicom", fmt::format("{} slices", found.figures["files"].size()));
  return {};
}

std::any RunFlowMeshExport(Run & run)
{
  constexpr double mostDiameters = 50;
  const auto & arguments = run.arguments;
  const auto vessel = arguments.Operand<FileOr<VesselFolder>>("one vessel's folder");
  FlowMeshOptions options;
  options.edgeMm = arguments.Between("edge", 0.02, 2).value_or(options.edgeMm);
  if (const auto diameters = arguments.Numbers("extension", { 1, 2 }))
  {
    if (std::ranges::min(*diameters) < 0 || std::ranges::max(*diameters) > mostDiameters)
    {
      arguments.Reject("extension", fmt::format("one or two numbers from 0 to {}", mostDiameters));
    }
    options.inletExtension = diameters->front();
    options.outletExtension = diameters->back();
  }
  const auto output = run.Output("flow-mesh", RequirePartedMeshFormat);
  const auto companion = output ? CompanionOfPartedMesh(arguments.Require("flow-mesh")) : std::nullopt;
  if (companion)
  {
    run.CheckOutput(*companion);
  }

  auto flow = MakeFlowMesh(vessel, options, run.context);

  if (output)
  {
    WriteFlowMesh(flow, *output);
  }
  run.Take(flow);
  run.Wrote("flow-mesh");
  if (companion)
  {
    run.Conclude(fmt::format("Wrote {}: {}.", companion->string(),
                             ExtensionOf(*companion) == ".stl" ? "the same as text, with the parts' names"
                                                               : "the script by which Gmsh fills it"));
  }
  return flow;
}

std::any RunExport(Run & run)
{
  const auto & arguments = run.arguments;
  arguments.RejectTogether("dicom", "flow-mesh");
  arguments.RejectWithout({ "join", "description", "phase" }, { "dicom" });
  arguments.RejectWithout({ "edge", "extension" }, { "flow-mesh" });
  if (!arguments.Has("dicom") && !arguments.Has("flow-mesh"))
  {
    throw OptionError("Say what to write: `dicom` for a volume, or `flowMesh` for a vessel.");
  }
  return arguments.Has("dicom") ? RunDicomExport(run) : RunFlowMeshExport(run);
}
} // namespace

Command ExportCommand()
{
  const FlowMeshOptions usual;
  const FlagGroup dicom{
    "A volume as DICOM",
    { { "dicom", "FOLDER", "Write one series, with a file for each slice." },
      { "join", "IMAGE.dcm", "Add the series to this file's patient and study. Default: it names no patient." },
      { "description", "NAME", "Of the series, in at most 64 bytes. Default: 3-D ultrasound, research only." },
      { "phase", "N", "Which one of a 4-D volume, from 0." } }
  };
  const FlagGroup flow{
    "A vessel's lumen for a flow solver",
    { { "flow-mesh", "OUT.stl", "Write it closed, with even triangles and named ends: .stl, .vtp, or .msh for Gmsh." },
      { "edge", "MM",
        fmt::format("Of the triangles. They are finer where the lumen is too narrow for it. Default: {}.",
                    usual.edgeMm) },
      { "extension", "N|INLET,OUTLETS",
        fmt::format("The length of the straight extensions, in diameters of their end. Default: {}.",
                    usual.inletExtension) } }
  };
  return { .name = "export",
           .summary = "Writes a volume as DICOM, or a lumen as a mesh for a flow solver.",
           .operands = "VOLUME --dicom FOLDER | VESSEL_FOLDER --flow-mesh OUT.stl",
           .description = "Both keep the world coordinates, in millimetres.",
           .flags = { dicom, flow },
           .example = "carotid --flow-mesh lumen.msh --edge 0.3",
           .run = RunExport };
}
} // namespace sono
