#include "sonoGate.h"

#include "sonoEcgFile.h"
#include "sonoGatingReport.h"
#include "sonoPulsation.h"
#include "sonoRPeaks.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
std::vector<double> ReadBeats(const Path & path)
{
  const auto table = Table::Read(path, { "time_s" });
  std::vector<double> beatsS;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    beatsS.push_back(table.Finite(row, "time_s"));
    if (row > 0 && beatsS[row] <= beatsS[row - 1])
    {
      table.Reject(row, "time_s", "later than in the row above");
    }
  }
  return beatsS;
}

bool Ascends(const std::vector<double> & timesS)
{
  const auto isFinite = [](double timeS) { return std::isfinite(timeS); };
  return std::ranges::all_of(timesS, isFinite) &&
         std::ranges::adjacent_find(timesS, std::greater_equal()) == timesS.end();
}
} // namespace

Ecg OpenEcg(const Job & job, const FileOr<Ecg> & source)
{
  if (source.file)
  {
    return ReadEcg(*source.file, [&](const Path & file) { job.Input(file); });
  }
  RequireOption(source.IsGiven(), "ecg");
  const Ecg & ecg = *source.value;
  const auto fits = [&](const Ecg::Lead & lead) { return lead.values.size() == ecg.timesS.size(); };
  if (!Ascends(ecg.timesS) || !std::ranges::all_of(ecg.leads, fits))
  {
    throw Error("`ecg` needs ascending times, and in each lead a value for each time.");
  }
  return ecg;
}

Ecg ChosenLeads(const Job & job, Ecg ecg, const std::optional<std::string> & lead, const std::string & name)
{
  const auto namesOf = [](const Ecg & of)
  {
    std::vector<std::string> names(of.leads.size());
    std::ranges::transform(of.leads, names.begin(), &Ecg::Lead::name);
    return fmt::format("{}", fmt::join(names, ", "));
  };
  const auto all = namesOf(ecg);
  if (lead)
  {
    std::erase_if(ecg.leads, [&](const Ecg::Lead & one) { return !EqualIgnoringCase(one.name, *lead); });
    if (ecg.leads.empty())
    {
      throw Error("{} has no lead named {}. It has {}.", name, *lead, all);
    }
  }
  else
  {
    ecg = WithHeartLeadsOnly(std::move(ecg));
    if (namesOf(ecg) != all)
    {
      job.Warn(fmt::format("{}: of the channels {}, the ECG is taken from {} alone.", name, all, namesOf(ecg)));
    }
  }
  return ecg;
}

std::vector<double> RequireRPeaks(const Job & job, const Ecg & ecg, const std::string & name)
{
  constexpr double leastRateHz = 50;                          // gives a QRS complex of 0.1 s five samples
  constexpr double fewestPerMinute = 20, mostPerMinute = 260; // beyond these, the peaks are taken for noise
  constexpr double longestCycleS = 60 / fewestPerMinute;      // a longer one is a stretch without a signal
  // A good ECG is covered by its cycles, but for a little noise and the broken cycles at its ends.
  constexpr double leastCoveredShare = 0.9, endsS = 4;
  auto beatsS = FindRPeaks(ecg);
  const double durationS = ecg.Empty() ? 0 : ecg.timesS.back() - ecg.timesS.front();
  const double rateHz = BeatsPerMinute(ecg.timesS).value_or(0) / 60; // of the samples, by their median interval
  if (rateHz < leastRateHz)
  {
    throw Error("{} has {:.3g} samples a second, and an ECG needs about 100. Is time_s in seconds?", name, rateHz);
  }
  const auto rate = BeatsPerMinute(beatsS);
  if (!rate || *rate < fewestPerMinute || *rate > mostPerMinute)
  {
    throw Error(
      "{} has no usable ECG signal in its {:.1f} s: no heartbeat stands out of the noise. Check the electrodes.", name,
      durationS);
  }
  double coveredS = 0;
  for (const auto & cycle : CyclesOf(beatsS))
  {
    coveredS += cycle.lengthS < longestCycleS ? cycle.lengthS : 0;
  }
  const double recordedS = static_cast<double>(ecg.timesS.size()) / rateHz;
  if (coveredS < leastCoveredShare * recordedS - endsS)
  {
    job.Warn(
      fmt::format("{} has no usable signal for about {:.0f} of its {:.0f} s.", name, recordedS - coveredS, recordedS));
  }
  return beatsS;
}

