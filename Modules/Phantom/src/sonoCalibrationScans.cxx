#include "sonoCalibrationScans.h"
#include "sonoHeartbeat.h"
#include "sonoScene.h"

namespace sono
{
Sweep::Pointer ScanFloor(std::span<const Pose> imageToTank, std::uint64_t seed)
{
  std::vector<Plane> planes(imageToTank.size(), Plane(128, 160));
  for (std::size_t index = 0; index < planes.size(); ++index)
  {
    Random random(seed, index);
    for (int pixel = 0; pixel < 128 * 160; ++pixel)
    {
      const int row = pixel / 128;
      const double heightMm = (imageToTank[index] * Vector3(floorPixelMm * (pixel % 128), floorPixelMm * row, 0)).z();
      planes[index].values[pixel] =
        static_cast<float>(random.Uniform(0, 25) + random.Uniform(100, 220) * std::exp(-std::pow(heightMm / 0.7, 2)));
    }
  }
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8));
}

PoseTrack SwivelStylus(const Vector3 & tipMm, const Vector2 & swivelDeg, double noiseMm, Random & random)
{
  PoseTrack track;
  for (int sample = 0; sample < 200; ++sample)
  {
    const Vector3 turn =
      random.UniformVector(-1, 1).cwiseProduct(Vector3(Radians(swivelDeg.x()), Radians(swivelDeg.y()), 0));
    track.samples.push_back(
      { Rigid(turn, noiseMm * random.NormalVector()) * Eigen::Translation3d(-tipMm), ToolStatus::Ok });
    track.timesS.push_back(sample / 20.0);
  }
  return track;
}

std::vector<NWire> NWiresOf(const Scene & scene)
{
  std::vector<Segment> wires;
  for (const Part & part : scene.parts)
  {
    if (part.wire)
    {
      wires.push_back(*part.wire);
    }
  }
  std::vector<NWire> patterns;
  for (std::size_t first = 0; first + 2 < wires.size(); first += 3)
  {
    patterns.push_back({ wires[first], wires[first + 1], wires[first + 2] });
  }
  return patterns;
}

Ecg SampleEcg(const Heartbeat & heart, double durationS, double rateHz, const EcgFaults & faults)
{
  Ecg ecg{ {}, { { "lead_II_mV" } } };
  Random random(1);
  for (int sample = 0; sample <= durationS * rateHz; ++sample)
  {
    const double timeS = ecg.timesS.emplace_back(sample / rateHz);
    const double sinceBeatS = timeS - *std::prev(std::ranges::upper_bound(heart.BeatsS(), timeS));
    const double waves =
      heart.EcgMillivolts(timeS) + faults.tallerT * std::exp(-std::pow((sinceBeatS - 0.25) / 0.045, 2) / 2);
    ecg.leads[0].values.push_back(static_cast<float>(
      faults.gain * (waves * (1 + faults.swing * std::sin(0.31 * timeS)) + faults.noise * random.Normal())));
  }
  return ecg;
}
} // namespace sono
