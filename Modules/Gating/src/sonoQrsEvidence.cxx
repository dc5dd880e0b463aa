#include "sonoQrsEvidence.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
constexpr Eigen::Index quarterSecond = 50;

Signal EvenlySampled(const std::vector<double> & timesS, const Ecg::Lead & lead)
{
  std::vector<double> knownS, values;
  for (std::size_t i = 0; i < timesS.size(); ++i)
  {
    if (std::isfinite(lead.values[i]))
    {
      knownS.push_back(timesS[i]);
      values.push_back(lead.values[i]);
    }
  }
  const double durationS = timesS.back() - timesS.front();
  Signal even = Signal::Zero(static_cast<Eigen::Index>(durationS * qrsRateHz) + 1);
  if (!values.empty())
  {
    values = ListOfValues(Smooth(SignalOf(values) - values[0], 0.002 * static_cast<double>(timesS.size()) / durationS));
    for (Eigen::Index i = 0; i < even.size(); ++i)
    {
      even[i] = ValueAt(knownS, values, timesS[0] + static_cast<double>(i) / qrsRateHz);
    }
  }
  return even;
}

Signal BandEnvelope(const Signal & lead, double narrowS, double wideS)
{
  return Smooth((Smooth(lead, narrowS * qrsRateHz) - Smooth(lead, wideS * qrsRateHz)).square(), 0.025 * qrsRateHz)
    .sqrt();
}

Signal QuantileOfQuarters(const Signal & signal, double share)
{
  Signal quantiles(signal.size() / quarterSecond);
  for (Eigen::Index i = 0; i < quantiles.size(); ++i)
  {
    quantiles[i] = Quantile(ListOfValues(signal.segment(i * quarterSecond, quarterSecond)), share);
  }
  return quantiles;
}

Signal FromQuarters(const Signal & quarters, Eigen::Index size)
{
  return Signal::NullaryExpr(size, [&](Eigen::Index i)
                             { return ValueAt(quarters, static_cast<double>(i) / quarterSecond - 0.5); });
}

/** A low quantile of the peaks, so that large ectopic beats do not hide the normal ones between them. */
Signal UsualPeak(const Signal & envelope)
{
  const Signal peaks = RunningQuantile(QuantileOfQuarters(envelope, 1), 2, 1);
  // Below a rate of 40, too few of the short windows hold a beat.
  const Signal usual =
    RunningQuantile(peaks, 20, 0.35).max(0.3 * RunningQuantile(RunningQuantile(peaks, 2, 1), 20, 0.35));
  return FromQuarters(usual.max(1e-4 * peaks.maxCoeff()) + 1e-300, envelope.size());
}
} // namespace

QrsEvidence::QrsEvidence(const Ecg & ecg)
{
  Signal weights;
  double leastNoise = INFINITY;
  for (const auto & recorded : ecg.leads)
  {
    const Signal lead = EvenlySampled(ecg.timesS, recorded);
    const Signal envelope = BandEnvelope(lead, 0.007, 0.02);
    const Signal high = BandEnvelope(lead, 0.003, 0.009);
    const Signal usual = UsualPeak(envelope);
    const Signal floor = QuantileOfQuarters(envelope, 0.5);
    // A lead that has fallen off is flat, which must not pass for clear.
    const Signal flat = (usual <= 1.01e-4 * envelope.maxCoeff() + 1e-200).cast<double>();
    const Signal ownNoise = (FromQuarters(RunningQuantile(floor, 2, 0.5), lead.size()) / usual).max(flat);
    const Signal weight = (ownNoise + 0.03).square().inverse();
    if (weights.size() == 0)
    {
      weights = strength = sharpness = noise = lastingNoise = Signal::Zero(lead.size());
    }
    weights += weight;
    strength += weight * envelope / usual;
    sharpness += weight * high / UsualPeak(high);
    noise += weight * ownNoise;
    lastingNoise += weight * (FromQuarters(RunningQuantile(floor, 20, 0.3), lead.size()) / usual).max(flat);
    if (const double typical = ownNoise.mean() + 0.05; typical < 0.7 * leastNoise)
    {
      leastNoise = typical;
      clearestLead = Smooth(lead, 0.003 * qrsRateHz) - Smooth(lead, 0.06 * qrsRateHz);
    }
  }
  for (Signal * sum : { &strength, &sharpness, &noise, &lastingNoise })
  {
    *sum /= weights;
  }
}
} // namespace sono
