#pragma once

#include "sonoLineEquations.h"

namespace sono
{
/** Where a frame is thought to be, and how surely. */
struct Belief
{
  Placement place;
  FrameMatrix covariance = FrameMatrix::Zero();
};

/** Places one frame by its crossings with the other sweep's keys, which stay where they are. */
class FrameSettler
{
public:
  FrameSettler(const Stacks & stacks, const Crossings & crossings, const Layout & layout, const CrossingNoise & noise);

  struct Settled
  {
    Belief belief;
    double cost = 0;                 // a negative log-likelihood
    Eigen::ArrayXd costOfLines = {}; // each crossing's part of it
  };

  /** Descends from `start`, held by what was expected. `share` is how much the frame's crossings count. */
  Settled Settle(const SlopedPlane & plane, const Belief & expected, const Placement & start, double share,
                 int iterations) const;

  /** Descends from the key's place and from others around what was expected, since a frame can stick in a false match.
   *  Gives the best place, and the RMS distance from it to the others, as far as they are likely. */
  std::pair<Placement, double> Reseat(const Placement & key, const Belief & expected) const;

  /** The share of a frame's crossings that lie about at the other sweep's edge or beyond it. */
  double ShareAtEdge(const Placement & frame) const;

private:
  const Stacks & m_Stacks;
  const Crossings & m_Crossings;
  const Layout & m_Layout;
  const CrossingNoise & m_Noise;
};
} // namespace sono
