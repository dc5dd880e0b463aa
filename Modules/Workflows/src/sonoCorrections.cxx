#include "sonoCorrections.h"

#include "sonoOverlapReport.h"
#include "sonoPressure.h"
#include "sonoSweepNames.h"

namespace sono
{
namespace
{
std::string DescribeAgreement(const Agreement & agreement)
{
  return fmt::format("the correlation in left-out tissue {} from {:.3f} to {:.3f}",
                     agreement.isBetter ? "rises" : "goes only", agreement.before, agreement.after);
}

double LatencyFromImages(Job & job, SweepSpan posed)
{
  const auto found = FindLatency(posed, job.ProgressBar("Finding the latency"));
  const double latencyS = found.agreement.isBetter ? found.latencyS : 0;
  job.figures["latency_ms"] = 1000 * latencyS;
  job.figures["latency"] = FiguresOf(found);
  job.figures["latency"].update(
    { { "best_ms", 1000 * found.latencyS }, { "uncertainty_ms", 1000 * found.uncertaintyS } });
  const auto finding =
    fmt::format("a latency of {:.1f} ms, give or take {:.1f}", 1000 * found.latencyS, 1000 * found.uncertaintyS);
  if (found.agreement.isBetter)
  {
    job.Conclude(fmt::format("The images tell {}. That moves the frames by {:.2f} mm RMS, and {}.", finding,
                             found.movedMm, DescribeAgreement(found.agreement)));
  }
  else if (found.passesMatch)
  {
    job.Conclude(fmt::format("No latency is taken off. With {}, {}.", finding, DescribeAgreement(found.agreement)));
  }
  else
  {
    job.Warn(fmt::format("No latency is taken off, since none makes the passes agree: at best, {}.",
                         DescribeAgreement(found.agreement)));
  }
  return latencyS;
}

Sweep::Pointer UnpressAndReport(Job & job, const Sweep & sweep)
{
  const auto found = Unpress(sweep, job.ProgressBar("Following the pressure"));
  job.figures["unpress"].push_back({ { "sweep", SweepNameOf(sweep) },
                                     { "applied", found.isBetter },
                                     { "moved_mm", found.movedMm },
                                     { "largest_mm", found.largestMm },
                                     { "wander_before_mm", found.wanderBeforeMm },
                                     { "wander_after_mm", found.wanderAfterMm } });
  if (!found.sharesSpeckle)
  {
    job.Warn(fmt::format("{}: `unpress` changes nothing, since neighbouring frames share too little speckle. It needs "
                         "a slow sweep over tissue.",
                         sweep.name));
    return found.sweep;
  }
  const auto wander = fmt::format("left-out strips wander by {:.3f} mm, and after the correction by {:.3f}",
                                  found.wanderBeforeMm, found.wanderAfterMm);
  job.Conclude(found.isBetter
                 ? fmt::format("{}: taking out the pressure moves the tissue by {:.2f} mm RMS, and at most {:.2f}; {}.",
                               sweep.name, found.movedMm, found.largestMm, wander)
                 : fmt::format("{}: `unpress` changes nothing, since it finds no change of pressure worth taking out; "
                               "{}.",
                               sweep.name, wander));
  return found.sweep;
}

std::vector<Sweep::Pointer> RefineAndReport(Job & job, SweepSpan sweeps, double accuracyMm)
{
  const auto refined = RefinePoses(sweeps, accuracyMm, job.ProgressBar("Refining the poses"));
  if (!refined.rigid || !refined.smooth)
  {
    job.Warn("`refine` changes nothing, since no sweeps or passes overlap.");
    return refined.sweeps;
  }
  for (const auto & [key, correction] : { std::pair("rigid", *refined.rigid), { "smooth", *refined.smooth } })
  {
    job.figures["refine"][key] = FiguresOf(correction);
    job.Conclude(correction.agreement.isBetter
                   ? fmt::format("The {} correction moves frames by {:.2f} mm RMS, and at most {:.2f}; {}.", key,
                                 correction.movedMm, correction.largestMm, DescribeAgreement(correction.agreement))
                   : fmt::format("No {} correction is made, since {}.", key, DescribeAgreement(correction.agreement)));
  }
  return refined.sweeps;
}
} // namespace

Json FiguresOf(const Correction & correction)
{
  return { { "applied", correction.agreement.isBetter },
           { "moved_mm", correction.movedMm },
           { "largest_mm", correction.largestMm },
           { "correlation_before", correction.agreement.before },
           { "correlation_after", correction.agreement.after } };
}

std::vector<Sweep::Pointer> PoseAndClipAll(Job & job, SweepInput & input, SweepSpan stored,
                                           const CorrectionOptions & options)
{
  std::vector<Sweep::Pointer> posed(stored.size());
  if (options.findLatency)
  {
    RejectTogether(input.Options().latencyS != 0, "latencyS", "findLatency");
    std::ranges::transform(stored, posed.begin(), [&](const Sweep * sweep) { return input.PoseAndClip(sweep, false); });
    input.SetLatency(LatencyFromImages(job, posed));
  }
  std::ranges::transform(stored, posed.begin(), [&](const Sweep * sweep) { return input.PoseAndClip(sweep); });
  return posed;
}

std::vector<Sweep::Pointer> CorrectAndCheck(Job & job, std::vector<Sweep::Pointer> sweeps,
                                            const CorrectionOptions & options)
{
  for (Sweep::Pointer & sweep : sweeps)
  {
    sweep = options.unpress ? UnpressAndReport(job, *sweep) : sweep;
  }
  sweeps = options.refine ? RefineAndReport(job, sweeps, options.trackerAccuracyMm) : sweeps;
  ReportOverlaps(job, sweeps, options);
  return sweeps;
}
} // namespace sono
