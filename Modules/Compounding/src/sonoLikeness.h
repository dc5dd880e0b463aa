#pragma once

#include "sonoDetailBands.h"
#include "sonoWorkingFrame.h"

namespace sono
{
/** How alike the bands of two frames are, as sums of their products. Those of several pairs add up. */
struct Likeness
{
  BandMatrix difference = BandMatrix::Zero(); // of one frame less the other
  BandMatrix energy = BandMatrix::Zero();     // of both frames

  Likeness & operator+=(const Likeness & other);
};

/** The bands overlap, so each holds some of what its neighbours hold. Factors are mixtures of them that do not
 * correlate with each other, within a frame or across the gap. The first is the one that the frames share most. These
 * are the maximum autocorrelation factors of Switzer and Green (1984). */
class Factors
{
public:
  explicit Factors(const Likeness & likeness = {});

  /** Of each factor, in these or other frames; 1 for one that they do not have. */
  PerBand CorrelationIn(const Likeness & likeness) const;

  /** Scales each factor by its gain. The result turns the weights of the bands in a sum into those in the scaled sum.
   */
  BandMatrix Filter(const PerBand & gains) const;

private:
  BandMatrix m_Mixtures; // a column for each factor
};

/** How the tissue may move between two frames: 0 if it runs straight across the gap, as the poses say, and 1 if it
 *  moves with the probe, as skin under pressure does, and as all does when the poses' step is only their noise. */
inline constexpr std::array followChoices{ 0.0, 0.5, 1.0 };

/** Further motion in columns and rows, at each pixel midway; empty if there is none. */
using Flow = std::array<Plane, 2>;

/** Compares two frames at about so many places in the middle of their gap, once for each of `follows`. */
std::vector<Likeness> CompareFrames(const WorkingFrame & first, const WorkingFrame & second,
                                    std::span<const double> follows, int places, const Flow & flow = {});

/** The one that explains most, and the first of equals. */
std::size_t MostAlike(std::span<const Likeness> choices);
} // namespace sono
