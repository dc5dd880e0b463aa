#include "sonoGatingFlags.h"
#include "sonoSharedFlags.h"

namespace sono
{
Flag LeadFlag()
{
  return { "lead", "NAME", "Use this lead of the ECG alone. Default: all, each by how clear it is." };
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

std::optional<GateOptions> ReadGatingFlags(const Arguments & arguments)
{
  if (!arguments.Has("gate-delay") && !arguments.Has("gate-phase") && !arguments.Has("phases"))
  {
    for (const Flag & flag : GatingFlags().flags)
    {
      // Commands that do not gate have an --ecg of their own.
      if (arguments.Has(flag.name) && arguments.Takes("gate-delay"))
      {
        throw OptionError("--{} needs the moment to gate at, such as --gate-delay.", flag.name);
      }
    }
    return std::nullopt;
  }
  arguments.RejectTogether("gate-delay", "gate-phase");
  arguments.RejectTogether("gate-delay", "phases");
  arguments.RejectTogether("gate-phase", "phases");
  return GateOptions{ .delayS = arguments.Between("gate-delay", 0, 2500).value_or(0) / 1000,
                      .phase = arguments.Between("gate-phase", 0, 99.9).value_or(0) / 100,
                      .windowS = arguments.Between("gate-window", 0, 2500).value_or(0) / 1000,
                      .ecg = arguments.Given<FileOr<Ecg>>("ecg"),
                      .lead = arguments.Text("lead"),
                      .beats = arguments.Given<FileOr<std::vector<double>>>("beats"),
                      .ecgLatencyS = SecondsOf(arguments, "ecg-latency"),
                      .irregular = arguments.Positive("irregular").value_or(100 * GateOptions().irregular) / 100 };
}
} // namespace sono
