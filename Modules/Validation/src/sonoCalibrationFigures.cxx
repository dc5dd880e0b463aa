#include "sonoCalibrate.h"
#include "sonoCalibrationScans.h"
#include "sonoScenes.h"
#include "sonoSweepMotion.h"
#include "sonoTracking.h"
#include "sonoValidationGroups.h"

namespace sono
{
namespace
{
/** Looking straight down on the floor. */
const Matrix3 downwards = RotationBy({ Radians(-90), 0, 0 });

PoseTable TableOf(const PoseTrack & track)
{
  PoseTable table;
  for (const ToolSample & sample : track.samples)
  {
    const std::size_t row = table.size();
    table.push_back({ .frame = row,
                      .timeS = track.timesS.empty() ? std::nullopt : std::optional(track.timesS[row]),
                      .storedToWorld = sample.pose });
  }
  return table;
}

// The standard deviation of a tracker's positions along each axis.
constexpr double calibrationJitterMm = 0.1;

/** The probe bobs unevenly, 25 to 45 mm above the floor. The tracker runs for a second longer at each end. */
double LatencyErrorMs(Random & random, double spoilMm)
{
  constexpr int frames = 150, samples = 720;
  constexpr double frameRateHz = 15, trackerRateHz = 60, firstFrameS = 1;
  const double latencyS = random.Uniform(-0.05, 0.2);
  const auto poseAt = [](double timeS)
  {
    Pose pose = Rigid({ 0, 0.1 * std::sin(timeS), 0 }, { 0, 0, 35 + 10 * std::sin(5 * timeS + std::sin(timeS)) });
    return pose.rotate(downwards).translate(Vector3(-25.4, 0, 0));
  };
  std::vector<Pose> poses(frames);
  std::vector<double> timesS;
  for (int frame = 0; frame < std::ssize(poses); ++frame)
  {
    timesS.push_back(firstFrameS + frame / frameRateHz);
    poses[frame] = poseAt(timesS.back() - latencyS);
  }
  const auto video = ScanFloor(poses, random.Bits());
  SetFrameTimes(*video, timesS);
  PoseTrack track;
  for (int sample = 0; sample < samples; ++sample)
  {
    const Vector3 markerMm = Vector3(25.4, -80, 0) + (calibrationJitterMm + spoilMm) * random.NormalVector();
    track.timesS.push_back(sample / trackerRateHz);
    track.samples.push_back({ poseAt(track.timesS.back()) * Eigen::Translation3d(markerMm), ToolStatus::Ok });
  }
  return 1000 * std::abs(CalibrateTime(video, { .tracker = TableOf(track) }, *Quiet()).latencyS - latencyS);
}

/** The probe is held 30 mm above the floor, at any heading, and tilted by up to 26 degrees about each axis. */
double OrientationErrorDeg(Random & random)
{
  constexpr double sensorNoiseDeg = 0.1;
  const Matrix3 imageToSensor = RotationBy(random.NormalVector());
  std::vector<Pose> poses;
  PoseTrack sensor;
  for (int frame = 0; frame < 120; ++frame)
  {
    Pose pose = Rigid({ 0, 0, random.Uniform(-3, 3) }, { 0, 0, 30 });
    poses.push_back(
      pose.rotate(downwards * RotationBy(random.UniformVector(-0.45, 0.45))).translate(Vector3(-25, 0, 0)));
    sensor.samples.push_back(
      { Pose(RotationBy(Radians(sensorNoiseDeg) * random.NormalVector()) * pose.linear() * imageToSensor.transpose()),
        ToolStatus::Ok });
  }
  const auto found =
    CalibrateOrientation(ScanFloor(poses, random.Bits()), { .orientation = TableOf(sensor) }, *Quiet());
  return Degrees(Eigen::AngleAxisd(found.transform.linear().transpose() * imageToSensor).angle());
}

/** The probe moves along the wires, and is turned by up to 7 degrees and shifted by up to 2.5 mm in each frame. */
double ProbeErrorMm(Random & random, double spoilMm)
{
  const Scene scene = NWireScene();
  const Probe probe{ .columns = 400, .rows = 320, .gainDb = -12 };
  const Pose probeToMarker = Rigid(random.NormalVector(), 40 * random.NormalVector());
  std::vector<Exposure> exposures;
  PoseTrack phantomToMarker;
  for (int frame = 0; frame < 40; ++frame)
  {
    const Pose probeToScene =
      Rigid(random.UniformVector(-0.12, 0.12), Vector3(0, -1, 8 + 0.85 * frame) + random.UniformVector(-2.5, 2.5));
    exposures.push_back({ probeToScene, 0, random.Bits() });
    phantomToMarker.samples.push_back({ Eigen::Translation3d((calibrationJitterMm + spoilMm) * random.NormalVector()) *
                                          probeToMarker * probeToScene.inverse(),
                                        ToolStatus::Ok });
  }
  std::vector<Plane> planes(exposures.size());
  ParallelFor(planes.size(), [&](std::size_t frame) { planes[frame] = ScanFrame(scene, probe, exposures[frame]); });
  const auto sweep = Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8));
  phantomToMarker.timesS = FrameTimesOf(*sweep);
  sweep->EditRecording().tracks[{ "Phantom", "Probe" }] = phantomToMarker;
  PlusConfiguration phantom;
  phantom.nWires = NWiresOf(scene);
  return CornerDistanceMm(CalibrateProbe(sweep, { .input = { .config = phantom } }, *Quiet()).transform,
                          probeToMarker * probe.ImageToProbe(), sweep->mask.bounds);
}
} // namespace

void ValidateCalibration(const Trial & trial)
{
  Random random(trial.options.seed);
  const double spoilMm = trial.options.spoilMm;
  trial.AtMost(2, "latency, error, ms", LatencyErrorMs(random, spoilMm));
  trial.AtMost(1, "orientation, error, degrees", OrientationErrorDeg(random));
  const Vector3 tipMm(5, -8, 180);
  const auto pivot = CalibratePivot(TableOf(SwivelStylus(tipMm, { 30, 30 }, 0.15 + spoilMm, random)), {}, *Quiet());
  trial.AtMost(0.2, "pivot, error of the tip, mm", (pivot.transform.translation() - tipMm).norm());

  const Pose placed = Rigid(random.NormalVector(), 100 * random.NormalVector());
  const Box block(Vector3(-60, -25, -10), Vector3(60, 25, 10));
  constexpr double touchErrorMm = 0.2;
  std::vector<Vector3> landmarks, touched;
  for (int corner = 0; corner < 8; ++corner)
  {
    landmarks.push_back(block.corner(static_cast<Box::CornerType>(corner)));
    touched.emplace_back(placed * landmarks.back() + (touchErrorMm + spoilMm) * random.NormalVector());
  }
  PlusConfiguration phantom;
  phantom.landmarks = landmarks;
  const Pose found = CalibrateLandmarks(touched, { phantom }, *Quiet()).transform;
  trial.AtMost(0.35, "landmarks, error at their middle, mm", (found.translation() - placed.translation()).norm());
  trial.AtMost(0.6, "probe, error at the worst corner, mm", ProbeErrorMm(random, spoilMm));
}
} // namespace sono
