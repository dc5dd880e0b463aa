#include "sonoGreyScores.h"

#include <boost/math/distributions/normal.hpp>

namespace sono
{
void ScoreGreys(Plane & picture)
{
  constexpr double rarestShare = 0.004; // limits the scores to 2.65 either way, as in Training/records.py
  float darkest = INFINITY, brightest = -INFINITY;
  bool whole = true;
  for (const float grey : picture.values)
  {
    darkest = grey < darkest ? grey : darkest;
    brightest = grey > brightest ? grey : brightest;
    const bool hasFraction = std::abs(grey - std::rint(grey)) > 0; // false for NaN
    whole = whole && !hasFraction;
  }
  // Greys of up to 16 bits get a bin each.
  constexpr float mostBins = 65535;
  const float range = brightest > darkest ? brightest - darkest : 1;
  const float perGrey = whole && range <= mostBins ? 1 : mostBins / range;
  const auto binOf = [&](float grey)
  { return grey == darkest ? 0 : 1 + static_cast<std::size_t>(std::min(mostBins, (grey - darkest) * perGrey)); };

  std::vector<float> bins(binOf(brightest > darkest ? brightest : darkest) + 1);
  double count = 0;
  for (const float grey : picture.values)
  {
    if (grey > darkest)
    {
      ++bins[binOf(grey)];
      ++count;
    }
  }
  double below = 0;
  for (float & bin : bins)
  {
    if (const double within = bin; within > 0)
    {
      const double rank = std::clamp((below + within / 2) / count, rarestShare, 1 - rarestShare);
      bin = quantile(boost::math::normal_distribution<float>(), static_cast<float>(rank));
      below += within;
    }
  }
  bins[0] = blackScore;
  for (float & grey : picture.values)
  {
    grey = std::isnan(grey) ? grey : bins[binOf(grey)];
  }
}
} // namespace sono
