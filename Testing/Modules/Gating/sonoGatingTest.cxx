#include "sonoCalibrationScans.h"
#include "sonoGatingFilter.h"
#include "sonoHeartbeat.h"
#include "sonoPulsation.h"
#include "sonoRPeaks.h"
#include "sonoTesting.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
std::vector<double> Within(std::vector<double> timesS, double fromS, double toS)
{
  std::erase_if(timesS, [&](double timeS) { return timeS < fromS || timeS > toS; });
  return timesS;
}

/** At 50 frames a second, with a dark disc that slides sideways. */
Sweep::Pointer DiscSweep(int frames, const std::function<double(double)> & radiusAt)
{
  std::vector<Plane> planes(frames, Plane(32, 32));
  std::vector<double> timesS;
  Random random(3);
  for (Plane & plane : planes)
  {
    const double timeS = timesS.emplace_back(static_cast<double>(timesS.size()) / 50);
    const double radius = radiusAt(timeS);
    for (int i = 0; i < 1024; ++i)
    {
      const int row = i / 32;
      plane.values[i] = static_cast<float>(
        random.Uniform(0, 20) +
        120 * std::clamp(std::hypot(i % 32 - 16 - 3 * std::sin(3 * timeS + 2 * std::sin(timeS)), row - 16) - radius,
                         0.0, 1.0));
    }
  }
  auto sweep = Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8));
  SetFrameTimes(*sweep, timesS);
  return sweep;
}
} // namespace

TEST(RPeaks, AreFoundAtAnyRateGainAndPolarityUnderTallTWaves)
{
  ForSeeds(20,
           [](std::mt19937 & random)
           {
             const Heartbeat heart(Uniform(random, 35, 150), 20, random());
             const EcgFaults faults{ std::pow(10, Uniform(random, -6, 4)) * (random() % 2 == 0 ? 1 : -1),
                                     Uniform(random, 0, 1.5), Uniform(random, 0, 0.6), 0.02 };
             const auto beatsS = Within(heart.BeatsS(), 0.6, 19.4);
             EXPECT_THAT(Within(FindRPeaks(SampleEcg(heart, 20, 100 * std::pow(20, Uniform(random, 0, 1)), faults)),
                                beatsS.front() - 0.1, beatsS.back() + 0.1),
                         Pointwise(DoubleNear(0.008), beatsS));
           });
}

TEST(RPeaks, NoiseHumAndAFlatLineHaveNone)
{
  Ecg ecg = SampleEcg(Heartbeat(60, 30, 1), 30, 500);
  Random random(1);
  for (const auto & signal :
       std::vector<std::function<double(double)>>{ [&](double) { return random.Normal(); },
                                                   [](double timeS) { return std::sin(314.16 * timeS); },
                                                   [](double) { return 3; } })
  {
    std::ranges::transform(ecg.timesS, ecg.leads[0].values.begin(), signal);
    EXPECT_THAT(Within(FindRPeaks(ecg), 0.5, 29.5), IsEmpty());
  }
}

TEST(RPeaks, ALeadThatFallsOffDoesNoHarm)
{
  const Heartbeat heart(70, 30, 2);
  Ecg ecg = SampleEcg(heart, 30, 250);
  ecg.leads.push_back(ecg.leads[0]);
  std::fill(ecg.leads[0].values.begin() + 2000, ecg.leads[0].values.end(), NAN);
  EXPECT_THAT(Within(FindRPeaks(ecg), 1, 29), Pointwise(DoubleNear(0.008), Within(heart.BeatsS(), 1, 29)));
}

TEST(RPeaks, CountersAndMarkersAreNoLeads)
{
  const Heartbeat heart(70, 12, 2);
  Ecg ecg = SampleEcg(heart, 12, 250, { .noise = 0.05 });
  for (const auto & column :
       std::vector<std::function<double(double)>>{
         [](double timeS) { return 250 * timeS; }, [](double timeS) { return std::fmod(timeS, 0.5) < 0.02 ? 1 : 0; },
         [](double timeS) { return std::round(70 + 9 * std::sin(std::floor(timeS))); } })
  {
    std::ranges::transform(ecg.timesS, std::back_inserter(ecg.leads.emplace_back().values), column);
  }
  EXPECT_EQ(WithHeartLeadsOnly(ecg).leads.size(), 1U);
  EXPECT_THAT(Within(FindRPeaks(ecg), 1, 11), Pointwise(DoubleNear(0.008), Within(heart.BeatsS(), 1, 11)));
}

