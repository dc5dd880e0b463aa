#include "sonoBenchmarking.h"
#include "sonoSceneTracing.h"
#include "sonoScenes.h"
#include "sonoSegmentation.h"
#include "sonoSpeckleTrackingFilter.h"
#include "sonoSweepSimulator.h"
#include "sonoVesselMeasures.h"

namespace sono
{
namespace
{
void MeasureFrom(const Sweep & sweep, const std::vector<Contour> & contours)
{
  const auto [smoothing, errorMm] = SettingsFor(contours);
  const auto model = BuildVesselModel(sweep, contours, smoothing);
  MeasureVessel(model, BuildVesselSurfaces(model), errorMm);
}
} // namespace

void AddVesselBenchmarks()
{
  AddBenchmark("vessel", "140 traced frames", 140,
               []
               {
                 const Scene scene = CarotidScene({ .stenosisPercent = 70 });
                 const auto sweep = Simulate({ .scene = scene, .probe = { .ideal = true }, .frames = 140 });
                 Random random(1);
                 return [sweep, contours = TraceScene(scene, *sweep, { 0.03 }, random)]
                 { MeasureFrom(*sweep, contours); };
               });
  AddBenchmark("vessel", "300 frames automatically", 300,
               []
               {
                 return [sweep = Simulate({ .scene = CarotidScene({ .stenosisPercent = 70 }), .frames = 300 })]
                 { MeasureFrom(*sweep, SegmentArtery(*sweep, { sweep->PosedPixelSizeMm() }).contours); };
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
