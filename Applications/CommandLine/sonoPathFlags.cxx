#include "sonoPathFlags.h"
#include "sonoLimits.h"
#include "sonoPathFile.h"
#include "sonoTable.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
PathTable ReadBiplane(Run & run)
{
  const auto & arguments = run.arguments;
  arguments.Require("marker-pixels");
  arguments.Require("marker-diameter");
  BiplaneViews views{ .pixelMm = *arguments.Positive("marker-diameter") *
                                 Vector2(arguments.Sizes("marker-pixels", 2)->data()).cwiseInverse(),
                      .angleDeg = arguments.Number("view-angle").value_or(90) };
  const auto table = Table::Read(run.Input(arguments.Require("biplane")),
                                 { "frame", "front_column", "front_row", "side_column", "side_row" });
  PathTable path;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    table.Finite(row, "frame");
    path.frames.push_back(*table.WholeNumber(row, "frame", limits::frames));
    views.front.emplace_back(table.Finite(row, "front_column"), table.Finite(row, "front_row"));
    views.side.emplace_back(table.Finite(row, "side_column"), table.Finite(row, "side_row"));
  }
  const auto [points, disagreementMm] = Triangulate(views);
  path.points = points;
  run.result["biplane_disagreement_mm"] = disagreementMm;
  if (disagreementMm > 1)
  {
    run.Warn(fmt::format(
      "{}: the two views disagree on the heights by {:.1f} mm RMS. Check the points and the marker's sizes.",
      table.Name(), disagreementMm));
  }
  return path;
}

/** From the first frame, if the flags say how fast the catheter went. */
std::optional<std::vector<double>> TravelledMm(const Arguments & arguments, const Sweep & sweep)
{
  arguments.RejectTogether("speed", "frame-distance");
  auto waysMm = FrameTimesOf(sweep);
  if (const auto speed = arguments.Positive("speed"))
  {
    if (std::isnan(waysMm.at(0)))
    {
      throw Error("{} has no times for --speed. Pass --frame-rate.", sweep.name);
    }
    std::ranges::for_each(waysMm, [&, firstS = waysMm[0]](double & value) { value = *speed * (value - firstS); });
    return waysMm;
  }
  const auto stepMm = arguments.Positive("frame-distance");
  for (std::size_t index = 0; index < waysMm.size(); ++index)
  {
    waysMm[index] = stepMm.value_or(0) * static_cast<double>(index);
  }
  return stepMm ? std::optional(waysMm) : std::nullopt;
}
} // namespace

FlagGroup PathFlags()
{
  return { "The path",
           { { "path", "PATH",
               "A table of known points, with frame, x, y and z; or a dense centreline without frames, as a table or "
               "VTP. Default: straight along z." },
             { "biplane", "TABLE",
               "Known points in two X-ray views: frame, front_column, front_row, side_column and side_row." },
             { "marker-diameter", "MM", "Of a sphere that shows in both views." },
             { "marker-pixels", "FRONT,SIDE", "Its diameter in each." },
             { "view-angle", "DEGREES", "From the front view to the side view. Default: 90." },
             { "speed", "MM/S", "Of the pullback, for a straight path or a centreline." },
             { "frame-distance", "MM", "The same for frames without times." },
             { "path-start", "MM", "Of the first frame along a centreline. Default: 0." },
             { "reverse-path", "", "Go along the centreline from its last point." },
             { "path-smoothing", "MM", "Of a centreline. Default: 1." },
             { "spline", "T,C,B",
               "Tension, continuity and bias of the curve through known points, from -1 to 1. Default: 0,0,0." },
             { "roll", "DEGREES[,LAST]", "Turn the frames about the path, from columns towards rows. Default: 0." } } };
}

PullbackOptions ReadPathFlags(Run & run, const Sweep & sweep)
{
  const auto & arguments = run.arguments;
  arguments.RejectTogether("path", "biplane");
  arguments.RejectWithout({ "marker-diameter", "marker-pixels", "view-angle" }, { "biplane" });
  arguments.RejectWithout({ "spline", "path-smoothing" }, { "path", "biplane" });
  const auto roll = arguments.Numbers("roll", { 1, 2 }).value_or(std::vector{ 0.0 });
  const auto shape = arguments.Numbers("spline", { 3 }).value_or(std::vector(3, 0.0));
  if (std::ranges::min(shape) < -1 || std::ranges::max(shape) > 1)
  {
    arguments.Reject("spline", "three numbers from -1 to 1");
  }
  const auto travelledMm = TravelledMm(arguments, sweep);
  const bool straight = !arguments.Has("path") && !arguments.Has("biplane");
  if (straight && !travelledMm)
  {
    throw UsageError("Say where the frames lie: with --path, --biplane, --speed or --frame-distance.");
  }
  auto [points, frames, warnings] = straight ? PathTable{ { Vector3::Zero(), { 0, 0, travelledMm->back() } } }
                                    : arguments.Has("path") ? ReadPath(run.Input(arguments.Require("path")))
                                                            : ReadBiplane(run);
  run.Warn(warnings);
  PullbackOptions options{ .rollDeg = { roll.front(), roll.back() } };
  if (!frames.empty())
  {
    for (const char * flag : { "speed", "frame-distance", "path-start", "reverse-path", "path-smoothing" })
    {
      if (arguments.Has(flag))
      {
        throw UsageError("--{} is for a centreline, and this path says where its frames lie.", flag);
      }
    }
    options.path = std::make_shared<CatheterPath>(CatheterPath::Through(points, { shape[0], shape[1], shape[2] }));
    options.positionsMm = SpreadFrames(sweep, frames, options.path->KnownMm());
    return options;
  }
  if (arguments.Has("reverse-path"))
  {
    std::ranges::reverse(points);
  }
  const bool sparse = points.size() < 20;
  if (const char * unused = sparse ? "path-smoothing" : "spline"; arguments.Has(unused))
  {
    run.Warn(fmt::format("--{} is not used: a centreline is smoothed from 20 points on, and this has {}.", unused,
                         points.size()));
  }
  options.path = std::make_shared<CatheterPath>(
    sparse ? CatheterPath::Through(points, { shape[0], shape[1], shape[2] })
           : CatheterPath::Along(points, arguments.Between("path-smoothing", 0, 50).value_or(1)));
  const double startMm = arguments.Between("path-start", 0, options.path->LengthMm()).value_or(0);
  if (!travelledMm)
  {
    run.Warn(
      fmt::format("The file's {} frames are spread over all {:.1f} mm of the path. If they cover only a part, pass "
                  "--speed or --frame-distance.",
                  sweep.frames.size(), options.path->LengthMm() - startMm));
  }
  options.positionsMm =
    travelledMm ? *travelledMm
                : SpreadFrames(sweep, { 0, sweep.frames.size() - 1 }, { 0, options.path->LengthMm() - startMm });
  std::ranges::for_each(options.positionsMm, [&](double & positionMm) { positionMm += startMm; });
  return options;
}
} // namespace sono