TEST(RPeaks, IgnoresTheGlitchesOfAMonitorsBreathingChannel)
{
  const Heartbeat heart(70, 20, 2);
  Ecg ecg = SampleEcg(heart, 20, 250, {});
  auto & breathing = ecg.leads.emplace_back(Ecg::Lead{ "RESP (Ohm)", {} });
  for (const double timeS : ecg.timesS)
  {
    breathing.values.push_back(static_cast<float>(std::sin(1.5 * timeS) + (std::fmod(timeS, 2.3) < 0.03 ? 1 : 0)));
  }
  EXPECT_EQ(WithHeartLeadsOnly(ecg).leads.size(), 1U);
  EXPECT_THAT(Within(FindRPeaks(ecg), 1, 19), Pointwise(DoubleNear(0.008), Within(heart.BeatsS(), 1, 19)));
}

TEST(RPeaks, TheStreamFindsEachBeatOnceAndSoon)
{
  const Heartbeat heart(80, 20, 5);
  const Ecg ecg = SampleEcg(heart, 20, 200, { .tallerT = 1, .swing = 0.5 });
  RPeakStream stream;
  std::vector<double> foundS;
  for (int tenth = 0; tenth < 200; ++tenth)
  {
    for (const double timeS : stream.Add(ecg.Between(0.1 * tenth, 0.1 * tenth + 0.099)))
    {
      EXPECT_LT(0.1 * tenth, std::max(2.7, timeS + 0.7));
      foundS.push_back(timeS);
    }
  }
  EXPECT_THAT(Within(foundS, 1, 19), Pointwise(DoubleNear(0.008), Within(heart.BeatsS(), 1, 19)));
}

TEST(Gating, KeepsTheNearestFrameOfEachRegularCycle)
{
  const auto sweep = DiscSweep(300, [](double) { return 5; });
  const auto filter = GatingFilter::New();
  filter->SetInput(sweep);
  filter->SetOptions({ .beatsS = { 0.5, 1.5, 2.5, 3, 4.1, 5 }, .delayS = 0.205 });
  filter->Update();
  EXPECT_THAT(filter->GetOutput()->UsableFrames(), ElementsAre(35, 85, 160, 215));
  EXPECT_EQ(filter->GetSummary().irregularCycles, 1U);
  EXPECT_EQ(filter->GetOutput()->FramesLeftOut().at("the frame lies in an irregular beat").size(), 25U);
  EXPECT_THAT(Apply<GatingFilter>(sweep, { .beatsS = { 1, 2.2 }, .phase = 0.5, .windowS = 0.05 })->UsableFrames(),
              ElementsAre(79, 80, 81));
  EXPECT_THAT(ErrorOf(
                [&] {
                  Apply<GatingFilter>(sweep, { .beatsS = { 100, 101 } });
                }),
              HasSubstr("No cycle has a frame"));
}

TEST(Pulsation, FollowsTheLumenAndNotTheProbe)
{
  const Heartbeat heart(66, 10, 4);
  auto beatsS = Within(heart.BeatsS(), 1, 9);
  std::ranges::for_each(beatsS, [](double & timeS) { timeS += 0.13; }); // the pulse's steepest rise
  EXPECT_THAT(Within(FindPulsation(*DiscSweep(500, [&](double timeS) { return 7 + 0.5 * heart.Pulse(timeS); })).beatsS,
                     beatsS.front() - 0.2, beatsS.back() + 0.2),
              Pointwise(DoubleNear(0.03), beatsS));
  EXPECT_THAT(ErrorOf([] { FindPulsation(*DiscSweep(500, [](double) { return 7; })); }),
              HasSubstr("no regular pulsation"));
}
} // namespace sono
