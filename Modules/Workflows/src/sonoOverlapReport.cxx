#include "sonoOverlapReport.h"

#include "sonoSweepNames.h"

namespace sono
{
namespace
{
std::string DescribePass(SweepSpan sweeps, const PassName & pass)
{
  const auto posed = sweeps[pass.sweep]->PosedFrames();
  const bool isWhole = pass.firstFrame == posed.front() && pass.lastFrame == posed.back();
  return isWhole ? sweeps[pass.sweep]->name
                 : fmt::format("frames {} to {} of {}", pass.firstFrame, pass.lastFrame, sweeps[pass.sweep]->name);
}

std::string LikelyCause(const Overlap & overlap, const CorrectionOptions & done)
{
  constexpr double mostlyAlong = 0.7; // a latency shifts frames along their motion only
  constexpr double turnedDeg = 20;    // a wrong calibration shifts frames of one orientation all alike
  if (overlap.passes[0].sweep == overlap.passes[1].sweep && overlap.alongMotion > mostlyAlong && !done.findLatency)
  {
    return "That lies along the motion, so the images may be late: pass `latencyS=auto`.";
  }
  const std::string calibration =
    overlap.angleDeg > turnedDeg ? " Or the calibration is wrong, which calibrate sweeps mends." : "";
  return (done.refine ? "The tissue may have changed its shape." : "The patient may have moved: pass `refine`.") +
         calibration;
}

Json FiguresOfPass(SweepSpan sweeps, const PassName & pass)
{
  return { { "sweep", SweepNameOf(*sweeps[pass.sweep]) },
           { "first_frame", pass.firstFrame },
           { "last_frame", pass.lastFrame } };
}
} // namespace

void ReportOverlaps(Job & job, SweepSpan sweeps, const CorrectionOptions & done)
{
  const auto overlaps = MeasureOverlaps(sweeps);
  if (overlaps.empty())
  {
    return;
  }
  const auto pairOf = [&](const Overlap & overlap) {
    return fmt::format("{} and {}", DescribePass(sweeps, overlap.passes[0]), DescribePass(sweeps, overlap.passes[1]));
  };
  TextRows rows;
  for (const Overlap & overlap : overlaps)
  {
    job.figures["overlaps"].push_back(
      { { "passes", { FiguresOfPass(sweeps, overlap.passes[0]), FiguresOfPass(sweeps, overlap.passes[1]) } },
        { "disagreement_mm", OrNull(overlap.disagreementMm) },
        { "correlation", overlap.correlation },
        { "angle_deg", overlap.angleDeg } });
    rows.push_back({ job.Anonymous(pairOf(overlap)), fmt::format("{:.0f}", overlap.angleDeg),
                     overlap.disagreementMm ? fmt::format("{:.1f}", *overlap.disagreementMm) : "unknown",
                     fmt::format("{:.2f}", overlap.correlation) });
  }
  if (auto * page = job.Page())
  {
    page->Section("Where passes overlap");
    page->AddTable({ "passes", "angle, degrees", "disagreement, mm", "correlation once that is undone" }, rows);
  }

  const auto & worst = *std::ranges::max_element(
    overlaps, {}, [](const Overlap & one) { return std::pair(one.isNotable, one.disagreementMm); });
  const auto doubtful = std::ranges::find(overlaps, true, &Overlap::isInDoubt);
  job.figures["disagreement_mm"] = OrNull(worst.disagreementMm);
  if (worst.isNotable)
  {
    job.Warn(fmt::format("{} disagree by {:.1f} mm where they overlap. {}", pairOf(worst), *worst.disagreementMm,
                         LikelyCause(worst, done)));
  }
  else if (doubtful != overlaps.end())
  {
    job.Warn(fmt::format(
      "{} overlap by their poses, but their images have little in common there. They may disagree by more than "
      "`refine` can mend: check the calibration and the reference.",
      pairOf(*doubtful)));
  }
  else
  {
    job.Conclude(worst.disagreementMm
                   ? fmt::format("Where passes overlap, they agree to {:.1f} mm.", *worst.disagreementMm)
                   : "Where passes overlap, no disagreement stands out.");
  }
}

void WarnOfHaste(const Job & job, const Sweep & sweep, double voxelMm)
{
  constexpr double beamMm = 1;          // about the thickness of a frame
  constexpr double mostVoxels = 4;      // between two frames; across more, most voxels are interpolated
  constexpr double notableShare = 0.25; // of the sweep's length; a short jerk is not worth a warning
  const auto posed = sweep.PosedFrames();
  std::vector<double> wideMm;
  double lengthMm = 0, wideLengthMm = 0;
  for (std::size_t i = 1; i < posed.size(); ++i)
  {
    const Pose &from = *sweep.frames[posed[i - 1]].imageToWorld, &to = *sweep.frames[posed[i]].imageToWorld;
    const double stepMm =
      std::abs(NormalOf(from).dot(to * sweep.mask.bounds.Centre() - from * sweep.mask.bounds.Centre()));
    // Frames that were left out have a warning of their own.
    const bool areNeighbours = posed[i] == posed[i - 1] + 1;
    if (areNeighbours && stepMm > std::max(beamMm, mostVoxels * voxelMm))
    {
      wideMm.push_back(stepMm);
      wideLengthMm += stepMm;
    }
    lengthMm += stepMm;
  }
  if (wideMm.size() > 1 && wideLengthMm > notableShare * lengthMm)
  {
    job.Warn(fmt::format("{} is too fast for voxels of {:.2g} mm: over {:.0f} % of its length, the frames are about "
                         "{:.1f} mm apart, and finer detail between them is interpolated. Sweep more slowly, or pass a "
                         "larger `spacingMm`.",
                         sweep.name, voxelMm, 100 * wideLengthMm / lengthMm, Median(wideMm)));
  }
}
} // namespace sono
