#include "sonoGatingReport.h"

namespace sono
{
void AddGatingPlots(HtmlReport & page, const Sweep & gated, const Ecg & ecg, double ecgLatencyS,
                    const GatingOptions & options)
{
  constexpr double shownS = 8;
  constexpr double leadS = 1; // before the first frame, to show the beat that it belongs to
  const auto used = gated.UsableFrames();
  const double startS = *gated.frames[used[0]].timeS - leadS;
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
  Plot cycles{ .title = "The length of each cycle.",
               .xLabel = "s",
               .yLabel = "s",
               .series = { { "regular", {}, true }, { "irregular", {}, true } },
               .fromZero = true };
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
} // namespace sono
