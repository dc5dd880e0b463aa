#include "sonoSweepSimulator.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoRandom.h"
#include "sonoRandomStreams.h"
#include "sonoScreenMarks.h"

namespace sono
{
namespace
{
/** The tracked marker sits on the probe's handle, askew. */
Pose FaceToMarker()
{
  return Rigid({ 0.1, 1.5, -0.2 }, { 11, 45, -3 });
}

void CheckSimulation(const SimulationOptions & options)
{
  options.probe.Check();
  if (options.frames < 1 || static_cast<std::size_t>(options.frames) > limits::frames ||
      !(options.rateHz >= 0.1 && options.rateHz <= 10'000))
  {
    throw Error("A sweep cannot have {} frames at {:g} a second: it has 1 to {}, at 0.1 to 10000.", options.frames,
                options.rateHz, limits::frames);
  }
  if (options.beatsPerMinute && (!options.scene.pulsingPart || options.probe.ideal))
  {
    throw Error("Nothing can pulse in {}.", options.probe.ideal ? "ideal frames" : "the scene " + options.scene.name);
  }
}

std::vector<bool> LostFrames(int frames, double share, Random & random)
{
  constexpr std::uint64_t longestRun = 4; // frames
  std::vector<bool> lost(frames);
  for (auto left = std::lround(std::clamp(share, 0.0, 1.0) * frames); left > 0;)
  {
    const std::size_t first = random.Bits() % frames;
    const std::size_t end = std::min<std::size_t>(frames, first + 1 + random.Bits() % longestRun);
    for (std::size_t frame = first; frame < end && left > 0; ++frame)
    {
      left -= lost[frame] ? 0 : 1;
      lost[frame] = true;
    }
  }
  return lost;
}

/** Anew for each still, and slowly changing in a sweep. */
double PressureMm(const SimulationOptions & options, std::size_t frame)
{
  if (options.motion.motion == Motion::Stills)
  {
    return options.pressureMm * Random(options.seed + frame, streams::pressure).Normal();
  }
  Random random(options.seed, streams::pressure);
  // Three sines of 0.5 to 2.5 cycles a sweep. Each has the variance 1 / 2.
  const Eigen::Array3d cycles = random.UniformVector(0.5, 2.5) * static_cast<double>(frame) / options.frames;
  const Eigen::Array3d starts = random.UniformVector(0, 1).array();
  const double amplitudeMm = options.pressureMm * std::sqrt(2.0 / 3);
  return amplitudeMm * (2 * std::numbers::pi * (cycles + starts)).sin().sum();
}

PoseTracks Track(const SimulationOptions & options, const std::function<Pose(double)> & motion)
{
  Random random(options.seed, streams::tracker);
  const auto lost = LostFrames(options.frames, options.tracker.lostShare, random);
  PoseTrack probe;
  PoseTrack reference;
  for (int frame = 0; frame < options.frames; ++frame)
  {
    // The patient lies somewhere in the room, and breathes.
    const double timeS = frame / options.rateHz;
    constexpr double breathMm = 1.5, breathRadiansPerS = 1.5; // 14 breaths a minute
    const double breathingMm = breathMm * std::sin(breathRadiansPerS * timeS);
    const Pose patient = Rigid({ 0.5, -0.9, 0.3 }, { 120, -80 + breathingMm, -900 });
    const Vector3 turn = Radians(options.tracker.noiseDeg) * random.NormalVector();
    const Pose noise = Rigid(turn, options.tracker.noiseMm * random.NormalVector());
    probe.samples.push_back(
      lost[frame] ? ToolSample{ Pose::Identity(), ToolStatus::OutOfView }
                  : ToolSample{ patient * motion(timeS) * FaceToMarker().inverse() * noise, ToolStatus::Ok });
    reference.samples.push_back({ patient, ToolStatus::Ok });
    probe.timesS.push_back(timeS);
  }
  reference.timesS = probe.timesS;
  return { { { "Probe", "Tracker" }, probe }, { { "Reference", "Tracker" }, reference } };
}
} // namespace

SweepSimulator::SweepSimulator()
{
  SetNumberOfRequiredOutputs(1);
  SetPrimaryOutput(Sweep::New());
}

Sweep * SweepSimulator::GetOutput()
{
  return static_cast<Sweep *>(GetPrimaryOutput());
}

FixedTransforms SweepSimulator::GetCalibration() const
{
  return { { { "Image", "Probe" }, { FaceToMarker() * GetOptions().probe.ImageToProbe(), ToolStatus::Ok } } };
}

double SweepSimulator::GetDurationS() const
{
  return (GetOptions().frames - 1) / GetOptions().rateHz;
}

std::optional<Heartbeat> SweepSimulator::GetHeartbeat() const
{
  const auto & rate = GetOptions().beatsPerMinute;
  return rate ? std::optional(Heartbeat(*rate, GetDurationS(), GetOptions().seed)) : std::nullopt;
}

void SweepSimulator::GenerateData()
{
  const auto & options = GetOptions();
  const auto & probe = options.probe;
  CheckSimulation(options);
  const auto motion = MakeMotion(options.scene, options.motion, options.frames, GetDurationS(), options.seed);
  const auto heart = GetHeartbeat();
  const auto pixels = std::make_shared<MemoryFrames>(FrameFormat{ probe.columns, probe.rows }, options.frames);

  std::vector<Pose> poses(options.frames);
  const auto scan = [&](std::size_t frame)
  {
    const double shownS = static_cast<double>(frame) / options.rateHz - options.tracker.latencyS;
    const Exposure exposure{ motion(shownS), heart ? options.distensionMm * heart->Pulse(shownS) : 0,
                             Random(options.seed, streams::firstFrameNoise + frame).Bits(),
                             PressureMm(options, frame) };
    poses[frame] = exposure.probeToScene * probe.ImageToProbe();
    Plane picture = ScanFrame(options.scene, probe, exposure);
    if (Random random(exposure.noiseSeed, streams::screenMarks); random.Uniform() < options.markedShare)
    {
      DrawScreenMarks(picture, random);
    }
    StoreAs(PixelType::UInt8, picture.values, pixels->Pixels(frame).data());
  };
  ParallelFor(poses.size(), scan, ProgressOf(*this));

  const auto sweep = Sweep::FromPixels(pixels, poses);
  const auto recording = std::make_shared<Recording>();
  recording->tracks = Track(options, motion);
  recording->pixelSizeMm = Vector2::Constant(probe.pixelMm);
  sweep->name = options.scene.name;
  sweep->recording = recording;
  for (int frame = 0; frame < options.frames; ++frame)
  {
    sweep->frames[frame].timeS = frame / options.rateHz;
  }
  if (const auto fan = probe.ImagedFan())
  {
    auto weights = std::make_shared<PixelWeights>(probe.columns, probe.rows, fullWeight);
    ClipToFan(*weights, *fan);
    sweep->mask.weights = weights;
  }
  GetOutput()->Graft(sweep);
}

Probe ProbeFor(const Scene & scene, Probe probe, bool longitudinal)
{
  constexpr double roomForFan = 1.5; // a convex probe's fan fills only part of its frame
  constexpr double mostPixels = 1e6; // within an int; Probe::Check() refuses far fewer
  const Vector3 size = scene.bounds.sizes() * (probe.faceRadiusMm > 0 ? roomForFan : 1);
  const auto pixels = [&](double mm)
  { return static_cast<int>(std::lround(std::min(mm / probe.pixelMm, mostPixels))); };
  probe.columns = pixels(longitudinal ? size.z() : size.x());
  probe.rows = pixels(size.y());
  return probe;
}

std::array<SimulationOptions, 2> CrossingSweeps(const SimulationOptions & common, const std::array<int, 2> & frames,
                                                double angleDeg)
{
  std::array sweeps{ common, common };
  for (std::size_t which = 0; which < 2; ++which)
  {
    SimulationOptions & own = sweeps[which];
    own.motion.longitudinal = which == 1;
    own.probe = ProbeFor(own.scene, own.probe, own.motion.longitudinal);
    own.frames = frames[which];
    own.seed += which << 32; // far from the seeds that a user tries next
  }
  sweeps[0].motion.leaning = false;
  sweeps[1].motion.turnDeg = angleDeg - 90;
  return sweeps;
}

std::array<Sweep::Pointer, 2> SimulateStills(const Scene & scene, const Probe & probe,
                                             const std::array<int, 2> & frames, MotionOptions motion,
                                             std::uint64_t seed)
{
  motion.motion = Motion::Stills;
  const auto sweeps = CrossingSweeps({ .scene = scene, .probe = probe, .motion = motion, .seed = seed }, frames);
  return { Simulate(sweeps[0]), Simulate(sweeps[1]) };
}

Sweep::Pointer Simulate(SimulationOptions options)
{
  const auto simulator = SweepSimulator::New();
  simulator->SetOptions(std::move(options));
  simulator->Update();
  return simulator->GetOutput()->Copy();
}
} // namespace sono