Gate::Gate(Job & job, const std::optional<GateOptions> & options, std::size_t phases)
  : m_Job(job)
  , m_Asked(options || phases > 1)
  , m_Phases(phases)
  , m_Options(options.value_or(GateOptions{}))
{
  RequirePositive(static_cast<double>(phases), "`phases`");
  RejectTogether(m_Options.ecg.IsGiven() && m_Options.beats.IsGiven(), "ecg", "beats");
  RejectTogether(m_Options.lead && m_Options.beats.IsGiven(), "lead", "beats");
  if (m_Options.ecg.IsGiven())
  {
    const auto name = NameOf(m_Options.ecg, "ecg");
    m_Ecg = ChosenLeads(job, OpenEcg(job, m_Options.ecg), m_Options.lead, name);
    m_BeatsS = RequireRPeaks(job, m_Ecg, name);
  }
  if (m_Options.beats.IsGiven())
  {
    m_BeatsS = job.Read(m_Options.beats, "beats", ReadBeats);
  }
  if (!Ascends(m_BeatsS))
  {
    throw Error("The times of `beats` must ascend.");
  }
}

std::pair<std::vector<double>, Ecg> Gate::BeatsOf(const Sweep & sweep) const
{
  const bool given = m_Options.ecg.IsGiven() || m_Options.beats.IsGiven();
  if (!given && sweep.recording->ecg.Empty())
  {
    const auto [beatsS, regularity, periodS] = FindPulsation(sweep, m_Job.ProgressBar("Finding the pulse"));
    m_Job.Warn(fmt::format("{} has no ECG, so the beats are taken from the images (regularity {:.2f}). Delays count "
                           "from the fastest widening of the lumen, not from the R peak.",
                           sweep.name, regularity));
    return { beatsS, {} };
  }
  const Ecg ecg = given ? m_Ecg : ChosenLeads(m_Job, sweep.recording->ecg, m_Options.lead, sweep.name);
  auto beatsS = given ? m_BeatsS : RequireRPeaks(m_Job, ecg, sweep.name);
  std::ranges::for_each(beatsS, [&](double & timeS) { timeS -= m_Options.ecgLatencyS; });
  return { beatsS, ecg };
}

std::vector<Sweep::Pointer> Gate::Phases(Sweep * sweep) const
{
  if (!m_Asked)
  {
    m_Job.Account(*sweep);
    return { sweep };
  }
  GatingOptions options{ .delayS = m_Options.delayS, .windowS = m_Options.windowS, .tolerance = m_Options.irregular };
  Ecg ecg;
  std::tie(options.beatsS, ecg) = BeatsOf(*sweep);
  std::vector<Sweep::Pointer> phases;
  for (std::size_t phase = 0; phase < m_Phases; ++phase)
  {
    options.phase = m_Options.phase + static_cast<double>(phase) / static_cast<double>(m_Phases);
    const auto filter = GatingFilter::New();
    filter->SetInput(sweep);
    filter->SetOptions(options);
    filter->Update();
    const auto & summary = filter->GetSummary();
    phases.push_back(filter->GetOutput()->Copy());
    const std::size_t used = phases.back()->UsableFrames().size();
    const double rate = BeatsPerMinute(options.beatsS).value_or(0);
    m_Job.figures["gating"].push_back({ { "sweep", sweep->name },
                                        { "delay_ms", 1000 * options.delayS },
                                        { "phase_percent", 100 * options.phase },
                                        { "heart_rate_per_minute", rate },
                                        { "cycles", summary.cycles },
                                        { "irregular_cycles", summary.irregularCycles },
                                        { "missed_cycles", summary.missedCycles },
                                        { "frames", used },
                                        { "timing_error_ms", 1000 * summary.timingErrorS } });
    const bool overAQuarterIrregular = 4 * summary.irregularCycles > summary.cycles;
    if (overAQuarterIrregular)
    {
      m_Job.Warn(fmt::format("{}: {} of {} cycles are irregular, which leaves gaps. `irregular` lets more of them in.",
                             sweep->name, summary.irregularCycles, summary.cycles));
    }
    if (phase == 0)
    {
      m_Job.Conclude(fmt::format("{}: {} cycles at {:.0f} a minute, of which {} are irregular. {} frames lie within "
                                 "{:.0f} ms RMS of the moment.",
                                 sweep->name, summary.cycles, rate, summary.irregularCycles, used,
                                 1000 * summary.timingErrorS));
    }
  }
  const auto all = phases[0]->Copy();
  for (const auto & phase : phases)
  {
    for (const std::size_t index : phase->UsableFrames())
    {
      all->frames[index] = phase->frames[index];
    }
  }
  m_Job.Account(*all);
  if (auto * page = m_Job.Page())
  {
    AddGatingPlots(*page, *all, ecg, m_Options.ecgLatencyS, options);
  }
  return phases;
}
} // namespace sono
