#pragma once

#include "sonoLayout.h"

namespace sono
{
/** How two views of one line differ, beyond what the frames' places explain. It is learnt from the sweeps: a phantom
 *  repeats itself, and living tissue does not. The values here only start that estimate. Greys run from 0 to 1. */
struct CrossingNoise
{
  /** The standard deviation of a sample, in equal bins of grey from black to white. Speckle grows with the echo. */
  using ByGrey = Eigen::Array<float, 5, 1>;
  ByGrey samples = ByGrey::Constant(0.08F);

  double gain = 0;   // the logarithm of the longitudinal sweep's contrast over the transversal one's
  double offset = 0; // by which the transversal sweep is then brighter

  /** The standard deviations of a line's *slack*: errors that all its samples share, and that do not average out. The
   *  tissue gives way, the artery pulses, shadows fall differently, and muscle is brighter from one side. Without
   * slack, a small bias would outweigh the prior wherever the images say little. */
  double slackAsideMm = 0;
  double slackDownMm = 0;
  double gainSlack = 0.12;
  double offsetSlack = 0.2;
  double driftPerMm = 3e-4; // the variance of a random walk in the two views' difference of brightness

  /** Along each sweep, the distance at which lines err independently. On living tissue it is many frames. */
  std::array<double, 2> independentMm = {};

  /** How much a frame's crossings count, from the width of tissue that it stands for. */
  double IndependentShare(int sweep, double widthMm) const
  {
    return widthMm / std::max(widthMm, independentMm[sweep] + 1e-12);
  }
  double IndependentShareOf(const Stacks & stacks, const Placement & key) const
  {
    return IndependentShare(key.sweep, stacks.paces[key.sweep].WidthMm(static_cast<Eigen::Index>(key.position)));
  }
};

/** What is left of one line's differences. */
struct LineResiduals
{
  Eigen::ArrayXf errors; // by row, in standard deviations; none if the frames do not cross

  /** By grey. Samples are weighted by their gradient, since blank water would make the noise look small. */
  CrossingNoise::ByGrey squares = CrossingNoise::ByGrey::Zero();
  CrossingNoise::ByGrey weights = CrossingNoise::ByGrey::Zero();

  /** The line's own errors, and how far the images determine each, from 0 to 1. */
  enum SlackPart
  {
    ShiftX,
    ShiftDown,
    ShiftZ,
    Squeeze,
    Gain,
    SlackParts
  };
  using Slack = Eigen::Array<double, SlackParts, 1>;
  Slack slack = Slack::Zero();
  Slack decided = Slack::Zero();

  double cost = 0; // the negative log-likelihood, against that of a line that is not seen
  double meanDifference = 0;
  double driftPerMm = 0;
};

/** The lines are those of each transversal frame in turn, and lie `stepsMm` apart along the two sweeps. */
CrossingNoise LearnNoise(std::span<const LineResiduals> lines, std::size_t perFrame, const Vector2 & stepsMm,
                         const CrossingNoise & before);
} // namespace sono
