#include "sonoLumenConsensus.h"
#include "sonoSignal.h"

namespace sono
{
namespace
{
/** A map of probabilities stands for nested lumens: the pixels above a level, with all levels from 0 to 1 equally
 * likely. The levels are taken in even steps of their log-odds. */
constexpr int readingLevels = 64;
constexpr float surestLogOdds = 8;

/** A lumen's width is the root of its radius as a share of the wall's. A pulse leaves that share as it is, and the root
 * parts narrow lumens more finely, as they change more slowly along a plaque. */
constexpr int widthSteps = 20;

/** In levels, from 0 to readingLevels. */
float LevelOf(float probability)
{
  const float logOdds = std::log((probability + 1e-6F) / (1 + 1e-6F - probability));
  return readingLevels * std::clamp((logOdds + surestLogOdds) / (2 * surestLogOdds), 0.0F, 1.0F);
}

struct Readings
{
  explicit Readings(const ArteryOutlines & outlines)
  {
    Signal pixels = Signal::Zero(readingLevels + 1);
    for (std::size_t i = 0; i < outlines.withinWall.values.size(); ++i)
    {
      if (outlines.withinWall.values[i] > 0.5F)
      {
        ++pixels[std::lround(LevelOf(outlines.openIfWithin.values[i]))];
      }
    }
    // Between neighbours, the width changes by up to this much along a steep plaque.
    constexpr double widthBlur = 0.11;
    const Signal steps = Signal::LinSpaced(widthSteps + 1, 0, 1);
    Signal density = Signal::Constant(steps.size(), 1e-4); // no image alone rules a width out
    const double all = std::max(pixels.sum(), 1.0);
    double above = all;
    for (int level = 0; level < readingLevels; ++level)
    {
      const auto probabilityAt = [](int edge)
      { return ProbabilityOf(surestLogOdds * (2 * static_cast<float>(edge) / readingLevels - 1)); };
      above -= pixels[level];
      widths[level] = std::pow(above / all, 0.25);
      chances[level] = probabilityAt(level + 1) - probabilityAt(level);
      density += chances[level] * (-((steps - widths[level]) / widthBlur).square() / 2).exp();
    }
    logDensity = density.log();
  }

  Signal widths = Signal(readingLevels);
  Signal chances = Signal(readingLevels);
  Signal logDensity; // of the width, blurred
};

/** The geometric mean of the neighbours' densities, to the power of how many independent looks they are. */
Signal PooledLogDensity(const ArteryImages & images, const std::vector<ArteryOutlines> & outlines,
                        const std::vector<Readings> & readings, std::size_t own)
{
  constexpr double beamMm = 0.8;             // its thickness, over which speckle stays the same
  constexpr double mostLooks = 2.5;          // haze and shadow last longer than speckle
  constexpr std::size_t mostNeighbours = 40; // on each side, where the probe rests
  Signal sum = Signal::Zero(widthSteps + 1);
  double weights = 0, spreadMm2 = 0;
  for (std::size_t i = own - std::min(own, mostNeighbours); i < std::min(outlines.size(), own + mostNeighbours + 1);
       ++i)
  {
    const double awayMm = images.PositionMm(outlines[i].image) - images.PositionMm(outlines[own].image);
    const double weight = std::exp(-std::pow(awayMm / beamMm, 2) / 2);
    sum += weight * readings[i].logDensity;
    spreadMm2 += weight * awayMm * awayMm;
    weights += weight;
  }
  return sum / weights * std::lerp(1, mostLooks, std::min(1.0, std::sqrt(spreadMm2 / weights) / beamMm));
}
} // namespace

void AgreeOnLumens(const ArteryImages & images, std::vector<ArteryOutlines> & outlines)
{
  const std::vector<Readings> readings(outlines.begin(), outlines.end());
  ParallelFor(outlines.size(),
              [&](std::size_t i)
              {
                // The neighbours decide between readings that are far apart, and the image itself between close ones.
                const Signal logFactors = PooledLogDensity(images, outlines, readings, i) - readings[i].logDensity;
                Signal below = Signal::Zero(readingLevels + 1);
                for (int level = 0; level < readingLevels; ++level)
                {
                  below[level + 1] =
                    below[level] +
                    readings[i].chances[level] * std::exp(ValueAt(logFactors, widthSteps * readings[i].widths[level]));
                }
                below /= below[readingLevels];
                for (float & open : outlines[i].openIfWithin.values)
                {
                  open = static_cast<float>(ValueAt(below, LevelOf(open)));
                }
                OutlineLumen(outlines[i]);
              });
}
} // namespace sono
