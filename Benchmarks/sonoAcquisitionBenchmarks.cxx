#include "sonoAcquisition.h"
#include "sonoBenchmarking.h"
#include "sonoLiveCompounder.h"
#include "sonoPosingFilter.h"
#include "sonoRandom.h"
#include "sonoReplay.h"
#include "sonoStudyRecorder.h"
#include "sonoTemporaryFolder.h"

#include <benchmark/benchmark.h>

#include "sonoStatistics.h"
#include <future>

namespace sono
{
namespace
{
/** Noise, which compresses worst, from a probe that goes to and fro over 80 mm. */
Sweep::Pointer FastSweep(std::size_t frames, double rateHz)
{
  const auto noise = std::make_shared<MemoryFrames>(FrameFormat{ 640, 480 }, 16);
  Random random(1);
  for (std::size_t index = 0; index < noise->Count(); ++index)
  {
    std::ranges::generate(noise->Pixels(index), [&] { return static_cast<std::byte>(random.Bits() % 128); });
  }
  auto sweep = Sweep::FromPixels(std::make_shared<ComputedFrames>(
    noise->Format(), frames, noise,
    [noise](std::size_t frame, std::span<std::byte> pixels) { noise->Read(frame % noise->Count(), pixels); }));
  std::vector<double> timesS;
  auto & track = sweep->EditRecording().tracks[{ "Image", "Reference" }];
  for (std::size_t index = 0; index < frames; ++index)
  {
    const double timeS = timesS.emplace_back(1 + static_cast<double>(index) / rateHz);
    track.samples.push_back(
      { Rigid({ 0.2, 0.1 * std::sin(timeS), 0.1 }, { 0, 0, 40 * std::sin(timeS / 2) }) * Eigen::Scaling(0.1),
        ToolStatus::Ok });
  }
  SetFrameTimes(*sweep, timesS);
  return sweep;
}

/** The server runs in this process too, and so takes its share of the cores. */
void RecordLive(benchmark::State & state)
{
  constexpr std::size_t frames = 12'000;
  while (state.KeepRunning())
  {
    const TemporaryFolder folder;
    auto server = std::make_unique<IgtlServer>("127.0.0.1", 0);
    std::vector<AcquiredSource> sources;
    sources.push_back({ ConnectToIgtl({ "127.0.0.1", server->Port() }, false) });
    auto replay = std::async(std::launch::async,
                             [&]
                             {
                               Replay(*FastSweep(frames, 200), *server, {});
                               server.reset();
                             });
    Acquisition acquisition(std::move(sources), {});
    StudyRecorder recorder(folder / "study.h5", true, {}, {});
    LiveCompounder live(GrowingOptions{});
    std::array<std::vector<double>, 4> mebibytes;
    for (bool ended = false; !ended;)
    {
      const auto next = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
      ended = acquisition.SourcesEnded();
      const LiveBatch batch = ended ? acquisition.Finish() : acquisition.Next();
      recorder.Add(batch);
      if (!batch.frames.empty())
      {
        live.Add(Apply<PosingFilter>(batch.AsSweep(), {}));
      }
      mebibytes[4 * recorder.FramesStored() / (frames + 1)].push_back(ResidentMebibytes("VmRSS:"));
      std::this_thread::sleep_until(next);
    }
    replay.get();
    recorder.Close();
    state.counters["volume_kept_up"] = live.Finish() ? 1 : 0;
    state.counters["frames_dropped"] = static_cast<double>(frames - recorder.FramesStored());
    state.counters["MiB"] = Median(mebibytes[3]);
    state.counters["memory_last_over_second_quarter"] = Median(mebibytes[3]) / Median(mebibytes[1]);
  }
}
} // namespace

void AddAcquisitionBenchmarks()
{
  benchmark::RegisterBenchmark("record/640x480 at 200 Hz for a minute", RecordLive)
    ->Iterations(1)
    ->UseRealTime()
    ->Unit(benchmark::kSecond);
}
} // namespace sono
