#include "sonoGatingFlags.h"
#include "sonoEcgFile.h"
#include "sonoPulsation.h"
#include "sonoRPeaks.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
void AddGatingPlots(HtmlReport & page, const Sweep & gated, const Ecg & ecg, double ecgLatencyS,
                    const GatingOptions & options)
{
  constexpr double shownS = 8;
  const auto used = gated.UsableFrames();
  const double startS = *gated.frames[used[0]].timeS - 1;
  const Ecg part = ecg.Between(startS + ecgLatencyS, startS + ecgLatencyS + shownS);
  Plot trace{ "The first seconds.",
              "s",
              part.Empty() ? "" : part.leads[0].name,
              { { part.Empty() ? "" : "ECG" }, { "beats", {}, true }, { "frames used", {}, true } } };
  for (std::size_t i = 0; !part.Empty() && i < part.timesS.size(); ++i)
  {
    trace.series[0].points.emplace_back(part.timesS[i] - ecgLatencyS - startS, part.leads[0].values[i]);
  }
  const auto mark = [&](int series, double timeS)
  {
    const auto & line = trace.series[0].points;
    const auto after =
      std::ranges::lower_bound(line, timeS - startS, {}, [](const Vector2 & point) { return point.x(); });
    if (timeS >= startS && timeS <= startS + shownS)
    {
      trace.series[series].points.emplace_back(timeS - startS, after == line.end() ? 0 : after->y());
    }
  };
  std::ranges::for_each(options.beatsS, [&](double timeS) { mark(1, timeS); });
  std::ranges::for_each(used, [&](std::size_t index) { mark(2, *gated.frames[index].timeS); });
  Plot cycles{
    "The length of each cycle.", "s", "s", { { "regular", {}, true }, { "irregular", {}, true } }, false, true
  };
  for (const auto & [fromS, lengthS, regular] : CyclesOf(options.beatsS, options.tolerance))
  {
    if (fromS >= startS && fromS <= gated.frames[used.back()].timeS)
    {
      cycles.series[regular ? 0 : 1].points.emplace_back(fromS - startS, lengthS);
    }
  }
  page.Section("Gating");
  page.Add(trace);
  page.Add(cycles);
}
} // namespace

Flag LeadFlag()
{
  return { "lead", "NAME", "Use this lead of the ECG alone. Default: all, each by how clear it is." };
}

Ecg ReadEcgInput(Run & run, const Path & path)
{
  return ReadEcg(path, [&](const Path & file) { run.Input(file); });
}

Ecg ChosenLeads(Run & run, Ecg ecg, const std::string & name)
{
  const auto namesOf = [](const Ecg & of)
  {
    std::vector<std::string> names(of.leads.size());
    std::ranges::transform(of.leads, names.begin(), &Ecg::Lead::name);
    return fmt::format("{}", fmt::join(names, ", "));
  };
  const auto all = namesOf(ecg);
  if (const auto wanted = run.arguments.Text("lead"))
  {
    std::erase_if(ecg.leads, [&](const Ecg::Lead & lead) { return !EqualIgnoringCase(lead.name, *wanted); });
    if (ecg.leads.empty())
    {
      throw Error("{} has no lead named {}. It has {}.", name, *wanted, all);
    }
  }
  else if (ecg = WithHeartLeadsOnly(std::move(ecg)); namesOf(ecg) != all)
  {
    run.Warn(fmt::format("{}: of the channels {}, the ECG is taken from {} alone.", name, all, namesOf(ecg)));
  }
  return ecg;
}

FlagGroup GatingFlags(bool withPhases)
{
  FlagGroup group{ "Gating",
                   { { "gate-delay", "MS", "Use the frame nearest to this time after each R peak." },
                     { "gate-phase", "PERCENT", "Or the one nearest to this share of each cycle." },
                     { "gate-window", "MS", "Also use the other frames in a window this long around it. Default: 0." },
                     { "ecg", "RECORDING",
                       "A table, a WFDB record or a study. Default: the sweep's own ECG; without one, the beats are "
                       "the moments at which the lumen widens fastest." },
                     LeadFlag(),
                     { "beats", "TABLE", "The times of the beats, in the column time_s, instead of an ECG." },
                     { "ecg-latency", "MS", "How late the ECG's times are against the tracker's. Default: 0." },
                     { "irregular", "PERCENT",
                       "Leave out cycles whose length differs by more from the median around them. Default: 25." } } };
  if (withPhases)
  {
    group.flags.insert(group.flags.begin() + 2,
                       { "phases", "N", "Or make a 4-D volume, of N even phases from the R peak on." });
  }
  return group;
}

std::vector<double> RequireRPeaks(Run & run, const Ecg & ecg, const std::string & name)
{
  auto beatsS = FindRPeaks(ecg);
  const double durationS = ecg.Empty() ? 0 : ecg.timesS.back() - ecg.timesS.front();
  const double rateHz = BeatsPerMinute(ecg.timesS).value_or(0) / 60;
  if (rateHz < 50)
  {
    throw Error("{} has {:.3g} samples a second, and an ECG needs about 100. Is time_s in seconds?", name, rateHz);
  }
  const auto rate = BeatsPerMinute(beatsS);
  if (!rate || *rate < 20 || *rate > 260)
  {
    throw Error(
      "{} has no usable ECG signal in its {:.1f} s: no heartbeat stands out of the noise. Check the electrodes.", name,
      durationS);
  }
  double coveredS = 0;
  for (const auto & cycle : CyclesOf(beatsS))
  {
    coveredS += cycle.lengthS < 3 ? cycle.lengthS : 0;
  }
  if (const double recordedS = static_cast<double>(ecg.timesS.size()) / rateHz; coveredS < 0.9 * recordedS - 4)
  {
    run.Warn(
      fmt::format("{} has no usable signal for about {:.0f} of its {:.0f} s.", name, recordedS - coveredS, recordedS));
  }
  return beatsS;
}

