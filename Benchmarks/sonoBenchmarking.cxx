#include "sonoBenchmarking.h"

#include <benchmark/benchmark.h>
#include <malloc.h>

#include <chrono>
#include <fstream>
#include <map>

namespace sono
{
namespace
{
void Measure(benchmark::State & state, const std::string & group, double items, const Setup & setup)
{
  const auto work = setup();
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5; // starts the peak afresh
  const double before = ResidentMebibytes("VmRSS:");
  const auto start = std::chrono::steady_clock::now();
  while (state.KeepRunning())
  {
    work();
  }
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() /
                         static_cast<double>(state.iterations());

  static std::map<std::string, double> firstOfGroup;
  state.counters["time_ratio"] = seconds / firstOfGroup.try_emplace(group, seconds).first->second;
  state.counters["peak_MiB"] = ResidentMebibytes("VmHWM:") - before;
  if (items > 0)
  {
    state.counters["frames_per_s"] = items / seconds;
  }
}
} // namespace

double ResidentMebibytes(std::string_view key)
{
  std::ifstream status("/proc/self/status");
  double kibibytes = 0;
  for (std::string word; status >> word && word != key;)
  {
  }
  status >> kibibytes;
  return kibibytes / 1024;
}

void AddBenchmark(const std::string & group, const std::string & name, double items, const Setup & setup, int runs)
{
  benchmark::RegisterBenchmark((group + "/" + name).c_str(), Measure, group, items, setup)
    ->Iterations(runs)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);
}
} // namespace sono

int main(int count, char ** words) // NOLINT(bugprone-exception-escape): a benchmark that fails should end the run
{
  benchmark::Initialize(&count, words);
  if (benchmark::ReportUnrecognizedArguments(count, words))
  {
    return 2;
  }
  sono::AddCompoundingBenchmarks();
  sono::AddFilterBenchmarks();
  sono::AddSimulatorBenchmarks();
  sono::AddFusionBenchmarks();
  sono::AddLogBenchmarks();
  sono::AddRefinementBenchmarks();
  sono::AddVesselBenchmarks();
  sono::AddAcquisitionBenchmarks();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
