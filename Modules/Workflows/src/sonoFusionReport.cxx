#include "sonoFusionReport.h"

#include "sonoFrameList.h"
#include "sonoReportFigures.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
void ReportSweep(Job & job, const Sweep & sweep, int which, const OrthogonalPosingFilter::Summary & summary)
{
  Json frames = Json::array();
  std::vector<double> uncertainties;
  for (const auto & fit : summary.frames[which])
  {
    const Frame & frame = sweep.frames[fit.frame];
    frames.push_back({ { "frame", fit.frame },
                       { "file", OrNull(sweep.FileOf(fit.frame)) },
                       { "used", frame.IsUsable() },
                       { "crossings", fit.crossings },
                       { "residual_grey", fit.residualGrey },
                       { "agreement", fit.agreement },
                       { "uncertainty_mm", OrNull(fit.uncertaintyMm) },
                       { "compression_mm", fit.compressionMm } });
    if (fit.uncertaintyMm)
    {
      uncertainties.push_back(*fit.uncertaintyMm);
    }
  }
  job.Account(sweep);
  job.figures[orthogonalNames[which]] = { { "image_area", ListOf(sweep.mask.bounds) },
                                          { "backwards", summary.backwards[which] },
                                          { "span_mm", summary.spanMm[which] },
                                          { "span_uncertainty_mm", OrNull(summary.spanUncertaintiesMm[which]) },
                                          { "by_speckle", summary.bySpeckle[which] },
                                          { "turns", summary.turns[which] },
                                          { "frames", frames } };
  const auto sure =
    uncertainties.empty() ? "" : fmt::format(", placed to about {:.2f} mm", Summarise(uncertainties).rms);
  const auto turns = summary.turns[which].empty() ? "" : ", turning back at " + DescribeFrames(summary.turns[which]);
  job.Conclude(fmt::format("{}: {} frames over {:.1f} mm{}{}{}. The image area is `crop={}`.", sweep.name,
                           sweep.PosedFrames().size(), summary.spanMm[which],
                           summary.backwards[which] ? ", backwards" : "", turns, sure,
                           fmt::join(ListOf(sweep.mask.bounds).get<std::vector<int>>(), ",")));
}

void AddFitPlots(HtmlReport & page, const OrthogonalPosingFilter::Summary & summary)
{
  Plot residuals{ .title = "How each frame differs from those that cross it.",
                  .xLabel = "frame",
                  .yLabel = "grey levels RMS",
                  .fromZero = true };
  Plot uncertainties{
    .title = "The uncertainty of each frame's place.", .xLabel = "frame", .yLabel = "mm", .fromZero = true
  };
  for (int which = 0; which < 2; ++which)
  {
    residuals.series.push_back({ orthogonalNames[which], {}, true });
    uncertainties.series.push_back({ orthogonalNames[which], {}, true });
    for (const auto & fit : summary.frames[which])
    {
      residuals.series.back().points.emplace_back(fit.frame, fit.residualGrey);
      uncertainties.series.back().points.emplace_back(fit.frame, fit.uncertaintyMm.value_or(NAN));
    }
  }
  page.Section("The fit");
  page.Add(residuals);
  page.Add(uncertainties);
}

std::string DescribeAngle(const CrossingAngle & angle)
{
  switch (angle.source)
  {
    case AngleSource::Given:
      return fmt::format("The sweeps cross at {:.0f} degrees, by `angleDeg`.", angle.degrees);
    case AngleSource::Speckle:
      return fmt::format("The sweeps cross at {:.0f} degrees, give or take {:.0f}, by the speckle.", angle.degrees,
                         angle.uncertaintyDeg);
    case AngleSource::Path:
      return fmt::format(
        "The sweeps cross at {:.0f} degrees, give or take {:.0f}, if the probe moved square to its plane. Pass "
        "`angleDeg` if you know better.",
        angle.degrees, angle.uncertaintyDeg);
    case AngleSource::Assumed:
      break;
  }
  const auto path = angle.uncertaintyDeg > 0 ? fmt::format(" The probe's path suggests {:.0f}, give or take {:.0f}.",
                                                           angle.estimateDeg, angle.uncertaintyDeg)
                                             : "";
  return fmt::format("The sweeps are taken to cross at 90 degrees.{} Another angle would shear the volume beyond the "
                     "uncertainties given; `angleDeg` sets it.",
                     path);
}
} // namespace

void ReportPosing(Job & job, const std::array<Sweep::Pointer, 2> & posed,
                  const OrthogonalPosingFilter::Summary & summary)
{
  const CrossingAngle & angle = summary.angle;
  const bool joint = summary.leftOutLikeness.has_value();
  job.figures.update({ { "agreement", summary.agreement },
                       { "mismatch", summary.mismatch },
                       { "left_out_likeness", OrNull(summary.leftOutLikeness) },
                       { "lead", OrNull(summary.lead) },
                       { "angle_deg", angle.degrees },
                       { "angle_source", AngleSourceNames().WordFor(angle.source) },
                       { "angle_by_path_deg", joint ? Json(angle.estimateDeg) : Json() },
                       { "angle_uncertainty_deg", joint ? Json(angle.uncertaintyDeg) : Json() },
                       { "mutual_information_before_bits", summary.bitsBefore },
                       { "mutual_information_after_bits", summary.bitsAfter } });
  job.Warn(summary.warnings);
  for (int which = 0; which < 2; ++which)
  {
    ReportSweep(job, *posed[which], which, summary);
  }
  job.Conclude(DescribeAngle(angle));
  const auto leftOut =
    joint ? fmt::format(" The likeness, their correlation at crossings that were left out of the fit, is {:.2f}.",
                        *summary.leftOutLikeness)
          : "";
  job.Conclude(
    fmt::format("Crossing frames agree by {:.2f}.{} The sweeps' mutual information went from {:.2f} to {:.2f} bits.",
                summary.agreement, leftOut, summary.bitsBefore, summary.bitsAfter));
  if (auto * page = job.Page())
  {
    AddSweepPlots(*page, posed);
    AddFitPlots(*page, summary);
  }
}
} // namespace sono
