#include "sonoHeartbeat.h"

#include "sonoError.h"
#include "sonoRandom.h"
#include "sonoRandomStreams.h"

namespace sono
{
namespace
{
struct Wave
{
  double atS; // after the R peak
  double widthS;
  double height;
};

double SumOfWaves(const std::vector<double> & beatsS, double timeS, std::initializer_list<Wave> waves)
{
  double sum = 0;
  for (auto beat = std::ranges::lower_bound(beatsS, timeS - 1.5); beat != beatsS.end() && *beat < timeS + 0.5; ++beat)
  {
    for (const auto & [at, width, height] : waves)
    {
      sum += height * std::exp(-std::pow((timeS - *beat - at) / width, 2) / 2);
    }
  }
  return sum;
}
} // namespace

Heartbeat::Heartbeat(double beatsPerMinute, double durationS, std::uint64_t seed)
  : m_Seed(seed)
{
  if (!(beatsPerMinute >= 20 && beatsPerMinute <= 200))
  {
    throw Error("A heart cannot beat {:g} times a minute here: the limits are 20 and 200.", beatsPerMinute);
  }
  Random random(seed, streams::heart);
  const double periodS = 60 / beatsPerMinute;
  for (m_BeatsS = { -2 - random.Uniform(0, periodS) }; m_BeatsS.back() < durationS + 2;)
  {
    m_BeatsS.push_back(m_BeatsS.back() +
                       periodS * (1 + 0.03 * std::sin(1.5 * m_BeatsS.back()) + random.Uniform(-0.02, 0.02)));
  }
}

double Heartbeat::EcgMillivolts(double timeS) const
{
  const double waves = SumOfWaves(m_BeatsS, timeS,
                                  { { -0.16, 0.022, 0.13 },
                                    { -0.03, 0.008, -0.12 },
                                    { 0, 0.01, 1.1 },
                                    { 0.03, 0.009, -0.24 },
                                    { 0.25, 0.045, 0.3 } });
  return waves + 0.08 * std::sin(1.5 * timeS) + 0.012 * Random(m_Seed, std::llround(timeS * 1e6)).Normal();
}

double Heartbeat::Pulse(double timeS) const
{
  return SumOfWaves(m_BeatsS, timeS, { { 0.19, 0.055, 0.9 }, { 0.36, 0.1, 0.42 } });
}
} // namespace sono
