#include "sonoPosingChecks.h"

namespace sono
{
namespace
{
// Scanners' pixels are 0.01 to 1 mm wide. In metres they fall below the first limit, and inverted mostly above the
// second.
constexpr double finestPixelMm = 0.002;
constexpr double coarsestPixelMm = 1.5;

Box ReachOfTrack(const PoseTrack & track)
{
  Box reach;
  for (const auto & [pose, status] : track.samples)
  {
    if (status == ToolStatus::Ok && pose.translation().allFinite())
    {
      reach.extend(pose.translation());
    }
  }
  return reach;
}

void CheckMotorOptions(const InputOptions & options)
{
  const MotorOptions & motor = options.motor;
  const std::array steps{ std::pair("frameDistanceMm", motor.frameDistanceMm),
                          std::pair("frameTiltDeg", motor.frameTiltDeg),
                          std::pair("frameTurnDeg", motor.frameTurnDeg) };
  for (const auto & [option, step] : steps)
  {
    if (step && !(std::isfinite(*step) && *step != 0))
    {
      throw OptionError("`{}` must be a number other than 0.", option);
    }
    RejectTogether(step && options.poses.IsGiven(), option, "poses");
    RejectTogether(step && options.tracker.IsGiven(), option, "tracker");
    RejectTogether(step && options.transform, option, "transform");
    for (const auto & other : steps)
    {
      RejectTogether(step && other.second && option != other.first, option, other.first);
    }
  }
  RequireOption(motor.frameTiltDeg || !motor.axisDepthMm, "frameTiltDeg");
  RequireOption(motor.frameTurnDeg || !motor.axisColumn, "frameTurnDeg");
}

void WarnOfFramesWithoutSamples(const Job & job, const Sweep & posed, const std::vector<double> & timesS,
                                double maxGapS)
{
  std::size_t outside = 0;
  double longestGapS = 0;
  for (const Frame & frame : posed.frames)
  {
    if (frame.timeS && frame.status == FrameStatus::NoPose)
    {
      const auto after = std::ranges::lower_bound(timesS, *frame.timeS);
      const bool isOutside = after == timesS.begin() || after == timesS.end();
      outside += isOutside ? 1 : 0;
      longestGapS = std::max(longestGapS, isOutside ? 0 : after[0] - after[-1]);
    }
  }
  if (longestGapS > maxGapS)
  {
    job.Warn(
      fmt::format("{}: the tracker's samples are up to {:.0f} ms apart, and no pose is interpolated across more than "
                  "{:g} ms. If the probe moved smoothly, raise `maxGapS`.",
                  posed.name, 1000 * longestGapS, 1000 * maxGapS));
  }
  // A few frames at the ends are usual.
  const bool overATenthOutside = 10 * outside > posed.frames.size();
  if (overATenthOutside)
  {
    job.Warn(fmt::format("{}: {} frames lie outside the poses' times, {:.3f} to {:.3f} s. Check `startTimeS` and the "
                         "units of both clocks.",
                         posed.name, outside, timesS.front(), timesS.back()));
  }
}
} // namespace

void CheckPoseOptions(const Job & job, const InputOptions & options, bool hasOtherLog)
{
  RejectTogether(options.poses.IsGiven() && options.tracker.IsGiven(), "poses", "tracker");
  RejectTogether(options.poses.IsGiven() && options.transform, "poses", "transform");
  CheckMotorOptions(options);
  const LogOptions & log = options.log;
  for (const auto & [option, given] : { std::pair("tool", log.tool.has_value()),
                                        { "referenceTool", log.referenceTool.has_value() },
                                        { "columns", !log.columns.empty() },
                                        { "angles", log.angles.has_value() },
                                        { "trackerRateHz", log.trackerRateHz.has_value() },
                                        { "match", log.match.has_value() } })
  {
    if (given && !options.poses.IsGiven() && !hasOtherLog)
    {
      job.Warn(fmt::format(
        "`{}` is not used: it is for a tracker's log. Among a sequence's own tools, `transform` chooses.", option));
    }
  }
}

void WarnOfAxisOffCrop(const Job & job, const InputOptions & options, const Sweep & sweep)
{
  const auto middleOf = [](const Rectangle & area) { return area.column + (area.columns - 1) / 2.0; };
  const bool isOff = options.findImage || (options.crop && middleOf(*options.crop) != middleOf(sweep.mask.bounds));
  if (options.motor.frameTurnDeg && !options.motor.axisColumn && isOff)
  {
    job.Warn(fmt::format("{}: the probe is taken to turn about column {:g}, the middle before any cropping. If it does "
                         "not, pass `axisColumn`.",
                         sweep.name, middleOf(sweep.mask.bounds)));
  }
}

void CheckCalibration(const Job & job, const PosingOptions & posing)
{
  for (const auto & [name, sample] : posing.calibration)
  {
    const auto & [pose, status] = sample;
    if (name.from != "Image" || name.to != "Probe" || status != ToolStatus::Ok)
    {
      continue;
    }
    // With recorded transforms, each frame names the defect. A table would do without the calibration.
    if (const auto defect = FindDefect(pose, true))
    {
      if (!posing.table.empty())
      {
        throw Error("The calibration {} {}.", name.Text(), *defect);
      }
      continue;
    }
    const double pixelMm = PixelSizeMm(pose).maxCoeff();
    const double offsetMm = pose.translation().norm();
    // A marker is centimetres from the image, which in metres is under a half. No offset at all is a pure scale.
    constexpr double nearestMarkerMm = 0.5, noOffsetMm = 1e-4;
    constexpr double sameShare = 0.01; // of two pixel sizes
    if (pixelMm < finestPixelMm)
    {
      throw Error("The calibration {} makes a pixel {:.2g} mm wide. Is it in metres? It must be in millimetres, "
                  "whatever `poseUnit` is.",
                  name.Text(), pixelMm);
    }
    if (posing.pixelSizeMm && !IsUnscaled(PixelSizeMm(pose)) &&
        !posing.pixelSizeMm->isApprox(PixelSizeMm(pose), sameShare))
    {
      job.Warn(fmt::format(
        "`pixelSizeMm` replaces the {:.4g} mm of the calibration, which then holds at its first pixel only.", pixelMm));
    }
    if (pixelMm > coarsestPixelMm)
    {
      job.Warn(
        fmt::format("The calibration {} makes a pixel {:.3g} mm wide. Is it the inverse, from the probe to the pixels?",
                    name.Text(), pixelMm));
    }
    if (offsetMm > noOffsetMm && offsetMm < nearestMarkerMm)
    {
      job.Warn(
        fmt::format("The calibration {} puts the image {:.2g} mm from the probe's marker. Is its position in metres?",
                    name.Text(), offsetMm));
    }
  }
}

bool CheckCalibrationIsUsed(const Job & job, const Sweep & posed, const PosingOptions & posing,
                            const TransformGraph::Chain & chain)
{
  const auto isGiven = [&](const TransformGraph::Link & link) { return posing.calibration.contains(link.name); };
  // A table's chain holds the product of all steps from the image to the marker.
  const bool isUsed = posing.table.empty() ? std::ranges::any_of(chain, isGiven) : chain.size() > 1;
  if (isUsed || posing.calibration.empty())
  {
    return true;
  }
  TransformGraph given;
  std::ranges::for_each(posing.calibration, [&](const auto & entry) { given.Add(entry.first); });
  // Of poses that hold the pixel size, AttachTracking has warned.
  if (!given.HasFrame("Image") || !PixelSizeOf(posing.table))
  {
    job.Warn(fmt::format("{}: the calibration is not used. It has {}, and the poses come from {}.{}", posed.name,
                         given.ListTransforms(), Describe(chain),
                         given.HasFrame("Image") ? " `transform` must start at Image, and lead through it."
                                                 : " A probe's calibration must go from Image to Probe."));
  }
  return false;
}

bool CheckTimesOfChain(const Job & job, const Sweep & posed, const InputOptions & options,
                       const TransformGraph::Chain & chain)
{
  const PoseTracks & raw = posed.recording->rawTracks;
  const auto link = std::ranges::find_if(chain, [&](const auto & one) { return raw.contains(one.name); });
  auto timesS = link == chain.end() ? std::vector<double>() : raw.at(link->name).timesS;
  std::erase_if(timesS, [](double timeS) { return !std::isfinite(timeS); });
  if (timesS.empty())
  {
    return options.latencyS != 0;
  }
  std::ranges::sort(timesS);
  WarnOfFramesWithoutSamples(job, posed, timesS, options.maxGapS);
  // A counter in the names that goes in steps of 10 passes for milliseconds. The frames then seem far too brief.
  constexpr double leastCoveredShare = 0.2;
  const double spanS = posed.frames.back().timeS.value_or(NAN) - posed.frames.front().timeS.value_or(NAN);
  if (options.timesInNames && spanS < leastCoveredShare * (timesS.back() - timesS.front()))
  {
    job.Warn(
      fmt::format("{}: by their names the frames last {:.2f} s, and the poses {:.1f} s. Do the names hold times?",
                  posed.name, spanS, timesS.back() - timesS.front()));
  }
  if (options.frameRateHz && !options.startTimeS)
  {
    constexpr double usualSlackS = 1; // between starting and stopping two programs
    const double framesS = static_cast<double>(posed.frames.size()) / *options.frameRateHz;
    if (timesS.back() - timesS.front() > framesS + usualSlackS)
    {
      job.Warn(fmt::format("{}: the frames last {:.1f} s and the poses {:.1f} s. The first frame is taken to be at 0 s "
                           "on the tracker's clock; if it is not, pass `startTimeS`.",
                           posed.name, framesS, timesS.back() - timesS.front()));
    }
  }
  return true;
}

void RejectTracksInMetres(const Sweep & posed, const TransformGraph::Chain & chain)
{
  // The tool that moves most is the probe.
  Box widest;
  std::string name;
  for (const auto & link : chain)
  {
    const auto track = posed.recording->tracks.find(link.name);
    const Box reach = track == posed.recording->tracks.end() ? Box() : ReachOfTrack(track->second);
    if (!reach.isEmpty() && (widest.isEmpty() || reach.diagonal().norm() > widest.diagonal().norm()))
    {
      widest = reach;
      name = link.name.Text();
    }
  }
  if (LooksLikeMetres(widest))
  {
    throw Error(
      "{}: by {} the sweep is {:.2g} mm long. Are the positions in metres? Pass `poseUnit=m`, or mm if they are not.",
      posed.name, name, widest.diagonal().norm());
  }
}

void TracksToMillimetres(const Job & job, Sweep & sweep, double unitMm)
{
  constexpr double longestSweepMm = 3000; // longer than any patient
  const auto isTooLong = [&](const auto & entry)
  {
    const Box reach = ReachOfTrack(entry.second);
    return !reach.isEmpty() && unitMm > 1 && unitMm * reach.diagonal().norm() > longestSweepMm;
  };
  if (sweep.recording->tracks.empty() || std::ranges::any_of(sweep.recording->tracks, isTooLong))
  {
    job.Warn(fmt::format("`poseUnit` is not used, since {} has no poses{}.", sweep.name,
                         sweep.recording->tracks.empty() ? "" : " that can be in that unit"));
    return;
  }
  Recording & recording = sweep.EditRecording();
  for (PoseTracks * tracks : { &recording.tracks, &recording.rawTracks })
  {
    for (auto & [name, track] : *tracks)
    {
      // A calibration that is stored with the frames is in that unit only if its pixels are.
      const bool isCalibration = name.from == "Image" && ConstantPoseOf(track);
      for (auto & [pose, status] : track.samples)
      {
        const bool scaleInUnits = name.from == "Image" && PixelSizeMm(pose).maxCoeff() < finestPixelMm;
        pose.linear() *= scaleInUnits ? unitMm : 1;
        pose.translation() *= scaleInUnits || !isCalibration ? unitMm : 1;
      }
    }
  }
}
} // namespace sono
