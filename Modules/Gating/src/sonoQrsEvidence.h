#pragma once

#include "sonoEcg.h"
#include "sonoSignal.h"

namespace sono
{
constexpr double qrsRateHz = 200;

/** How much each moment of an ECG without gaps looks like a QRS complex. The usual complex nearby has 1. */
struct QrsEvidence
{
  explicit QrsEvidence(const Ecg & ecg);

  Signal strength;
  Signal sharpness;    // the same in a higher band, which a T wave lacks however tall it is
  Signal noise;        // the strength between beats
  Signal lastingNoise; // the same over several seconds
  Signal clearestLead; // without its baseline
};
} // namespace sono
