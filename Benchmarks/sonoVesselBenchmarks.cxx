#include "sonoBenchmarking.h"
#include "sonoCompound.h"
#include "sonoMeasureVessel.h"
#include "sonoSceneTracing.h"
#include "sonoScenes.h"
#include "sonoSpeckleTrackingFilter.h"
#include "sonoSweepSimulator.h"

namespace sono
{
namespace
{
/** The scan of python_overhead.py. */
Sweep::Pointer UsualCarotid()
{
  const Scene scene = CarotidScene({ .stenosisPercent = 70 });
  return Simulate({ .scene = scene, .probe = ProbeFor(scene, {}, false), .frames = 300 });
}
} // namespace

void AddVesselBenchmarks()
{
  AddBenchmark("workflows", "traced vessel, 140 frames", 140,
               []
               {
                 const Scene scene = CarotidScene({ .stenosisPercent = 70 });
                 const auto sweep = Simulate({ .scene = scene, .probe = { .ideal = true }, .frames = 140 });
                 Random random(1);
                 return [sweep, contours = TraceScene(scene, *sweep, { 0.03 }, random)]
                 {
                   Context context;
                   MeasureVessel(sweep, { .contours = contours }, context);
                 };
               });
  AddBenchmark("workflows", "vessel, 300 frames", 300,
               []
               {
                 return [sweep = UsualCarotid()]
                 {
                   Context context;
                   MeasureVessel(sweep, {}, context);
                 };
               });
  AddBenchmark("workflows", "compound, 300 frames", 300,
               []
               {
                 return [sweep = UsualCarotid()]
                 {
                   Context context;
                   Compound({ sweep }, { .grid = { Vector3::Constant(0.15) } }, context);
                 };
               });
  for (const auto & [name, sensor] :
       { std::pair("400x300, images alone", SensorKind::None), { "400x300, with a sensor", SensorKind::Position } })
  {
    AddBenchmark(
      "speckle", name, 300,
      [kind = sensor]
      {
        return [kind, sweep = Simulate({ .scene = CarotidScene({}), .motion = { .extent = 40 }, .frames = 300 })] {
          Apply<SpeckleTrackingFilter>(sweep, { SpeckleCurves::Assumed(30), sweep->PosedPixelSizeMm(), kind });
        };
      });
  }
}
} // namespace sono
