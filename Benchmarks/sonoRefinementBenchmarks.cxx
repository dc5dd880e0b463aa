#include "sonoBenchmarking.h"
#include "sonoCompound.h"
#include "sonoScenes.h"
#include "sonoSweepSimulator.h"

namespace sono
{
void AddRefinementBenchmarks()
{
  constexpr int frames = 300;
  const auto add = [](const std::string & name, const CorrectionOptions & corrections)
  {
    const auto setup = [=]
    {
      static const auto scans =
        CrossingSweeps({ .scene = CarotidScene({ .stenosisPercent = 50 }) }, { frames, frames });
      static const std::vector<SweepSource> sweeps{ Simulate(scans[0]), Simulate(scans[1]) };
      return [=]
      {
        Context context;
        Compound(sweeps, { .grid = { .spacingMm = Vector3::Constant(0.2) }, .corrections = corrections }, context);
      };
    };
    AddBenchmark("refinement", name, 2 * frames, setup);
  };
  add("none", {});
  add("refine", { .refine = true });
  add("unpress", { .unpress = true });
}
} // namespace sono
