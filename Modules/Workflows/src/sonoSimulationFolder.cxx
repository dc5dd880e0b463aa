#include "sonoResultFiles.h"

#include "sonoCalibrationScans.h"
#include "sonoEcgFile.h"
#include "sonoMeshFile.h"
#include "sonoPictureFile.h"
#include "sonoPoseTableFile.h"
#include "sonoPosingFilter.h"
#include "sonoSceneTruth.h"
#include "sonoSimulatedScene.h"
#include "sonoSweepFile.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
TableWriter & AddPoint(TableWriter & table, const Vector3 & point)
{
  return table.Add(point.x()).Add(point.y()).Add(point.z());
}

void WriteTrueTables(const Scene & scene, const Path & folder)
{
  TableWriter spheres({ "x", "y", "z", "diameter_mm" });
  for (const auto & sphere : scene.spheres)
  {
    AddPoint(spheres, sphere.centre).Add(sphere.diameterMm);
  }
  TableWriter centrelines(
    { "vessel", "x", "y", "z", "lumen_radius_mm", "wall_x", "wall_y", "wall_z", "wall_radius_mm" });
  for (const auto & point : scene.centrelines)
  {
    AddPoint(centrelines.Add(point.vessel), point.lumenCentre).Add(point.lumenRadiusMm);
    AddPoint(centrelines, point.wallCentre).Add(point.wallRadiusMm);
  }
  TableWriter wires({ "wire", "from_x", "from_y", "from_z", "to_x", "to_y", "to_z" });
  for (const auto & part : scene.parts)
  {
    if (part.wire)
    {
      AddPoint(AddPoint(wires.Add(part.name), part.wire->from), part.wire->to);
    }
  }
  for (const auto & [table, name] :
       { std::pair(&spheres, "spheres.csv"), { &centrelines, "centrelines.csv" }, { &wires, "wires.csv" } })
  {
    if (table->Rows() > 0)
    {
      table->Write(folder / name);
    }
  }
}

/** As a tracker would export it: a row for each tool at each time, with its marker's pose in the room. */
void WriteTrackerLog(const Sweep & sweep, const Path & path)
{
  TableWriter log({ "time_s", "tool", "status", "x", "y", "z", "qx", "qy", "qz", "qw" });
  for (std::size_t frame = 0; frame < sweep.frames.size(); ++frame)
  {
    for (const auto & [name, track] : sweep.recording->tracks)
    {
      const auto & [pose, status] = track.samples[frame];
      const Eigen::Quaterniond turn(pose.linear());
      log.Add(sweep.frames[frame].timeS).Add(name.from).Add(status == ToolStatus::Ok ? "OK" : "MISSING");
      AddPoint(log, pose.translation()).Add(turn.x()).Add(turn.y()).Add(turn.z()).Add(turn.w());
    }
  }
  log.Write(path);
}

void WriteCalibrationMatrix(const Pose & imageToProbe, const Path & path)
{
  std::string text;
  for (const auto & row : imageToProbe.matrix().rowwise())
  {
    text += fmt::format("{} {} {} {}\n", row[0], row[1], row[2], row[3]);
  }
  WriteText(path, text);
}

/** With the tracker's record, unless the motion is one of stills. */
void WriteSimulatedSweep(SweepSimulator & simulator, const Path & folder, const std::string & name,
                         FrameFileFormat format, const Progress & progress)
{
  const auto sweep = simulator.GetOutput()->Copy();
  const bool tracked = simulator.GetOptions().motion.motion != Motion::Stills;
  const std::string probe = name == "sweep" ? "probe" : name + "-probe";
  if (format == FrameFileFormat::Pictures)
  {
    std::filesystem::create_directory(folder / name);
    ParallelFor(
      sweep->frames.size(),
      [&](std::size_t index)
      { WritePicture(sweep->pixels->ReadGrey(index), folder / name / fmt::format("frame{:04}.png", index)); },
      progress);
    if (tracked)
    {
      WritePoseTable(PosesOf(*Apply<PosingFilter>(sweep, { .calibration = simulator.GetCalibration() }), name),
                     folder / (name + "-tracker.csv"));
      WriteTrackerLog(*sweep, folder / (name + "-log.csv"));
      WriteCalibrationMatrix(simulator.GetCalibration().at({ "Image", "Probe" }).pose, folder / (probe + ".txt"));
    }
    return;
  }
  if (tracked)
  {
    WritePlusConfiguration(simulator.GetCalibration(), folder / (probe + ".xml"));
  }
  else
  {
    const auto untracked = std::make_shared<Recording>(*sweep->recording);
    untracked->tracks.clear();
    sweep->recording = untracked;
  }
  WriteSweep(*sweep, folder / (name + (format == FrameFileFormat::Nrrd ? ".igs.nrrd" : ".igs.mha")),
             { .progress = progress });
}

void WriteTrueSurfaces(const Scene & scene, const Path & folder)
{
  constexpr double surfaceStepMm = 0.4; // the triangles' size; their corners lie on the exact shape
  for (const auto & part : scene.parts)
  {
    if (part.isTruth)
    {
      WriteMesh(part.surface ? *part.surface : SurfaceOf(part.shape, scene.bounds, surfaceStepMm),
                folder / (part.name + ".stl"));
    }
  }
}

void WriteHeartbeat(const Heartbeat & heart, double durationS, const Path & folder)
{
  WriteEcgTable(SampleEcg(heart, durationS, simulatedEcgHz), folder / "ecg.csv");
  TableWriter beats({ "time_s" });
  for (const double timeS : heart.BeatsS())
  {
    if (timeS >= 0 && timeS <= durationS)
    {
      beats.Add(timeS);
    }
  }
  beats.Write(folder / "beats.csv");
}
} // namespace

void WriteSimulation(const SimulateResult & simulated, const Path & folder, std::optional<FrameFileFormat> format,
                     const Progress & progress)
{
  const auto & [scene, scans] = *simulated.scene;
  for (const auto & [name, simulator] : scans)
  {
    const bool stills = simulator->GetOptions().motion.motion == Motion::Stills;
    const auto usual = stills ? FrameFileFormat::Pictures : FrameFileFormat::MetaImage;
    WriteSimulatedSweep(*simulator, folder, name, format.value_or(usual), progress);
    if (const auto heart = simulator->GetHeartbeat(); heart && scans.size() == 1)
    {
      WriteHeartbeat(*heart, simulator->GetDurationS(), folder);
    }
  }
  WritePoseTable(simulated.truePoses, folder / "poses.csv");
  WriteVolume(*simulated.truth, folder / "truth.mha", { .type = PixelType::UInt8 });
  WriteVolume(*simulated.labels, folder / "labels.mha", { .type = PixelType::UInt8 });
  WriteTrueTables(scene, folder);
  WriteTrueSurfaces(scene, folder);
  WriteText(folder / "truth.json", simulated.figures.dump(2) + "\n");
}
} // namespace sono
