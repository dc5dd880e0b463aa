#include "sonoSimulationOutput.h"

#include "sonoCalibrationScans.h"
#include "sonoEcgFile.h"
#include "sonoMeshFile.h"
#include "sonoPictureFile.h"
#include "sonoPlusConfiguration.h"
#include "sonoPoseTableFile.h"
#include "sonoPosingFilter.h"
#include "sonoSceneTruth.h"
#include "sonoSweepFile.h"
#include "sonoTable.h"
#include "sonoVolumeFile.h"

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
} // namespace

void WriteSimulatedSweep(Run & run, SweepSimulator & simulator, const Path & folder, const std::string & name,
                         FrameFileFormat format)
{
  const auto sweep = simulator.GetOutput()->Copy();
  const bool tracked = simulator.GetOptions().motion.motion != Motion::Stills;
  const auto progress = run.ProgressBar("Writing");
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
    }
    return;
  }
  if (tracked)
  {
    WritePlusConfiguration(simulator.GetCalibration(), folder / (name == "sweep" ? "probe.xml" : name + "-probe.xml"));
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

Json WriteSceneTruth(const Scene & scene, const Probe & probe, const Grid & grid, const Path & folder)
{
  constexpr double surfaceStepMm = 0.4;
  WriteVolume(*TrueVolume(scene, probe, grid), folder / "truth.mha", { .type = PixelType::UInt8 });
  WriteVolume(*TrueLabels(scene, grid), folder / "labels.mha", { .type = PixelType::UInt8 });
  WriteTrueTables(scene, folder);
  Json truth{
    { "format_version", 1 }, { "scene", scene.name }, { "labels", Json::object() }, { "measures", Json::object() }
  };
  for (const auto & part : scene.parts)
  {
    truth["labels"][part.name] = scene.LabelOf(part.name);
    if (part.isTruth)
    {
      WriteMesh(part.surface ? *part.surface : SurfaceOf(part.shape, scene.bounds, surfaceStepMm),
                folder / (part.name + ".stl"));
    }
  }
  for (const auto & [name, value] : scene.measures)
  {
    truth["measures"][name] = value;
  }
  return truth;
}

void WriteHeartbeat(const Heartbeat & heart, double durationS, const Path & folder)
{
  WriteEcgTable(SampleEcg(heart, durationS, 500), folder / "ecg.csv");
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
} // namespace sono
