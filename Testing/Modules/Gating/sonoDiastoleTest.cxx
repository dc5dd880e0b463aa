#include "sonoDiastoleFilter.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
constexpr double clipRateHz = 25;

/** From 0 at rest to 1, a tenth of a cycle after the beat. */
double WideningAt(double timeS, double beatsPerMinute)
{
  const double sinceBeat = 10 * std::fmod(timeS * beatsPerMinute / 60, 1);
  return sinceBeat * std::exp(1 - sinceBeat);
}

/** A dark disc that widens by up to `pulsePixels`, in noise. */
Sweep::Pointer PulsingDisc(double beatsPerMinute, double pulsePixels, double stepMm, std::mt19937 & random)
{
  std::vector<Plane> planes;
  std::vector<double> placesMm;
  for (int frame = 0; frame < 200; ++frame)
  {
    Plane & plane = planes.emplace_back(48, 48);
    const double radius = 10 + pulsePixels * WideningAt(frame / clipRateHz, beatsPerMinute);
    for (int i = 0; i < 48 * 48; ++i)
    {
      const double outside = std::clamp(std::hypot(i % 48 - 24, i / 48 - 24) - radius, 0.0, 1.0);
      plane.values[i] = static_cast<float>(150 * outside + Uniform(random, 0, 20));
    }
    placesMm.push_back(frame * stepMm);
  }
  auto sweep =
    Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8), ParallelPoses(placesMm, 0.3));
  for (std::size_t frame = 0; frame < planes.size(); ++frame)
  {
    sweep->frames[frame].timeS = static_cast<double>(frame) / clipRateHz;
  }
  return sweep;
}

DiastoleFilter::Pointer AtRest(const Sweep * sweep)
{
  auto filter = DiastoleFilter::New();
  filter->SetInput(sweep);
  filter->Update();
  return filter;
}
} // namespace

TEST(Diastole, KeepsTheFramesAtRest)
{
  ForSeeds(5,
           [](std::mt19937 & random)
           {
             const double beatsPerMinute = Uniform(random, 55, 95);
             const auto filter = AtRest(PulsingDisc(beatsPerMinute, 1.2, 0.1, random));
             EXPECT_NEAR(filter->GetSummary().beatsPerMinute.value_or(0), beatsPerMinute, 3);
             const auto kept = filter->GetOutput()->PosedFrames();
             EXPECT_NEAR(kept.size(), 0.44 * 200, 14);
             for (const std::size_t frame : kept)
             {
               EXPECT_LT(WideningAt(static_cast<double>(frame) / clipRateHz, beatsPerMinute), 0.2) << frame;
             }
           });
}

TEST(Diastole, LeavesAClipWholeAndSaysWhy)
{
  std::mt19937 random(1);
  const auto whyWhole = [](const Sweep * sweep)
  {
    const auto filter = AtRest(sweep);
    EXPECT_EQ(filter->GetOutput()->PosedFrames().size(), 200);
    return filter->GetSummary().whyWhole.value_or("");
  };
  EXPECT_THAT(whyWhole(PulsingDisc(60, 0, 0.1, random)), HasSubstr("no regular pulse"));
  EXPECT_THAT(whyWhole(PulsingDisc(60, 1.2, 0.6, random)), HasSubstr("too fast"));
  const auto timeless = PulsingDisc(60, 1.2, 0.1, random);
  timeless->frames[7].timeS.reset();
  EXPECT_THAT(whyWhole(timeless), HasSubstr("no times"));
}
} // namespace sono
