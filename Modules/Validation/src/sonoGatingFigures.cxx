#include "sonoCalibrationScans.h"
#include "sonoCompound.h"
#include "sonoFrameSelectionFilter.h"
#include "sonoGrowingVolume.h"
#include "sonoPulsation.h"
#include "sonoRPeaks.h"
#include "sonoScenes.h"
#include "sonoSignal.h"
#include "sonoStatistics.h"
#include "sonoValidationGroups.h"

namespace sono
{
namespace
{
/** For each found time, how far it lies after the nearest true one. */
std::vector<double> OffsetsFrom(const std::vector<double> & trueS, const std::vector<double> & foundS)
{
  std::vector<double> offsetsS;
  offsetsS.reserve(foundS.size());
  for (const double timeS : foundS)
  {
    offsetsS.push_back(timeS - std::ranges::min(trueS, {}, [&](double beatS) { return std::abs(beatS - timeS); }));
  }
  return offsetsS;
}

void ValidateRPeaks(const Trial & trial)
{
  constexpr double durationS = 120;
  constexpr double beatsPerMinute = 75;
  constexpr double marginS = 0.5;     // at each end, where a beat may be cut
  constexpr double toleranceS = 0.01; // one sample at the lowest rate
  const Heartbeat heart(beatsPerMinute, durationS, trial.options.seed);
  const auto inside = [](double timeS) { return timeS > marginS && timeS < durationS - marginS; };
  for (const auto & [name, rateHz, faults] :
       { std::tuple("100 Hz, inverted", 100.0, EcgFaults{ -1e-3 }),
         { "T waves twice as tall as R", 500.0, { .tallerT = 1.9 } },
         { "2000 Hz, amplitude swinging 5 to 1, noise", 2000.0, { 400, 0, 0.67, 0.1 } } })
  {
    auto foundS = FindRPeaks(SampleEcg(heart, durationS, rateHz, faults));
    std::erase_if(foundS, std::not_fn(inside));
    const auto offsetsS = OffsetsFrom(heart.BeatsS(), foundS);
    const auto right = std::ranges::count_if(offsetsS, [](double offsetS) { return std::abs(offsetS) < toleranceS; });
    const auto missed = std::ranges::count_if(heart.BeatsS(), inside) - right;
    const auto invented = std::ssize(foundS) - right;
    trial.AtMost(0, fmt::format("{}, wrong beats", name), static_cast<double>(missed + invented));
  }
}
} // namespace

void ValidateGating(const Trial & trial)
{
  ValidateRPeaks(trial);
  const Scene scene = CarotidScene({ .seed = trial.options.seed });
  const SimulationOptions simulation{ .scene = scene,
                                      .probe = { .columns = 130, .rows = 130, .pixelMm = 0.2 },
                                      .motion = { .extent = 20 },
                                      .frames = 450,
                                      .beatsPerMinute = 70,
                                      .tracker = { .latencyS = 0.06 },
                                      .seed = trial.options.seed };
  const auto sweep = trial.ScanTracked(simulation).posed;
  const auto simulator = SweepSimulator::New();
  simulator->SetOptions(simulation);
  const Heartbeat heart = *simulator->GetHeartbeat();
  constexpr double delayS = 0.19; // the peak of the simulated pulse
  constexpr double ecgRateHz = 500;
  const GateOptions gate{ .delayS = delayS, .ecg = SampleEcg(heart, simulator->GetDurationS(), ecgRateHz) };
  const double wantedPulse = heart.Pulse(heart.BeatsS()[3] + delayS); // any beat would do
  const auto gated = PrepareSweep(sweep, { .gate = gate }, *Quiet());
  std::vector<double> errorsMm;
  for (const std::size_t index : gated->PosedFrames())
  {
    errorsMm.push_back(simulation.distensionMm * (heart.Pulse(*gated->frames[index].timeS) - wantedPulse));
  }
  trial.AtMost(0.02, "wall motion left in the gated frames, mm RMS", Summarise(errorsMm).rms);

  const Signal offsetsS = SignalOf(OffsetsFrom(heart.BeatsS(), FindPulsation(*sweep).beatsS));
  trial.AtMost(25, "beats from the images, scatter, ms",
               1000 * RobustSpread(ListOfValues(offsetsS - Median(ListOfValues(offsetsS)))));

  GrowingVolume live({ .spacingMm = Vector3::Constant(0.3) });
  constexpr std::size_t batchFrames = 30;
  for (std::size_t first = 0; first < sweep->frames.size(); first += batchFrames)
  {
    live.Add(*Apply<FrameSelectionFilter>(sweep, { 1, first, first + batchFrames - 1 }));
  }
  const auto grown = live.Snapshot();
  const MethodChoice unfilled{ .method = CompoundingMethod::PixelNearest, .fill = MethodChoice::Filling() };
  const auto offline =
    Compound({ sweep }, { .grid = { .like = Grid::Of(*grown) }, .method = unfilled }, *Quiet()).volume;
  const auto valuesOf = [](const Volume & volume)
  { return Eigen::ArrayXf::Map(volume.GetBufferPointer(), std::ssize(VoxelsOf(volume))); };
  trial.AtMost(1e-3, "live volume against offline, largest difference",
               (valuesOf(*grown) - valuesOf(*offline)).abs().maxCoeff());
}
} // namespace sono