Gating::Gating(Run & run)
  : m_Run(run)
  , m_Asked(run.arguments.Has("gate-delay") || run.arguments.Has("gate-phase") || run.arguments.Has("phases"))
  , m_Phases(run.arguments.Integer("phases", 2, 100).value_or(1))
  , m_EcgLatencyS(run.arguments.Number("ecg-latency").value_or(0) / 1000)
{
  const auto & arguments = run.arguments;
  for (const auto & [flag, other] : { std::pair("gate-delay", "gate-phase"),
                                      { "gate-delay", "phases" },
                                      { "gate-phase", "phases" },
                                      { "ecg", "beats" },
                                      { "lead", "beats" } })
  {
    arguments.RejectTogether(flag, other);
  }
  for (const Flag & flag : GatingFlags().flags)
  {
    if (!m_Asked && arguments.Has(flag.name))
    {
      throw UsageError("--{} needs the moment to gate at, such as --gate-delay.", flag.name);
    }
  }
  m_Options = { .delayS = arguments.Between("gate-delay", 0, 2500).value_or(0) / 1000,
                .phase = arguments.Between("gate-phase", 0, 99.9).value_or(0) / 100,
                .windowS = arguments.Between("gate-window", 0, 2500).value_or(0) / 1000,
                .tolerance = arguments.Positive("irregular").value_or(100 * usualCycleTolerance) / 100 };
  if (const auto path = arguments.Text("ecg"))
  {
    m_Ecg = ChosenLeads(run, ReadEcgInput(run, *path), *path);
    m_Options.beatsS = RequireRPeaks(run, m_Ecg, *path);
  }
  if (const auto path = arguments.Text("beats"))
  {
    const auto table = Table::Read(run.Input(*path), { "time_s" });
    for (std::size_t row = 0; row < table.Rows(); ++row)
    {
      if (m_Options.beatsS.push_back(table.Finite(row, "time_s"));
          row > 0 && m_Options.beatsS[row] <= m_Options.beatsS[row - 1])
      {
        table.Reject(row, "time_s", "later than in the row above");
      }
    }
  }
}

std::pair<std::vector<double>, Ecg> Gating::BeatsOf(const Sweep & sweep) const
{
  const bool given = m_Run.arguments.Has("ecg") || m_Run.arguments.Has("beats");
  if (!given && sweep.recording->ecg.Empty())
  {
    const auto [beatsS, regularity, periodS] = FindPulsation(sweep, m_Run.ProgressBar("Finding the pulse"));
    m_Run.Warn(fmt::format("{} has no ECG, so the beats are taken from the images (regularity {:.2f}). Delays count "
                           "from the fastest widening of the lumen, not from the R peak.",
                           sweep.name, regularity));
    return { beatsS, {} };
  }
  const Ecg ecg = given ? m_Ecg : ChosenLeads(m_Run, sweep.recording->ecg, sweep.name);
  auto beatsS = given ? m_Options.beatsS : RequireRPeaks(m_Run, ecg, sweep.name);
  std::ranges::for_each(beatsS, [&](double & timeS) { timeS -= m_EcgLatencyS; });
  return { beatsS, ecg };
}

std::vector<Sweep::Pointer> Gating::Phases(Sweep * sweep) const
{
  if (!m_Asked)
  {
    m_Run.Account(*sweep);
    return { sweep };
  }
  auto options = m_Options;
  Ecg ecg;
  std::tie(options.beatsS, ecg) = BeatsOf(*sweep);
  std::vector<Sweep::Pointer> phases;
  for (int phase = 0; phase < m_Phases; ++phase)
  {
    options.phase = m_Options.phase + static_cast<double>(phase) / m_Phases;
    const auto filter = GatingFilter::New();
    filter->SetInput(sweep);
    filter->SetOptions(options);
    filter->Update();
    const auto & summary = filter->GetSummary();
    const std::size_t used = phases.emplace_back(filter->GetOutput()->Copy())->UsableFrames().size();
    const double rate = BeatsPerMinute(options.beatsS).value_or(0);
    m_Run.result["gating"].push_back({ { "sweep", sweep->name },
                                       { "delay_ms", 1000 * options.delayS },
                                       { "phase_percent", 100 * options.phase },
                                       { "heart_rate_per_minute", rate },
                                       { "cycles", summary.cycles },
                                       { "irregular_cycles", summary.irregularCycles },
                                       { "missed_cycles", summary.missedCycles },
                                       { "frames", used },
                                       { "timing_error_ms", 1000 * summary.timingErrorS } });
    if (4 * summary.irregularCycles > summary.cycles)
    {
      m_Run.Warn(fmt::format("{}: {} of {} cycles are irregular, which leaves gaps. --irregular lets more of them in.",
                             sweep->name, summary.irregularCycles, summary.cycles));
    }
    if (phase == 0)
    {
      m_Run.Conclude(fmt::format("{}: {} cycles at {:.0f} a minute, of which {} are irregular. {} frames lie within "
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
  m_Run.Account(*all);
  if (auto * page = m_Run.Page())
  {
    AddGatingPlots(*page, *all, ecg, m_EcgLatencyS, options);
  }
  return phases;
}
} // namespace sono
