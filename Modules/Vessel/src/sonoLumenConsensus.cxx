#include "sonoLumenConsensus.h"
#include "sonoSignal.h"

namespace sono
{
namespace
{
/** A map of probabilities stands for nested lumens: the pixels above a level, with all levels from 0 to 1 equally
 * likely. The levels are taken in even steps of their log-odds. */
constexpr int readingLevels = 64;
constexpr float surestLogOdds = 8; // the levels reach to probabilities of 0.03 and 99.97 %

/** A lumen's width is the square root of its radius over the wall's, from 0 to 1 in this many steps. A pulse leaves
 * that ratio as it is. The root gives narrow lumens finer steps, since they change more slowly along a plaque. */
constexpr int widthSteps = 20;

/** In levels, from 0 to readingLevels. */
float LevelOf(float probability)
{
  constexpr float tiny = 1e-6F; // keeps the logarithm finite at 0 and 1
  const float logOdds = std::log((probability + tiny) / (1 + tiny - probability));
  return readingLevels * std::clamp((logOdds + surestLogOdds) / (2 * surestLogOdds), 0.0F, 1.0F);
}

/** The nested lumens of one image, each with its width and its probability. */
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
    constexpr double leastDensity = 1e-4; // no image alone rules a width out
    Signal density = Signal::Constant(steps.size(), leastDensity);
    const double all = std::max(pixels.sum(), 1.0);
    double above = all;
    for (int level = 0; level < readingLevels; ++level)
    {
      const auto probabilityAt = [](int edge)
      { return ProbabilityOf(surestLogOdds * (2 * static_cast<float>(edge) / readingLevels - 1)); };
      above -= pixels[level];
      widths[level] = std::pow(above / all, 0.25); // one root from areas to radii, and one from there to the width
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
  constexpr double mostLooks = 2.5;          // few, since haze and shadow last longer than speckle
  constexpr std::size_t mostNeighbours = 40; // on each side, where the probe rests
  Signal sum = Signal::Zero(widthSteps + 1);
  double weights = 0, spreadMm2 = 0;
  const std::size_t first = own - std::min(own, mostNeighbours);
  const std::size_t end = std::min(outlines.size(), own + mostNeighbours + 1);
  for (std::size_t i = first; i < end; ++i)
  {
    const double awayMm = images.PositionMm(outlines[i].image) - images.PositionMm(outlines[own].image);
    const double weight = std::exp(-std::pow(awayMm / beamMm, 2) / 2);
    sum += weight * readings[i].logDensity;
    spreadMm2 += weight * awayMm * awayMm;
    weights += weight;
  }
  // Images from one place are one look. They count as more when they are spread over the beam's thickness.
  const double spreadInBeams = std::sqrt(spreadMm2 / weights) / beamMm;
  const double looks = std::lerp(1, mostLooks, std::min(1.0, spreadInBeams));
  return sum / weights * looks;
}
} // namespace

void AgreeOnLumens(const ArteryImages & images, std::vector<ArteryOutlines> & outlines)
{
  const std::vector<Readings> readings(outlines.begin(), outlines.end());
  ParallelFor(outlines.size(),
              [&](std::size_t i)
              {
                // Each reading is reweighted by the pooled density over the image's own. Both are blurred, so the
                // neighbours decide between widths that are far apart, and the image itself between close ones.
                const Signal logFactors = PooledLogDensity(images, outlines, readings, i) - readings[i].logDensity;
                Signal below = Signal::Zero(readingLevels + 1);
                for (int level = 0; level < readingLevels; ++level)
                {
                  const double factor = std::exp(ValueAt(logFactors, widthSteps * readings[i].widths[level]));
                  below[level + 1] = below[level] + readings[i].chances[level] * factor;
                }
                below /= below[readingLevels];
                // A pixel lies in the lumen in all readings below its level.
                for (float & open : outlines[i].openIfWithin.values)
                {
                  open = static_cast<float>(ValueAt(below, LevelOf(open)));
                }
                OutlineLumen(outlines[i]);
              });
}
} // namespace sono
