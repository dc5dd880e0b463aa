#include "sonoVesselReport.h"
#include "sonoProfilePlot.h"
#include "sonoReportFigures.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
ReportPicture FrameWithContours(const Sweep & sweep, std::span<const Contour> contours, std::size_t frame)
{
  const Plane grey = sweep.pixels->ReadGrey(frame);
  ReportPicture picture{ fmt::format("Frame {}.", frame),
                         InGrey(grey, DisplayRangeOf(grey.values)),
                         sweep.PosedPixelSizeMm(),
                         { { "wall" }, { "lumen" } } };
  for (const Contour & contour : contours)
  {
    if (contour.frame == frame)
    {
      auto & points = picture.outlines[contour.boundary == Boundary::Wall ? 0 : 1].points;
      for (const Vector2 & point : OutlineOf(contour))
      {
        points.emplace_back((sweep.recording->storedToImage * Vector3(point.x(), point.y(), 0)).head<2>());
      }
      points.emplace_back(NAN, NAN);
    }
  }
  return picture;
}
} // namespace

void AddVesselToReport(HtmlReport & report, const Sweep & sweep, std::span<const Contour> contours,
                       const VesselModel & model, const VesselSurfaces & surfaces, const VesselMeasures & measures,
                       const Json & described)
{
  report.Section("Stenosis");
  TextRows rows;
  for (const auto & [key, interval] : described["intervals_95_percent"].items())
  {
    rows.push_back({ InWords(key), interval.is_null() ? "none" : fmt::format("{:.1f}", described[key].get<double>()),
                     interval.is_null()
                       ? ""
                       : fmt::format("{:.1f} to {:.1f}", interval[0].get<double>(), interval[1].get<double>()) });
  }
  report.AddTable({ "measure", "value", "95 % interval" }, rows);
  constexpr float leastScaleMm = 1; // so that the noise of a healthy wall does not show in full red
  const double thickestMm = std::max(leastScaleMm, std::ranges::max(surfaces.lumen.plaqueMm));
  report.Add(PictureOfSurface(fmt::format("The lumen. Red lies {:.1f} mm from the wall.", thickestMm),
                              surfaces.lumen.mesh, surfaces.lumen.plaqueMm, thickestMm));
  report.Add(ProfilePlot("The local stenosis by area.", "%", measures.profile, &SectionMeasures::areaStenosis));
  report.Add(ProfilePlot("The lumen's diameter.", "mm", measures.profile, &SectionMeasures::lumenDiameterMm));

  report.Section("Contours");
  const Vector3 worst = measures.profile[measures.worstSection].wallCentre;
  std::vector<std::size_t> frames;
  for (const Contour & contour : contours)
  {
    if (sweep.frames[contour.frame].IsUsable() && (frames.empty() || frames.back() != contour.frame))
    {
      frames.push_back(contour.frame);
    }
  }
  constexpr std::size_t framesShown = 4; // besides that of the worst section
  const auto some = SomeOf(frames, framesShown);
  std::set<std::size_t> shown(some.begin(), some.end());
  shown.insert(FrameNearest(sweep, contours, worst));
  std::ranges::for_each(shown, [&](std::size_t frame) { report.Add(FrameWithContours(sweep, contours, frame)); });
  Plot shifts{ .title = "How far each contour was moved onto the vessel's course.",
               .xLabel = "frame",
               .yLabel = "mm",
               .fromZero = true };
  for (const auto & branch : model.branches)
  {
    PlotSeries series{ .name = ArteryNames().WordFor(branch.artery), .dots = true };
    for (const auto & [frame, shiftMm] : branch.shiftsMm)
    {
      series.points.emplace_back(frame, shiftMm);
    }
    shifts.series.push_back(std::move(series));
  }
  report.Add(shifts);
}
} // namespace sono
