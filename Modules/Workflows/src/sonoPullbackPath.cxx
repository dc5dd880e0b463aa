#include "sonoPullbackPath.h"

#include "sonoLimits.h"
#include "sonoPathFile.h"
#include "sonoTable.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
PathPoints ReadBiplane(Job & job, const PathOptions & options)
{
  RequireOption(options.markerPixels.has_value(), "markerPixels");
  RequireOption(options.markerDiameterMm.has_value(), "markerDiameterMm");
  BiplaneViews views{ .pixelMm = *options.markerDiameterMm * options.markerPixels->cwiseInverse(),
                      .angleDeg = options.viewAngleDeg };
  const auto table =
    Table::Read(job.Input(*options.biplane), { "frame", "front_column", "front_row", "side_column", "side_row" });
  PathPoints path;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    table.Finite(row, "frame"); // throws for an empty cell
    path.frames.push_back(*table.WholeNumber(row, "frame", limits::frames));
    views.front.emplace_back(table.Finite(row, "front_column"), table.Finite(row, "front_row"));
    views.side.emplace_back(table.Finite(row, "side_column"), table.Finite(row, "side_row"));
  }
  const auto [points, disagreementMm] = Triangulate(views);
  path.points = points;
  job.figures["biplane_disagreement_mm"] = disagreementMm;
  constexpr double mostDisagreementMm = 1; // about a catheter's diameter
  if (disagreementMm > mostDisagreementMm)
  {
    job.Warn(fmt::format(
      "{}: the two views disagree on the heights by {:.1f} mm RMS. Check the points and the marker's sizes.",
      table.Name(), disagreementMm));
  }
  return path;
}

PathPoints OpenPath(const Job & job, const FileOr<PathPoints> & source)
{
  const auto readPoints = [&](const Path & file)
  {
    const auto [points, frames, warnings] = ReadPath(file);
    job.Warn(warnings);
    return PathPoints{ points, frames };
  };
  auto path = job.Read(source, "path", readPoints);
  if (!path.frames.empty() && path.frames.size() != path.points.size())
  {
    throw Error("`path` has {} points and {} frames.", path.points.size(), path.frames.size());
  }
  return path;
}

/** From the first frame, if the options say how fast the catheter went. */
std::optional<std::vector<double>> TravelledMm(const PathOptions & options, const Sweep & sweep)
{
  RejectTogether(options.speed && options.frameDistanceMm, "speed", "frameDistanceMm");
  auto waysMm = FrameTimesOf(sweep);
  if (const auto speed = options.speed)
  {
    if (std::isnan(waysMm.at(0)))
    {
      throw Error("{} has no times for `speed`. Pass `frameRateHz`.", sweep.name);
    }
    std::ranges::for_each(waysMm, [&, firstS = waysMm[0]](double & value) { value = *speed * (value - firstS); });
    return waysMm;
  }
  const auto stepMm = options.frameDistanceMm;
  for (std::size_t index = 0; index < waysMm.size(); ++index)
  {
    waysMm[index] = stepMm.value_or(0) * static_cast<double>(index);
  }
  return stepMm ? std::optional(waysMm) : std::nullopt;
}

std::shared_ptr<const CatheterPath> SplineThrough(const std::vector<Vector3> & points, const PathOptions & options)
{
  const Vector3 shape = options.spline.value_or(Vector3::Zero());
  return std::make_shared<CatheterPath>(CatheterPath::Through(points, { shape[0], shape[1], shape[2] }));
}

PullbackPosingOptions BetweenKnownFrames(const PathPoints & known, const PathOptions & options, const Sweep & sweep)
{
  for (const auto & [option, given] : { std::pair("speed", options.speed.has_value()),
                                        { "frameDistanceMm", options.frameDistanceMm.has_value() },
                                        { "pathStartMm", options.pathStartMm.has_value() },
                                        { "reversePath", options.reversePath },
                                        { "pathSmoothingMm", options.pathSmoothingMm.has_value() } })
  {
    if (given)
    {
      throw OptionError("`{}` is for a centreline, and this path says where its frames lie.", option);
    }
  }
  const auto path = SplineThrough(known.points, options);
  return { path, SpreadFrames(sweep, known.frames, path->KnownMm()) };
}

std::shared_ptr<const CatheterPath> CentrelineOf(const Job & job, std::vector<Vector3> points,
                                                 const PathOptions & options)
{
  constexpr std::size_t fewestToSmooth = 20; // fewer points are taken as placed by hand, and are interpolated
  constexpr double usualSmoothingMm = 1;
  if (options.reversePath)
  {
    std::ranges::reverse(points);
  }
  const bool sparse = points.size() < fewestToSmooth;
  if (sparse ? options.pathSmoothingMm.has_value() : options.spline.has_value())
  {
    job.Warn(fmt::format("`{}` is not used: a centreline is smoothed from {} points on, and this has {}.",
                         sparse ? "pathSmoothingMm" : "spline", fewestToSmooth, points.size()));
  }
  return sparse ? SplineThrough(points, options)
                : std::make_shared<CatheterPath>(
                    CatheterPath::Along(points, options.pathSmoothingMm.value_or(usualSmoothingMm)));
}

PullbackPosingOptions AlongCentreline(const Job & job, const std::shared_ptr<const CatheterPath> & path, double startMm,
                                      const std::optional<std::vector<double>> & travelledMm, const Sweep & sweep)
{
  if (!(startMm >= 0 && startMm <= path->LengthMm()))
  {
    throw OptionError("`pathStartMm` is {}; it must be from 0 to {}.", startMm, path->LengthMm());
  }
  const double restMm = path->LengthMm() - startMm;
  if (!travelledMm)
  {
    job.Warn(
      fmt::format("The file's {} frames are spread over all {:.1f} mm of the path. If they cover only a part, pass "
                  "`speed` or `frameDistanceMm`.",
                  sweep.frames.size(), restMm));
  }
  auto positionsMm = travelledMm ? *travelledMm : SpreadFrames(sweep, { 0, sweep.frames.size() - 1 }, { 0, restMm });
  std::ranges::for_each(positionsMm, [&](double & positionMm) { positionMm += startMm; });
  return { path, positionsMm };
}
} // namespace

PullbackPosingOptions PlaceOnPath(Job & job, const PathOptions & options, const Sweep & sweep)
{
  RejectTogether(options.path.IsGiven() && options.biplane, "path", "biplane");
  const auto travelledMm = TravelledMm(options, sweep);
  const bool straight = !options.path.IsGiven() && !options.biplane;
  if (straight && !travelledMm)
  {
    throw OptionError("Say where the frames lie: with `path`, `biplane`, `speed` or `frameDistanceMm`.");
  }
  PathPoints known;
  if (straight)
  {
    known.points = { Vector3::Zero(), Vector3(0, 0, travelledMm->back()) };
  }
  else
  {
    known = options.biplane ? ReadBiplane(job, options) : OpenPath(job, options.path);
  }
  auto placed = known.frames.empty() ? AlongCentreline(job, CentrelineOf(job, known.points, options),
                                                       options.pathStartMm.value_or(0), travelledMm, sweep)
                                     : BetweenKnownFrames(known, options, sweep);
  placed.rollDeg = options.rollDeg;
  return placed;
}
} // namespace sono
