#include "sonoBenchmarking.h"
#include "sonoScenes.h"
#include "sonoSweepSimulator.h"

namespace sono
{
void AddSimulatorBenchmarks()
{
  const auto add = [](const std::string & name, const SimulationOptions & options)
  { AddBenchmark("simulator", name, options.frames, [=] { return [=] { Simulate(options); }; }); };
  const Scene carotid = CarotidScene({ .stenosisPercent = 70 });
  add("speckle", { .scene = SpeckleBlockScene() });
  add("carotid", { .scene = carotid });
  add("carotid-pulsing", { .scene = carotid, .beatsPerMinute = 70 });
  add("carotid-convex", { .scene = carotid, .probe = Probe::Convex() });
}
} // namespace sono
