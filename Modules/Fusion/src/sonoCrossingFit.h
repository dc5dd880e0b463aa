#pragma once

#include "sonoCrossings.h"

namespace sono
{
/** How well the frames of a layout agree where they cross. */
struct CrossingFit
{
  struct OfFrame
  {
    int crossings = 0;
    double residual = 0;
    double agreement = 0;
    double likeness = 0;
  };

  /** A frame that is out of use is measured against the others, but counts for none of them. */
  CrossingFit(const Stacks & stacks, const Crossings & crossings, const Layout & layout);

  /** For a frame that is no key, against the keys of the other sweep. It gets no likeness. */
  OfFrame Measure(const Crossings & crossings, const PlacedPlane & frame, const Layout & layout) const;

  /** The frame in use that fits worst, if it fits far worse than the others. */
  std::optional<std::size_t> Misfit(const Layout & layout) const;

  std::vector<OfFrame> frames;
  double agreement = 0;

  /** How much crossing frames differ, over how much lines 1 mm apart in one frame do. */
  double mismatch = 0;

  /** For each transversal and longitudinal frame: Fisher's transform of the correlation of the layers along their
   * crossing, beyond those that all lines share; and the area of skin that the line stands for. */
  Eigen::ArrayXXd scores;
  Eigen::ArrayXXd areasMm2;

  /** By area. Its hyperbolic tangent is the likeness. */
  double MeanScore() const;

  /** By which layouts are compared: the mean score, mixed with the agreement, which also sees slow changes in depth. */
  double Score() const;

  /** The factor and the offset that take the longitudinal frames' greys to the transversal ones'. */
  Vector2 greyMap = { 1, 0 };

private:
  /** Over the samples of one line or of several. */
  struct Sums
  {
    double samples = 0;
    double squaredDifferences = 0;
    double squaredDepartures = 0; // of both frames from the mean profile
    double scores = 0;            // each line's, once for each of its samples
    int crossings = 0;            // the lines that are long enough to count

    void Add(const Sums & other);
  };
  Sums SumsOf(const Eigen::ArrayXf & first, const Eigen::ArrayXf & second, double score) const;
  static OfFrame FitOf(const Sums & sums);

  Eigen::ArrayXf m_MeanProfile;
  double m_FewestSamples; // a line counts as a crossing if both frames show a third of its depth
};

} // namespace sono
