#include "sonoSpeckleChain.h"
#include "sonoScanner.h"
#include "sonoScenes.h"
#include "sonoTesting.h"

namespace sono
{
TEST(SpeckleChain, APauseAddsNoTravelAndASlideIsMeasured)
{
  // 30 steps of 0.1 mm, 60 frames in one place, and 30 more steps that also slide by 0.05 mm.
  const Probe probe{ .columns = 160, .rows = 160 };
  std::vector<Plane> planes;
  for (int frame = 0; frame <= 120; ++frame)
  {
    const int after = std::max(0, frame - 90);
    const Vector3 place(0.05 * after, 0, 0.1 * (std::min(frame, 30) + after));
    planes.push_back(
      ScanFrame(SpeckleBlockScene(), probe, { Rigid(Vector3::Zero(), place), 0, static_cast<std::uint64_t>(frame) }));
  }
  const auto steps = ChainSpeckle(*Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8)),
                                  Vector2::Constant(probe.pixelMm), [](double) {});
  const auto sumOver = [&](int first, int end)
  {
    SpeckleStep sum;
    for (const SpeckleStep & step : std::span(steps).subspan(first, end - first))
    {
      sum = { sum.inPlane + step.inPlane, sum.travel + step.travel, sum.lost || step.lost };
    }
    return sum;
  };
  EXPECT_FALSE(sumOver(0, 120).lost);
  EXPECT_LT(std::abs(sumOver(30, 90).travel), 0.05 * sumOver(0, 30).travel);
  EXPECT_NEAR(sumOver(90, 120).travel / sumOver(0, 30).travel, 1, 0.15);
  EXPECT_THAT(sumOver(0, 120).inPlane, IsCloseTo(Vector3(1.5, 0, 0), 0.1));
}
} // namespace sono
