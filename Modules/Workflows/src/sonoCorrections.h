#pragma once

#include "sonoRefinement.h"
#include "sonoSweepInput.h"

namespace sono
{
/** Poses and clips the sweeps, with the latency that their images tell if that is asked for. */
std::vector<Sweep::Pointer> PoseAndClipAll(Job & job, SweepInput & input, SweepSpan stored,
                                           const CorrectionOptions & options);

/** Makes the other corrections, and then says how far overlapping passes still disagree. */
std::vector<Sweep::Pointer> CorrectAndCheck(Job & job, std::vector<Sweep::Pointer> sweeps,
                                            const CorrectionOptions & options);

Json FiguresOf(const Correction & correction);
} // namespace sono
