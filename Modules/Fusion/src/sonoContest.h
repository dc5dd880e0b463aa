#pragma once

#include "sonoJointSolver.h"
#include "sonoPoseUncertainty.h"

namespace sono
{
struct Contender
{
  JointSolver solver;
  double score = 0; // these three as CrossingFit's
  double areaMm2 = 0;
  double agreement = 0;
  double nats = 0; // the log-likelihood of its crossings and its lengths, against chance

  RivalDoubts doubts = {}; // from a fit that differs only in some frames
};

/** Descends from the most promising starts, and gives the best few answers that differ, best first. */
std::vector<Contender> HoldContest(const Stacks & stacks, const Crossings & coarse, const Crossings & middle,
                                   const Progress & progress);
} // namespace sono
