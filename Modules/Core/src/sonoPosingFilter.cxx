#include "sonoPosingFilter.h"

#include "sonoError.h"

namespace sono
{
namespace
{
TransformGraph GraphOf(const Sweep & sweep, const PosingOptions & options)
{
  TransformGraph graph;
  const auto add = [&](const auto & transforms)
  {
    for (const auto & entry : transforms)
    {
      graph.Add(entry.first);
    }
  };
  add(sweep.recording->tracks);
  add(options.tracks);
  add(options.calibration);
  return graph;
}

TransformName WantedTransform(const TransformGraph & graph, const PosingOptions & options)
{
  return options.transform.value_or(
    TransformName{ graph.HasFrame("CroppedImage") ? "CroppedImage" : "Image",
                   graph.HasFrame("Tracker") && !graph.HasFrame("Reference") ? "Tracker" : "Reference" });
}

TransformGraph::Chain ChooseChain(Sweep & sweep, const PosingOptions & options)
{
  const auto graph = GraphOf(sweep, options);
  const auto wanted = WantedTransform(graph, options);
  const auto chains = graph.FindChains(wanted);
  if (chains.empty())
  {
    throw Error("{}: no chain of transforms gives {}. Those that exist: {}. {}", sweep.name, wanted.Text(),
                graph.ListTransforms(),
                graph.HasFrame(wanted.from)
                  ? "Name another with --transform."
                  : "Pass the probe's calibration with --config, or name another with --transform.");
  }
  if (wanted.from == "Image" && graph.HasFrame("CroppedImage"))
  {
    sweep.warnings.push_back(fmt::format("{}: the frames are cropped, so {} shifts them; CroppedImageTo{} does not.",
                                         sweep.name, wanted.Text(), wanted.to));
  }

  // Whoever passes a calibration means it to be used.
  auto chosen = std::ranges::find_if(
    chains, [&](const auto & chain)
    { return std::ranges::any_of(chain, [&](const auto & link) { return options.calibration.contains(link.name); }); });
  chosen = chosen == chains.end() ? chains.begin() : chosen;
  if (chains.size() > 1)
  {
    sweep.warnings.push_back(fmt::format("{}: the transforms form a loop. {} is taken as {}, not as {}.", sweep.name,
                                         wanted.Text(), Describe(*chosen),
                                         Describe(chains[chosen == chains.begin() ? 1 : 0])));
  }
  return *chosen;
}

/** Where each link of a chain gets its value for a frame. */
class LinkSampler
{
public:
  LinkSampler(Sweep & sweep, const PosingOptions & options, const TransformGraph::Chain & chain)
    : m_Recorded(sweep.recording->tracks)
    , m_Options(options)
  {
    for (const auto & link : chain)
    {
      if (const auto apart = options.tracks.find(link.name); apart != options.tracks.end())
      {
        m_ByTime.try_emplace(link.name, apart->second, options.maxGapS);
      }
      else if (const auto recorded = m_Recorded.find(link.name); recorded != m_Recorded.end())
      {
        if (options.latencyS != 0)
        {
          m_ByTime.try_emplace(link.name, recorded->second, options.maxGapS);
        }
      }
      else
      {
        continue;
      }
      if (options.calibration.contains(link.name))
      {
        sweep.warnings.push_back(fmt::format(
          "{}: the configuration's {} is ignored, since it is recorded for each frame.", sweep.name, link.name.Text()));
      }
    }
  }

  bool NeedsTimes() const { return !m_ByTime.empty(); }

  ToolSample At(const TransformName & name, std::size_t index, const Frame & frame) const
  {
    if (const auto timed = m_ByTime.find(name); timed != m_ByTime.end())
    {
      return timed->second.At(*frame.timeS - m_Options.latencyS);
    }
    const auto recorded = m_Recorded.find(name);
    return recorded != m_Recorded.end() ? recorded->second.samples.at(index) : m_Options.calibration.at(name);
  }

private:
  const PoseTracks & m_Recorded;
  const PosingOptions & m_Options;
  std::map<TransformName, PoseInterpolator> m_ByTime;
};

/** Turns the table into the sweep's only transform, and returns the options that pose by that. */
PosingOptions AdoptTable(Sweep & sweep, PosingOptions options)
{
  const auto table = std::exchange(options.table, {});
  const bool byFrame = std::ranges::all_of(table, [](const PoseRow & row) { return row.frame.has_value(); });
  const auto recording = std::make_shared<Recording>(*sweep.recording);
  PoseTrack track;
  track.samples.resize(byFrame ? sweep.frames.size() : table.size());
  for (std::size_t index = 0; index < table.size(); ++index)
  {
    const auto & [name, frame, timeS, pose, area] = table[index];
    if (byFrame && *frame >= sweep.frames.size())
    {
      throw Error("The pose table has a row for frame {}, and {} has the frames 0 to {}. Frames count from 0.", *frame,
                  sweep.name, sweep.frames.size() - 1);
    }
    track.samples[byFrame ? *frame : index] = { pose.value_or(Pose::Identity()) * recording->storedToImage.inverse(),
                                                pose ? ToolStatus::Ok : ToolStatus::Invalid };
    if (!byFrame)
    {
      track.timesS.push_back(timeS.value_or(NAN));
    }
    else if (!sweep.frames[*frame].timeS)
    {
      sweep.frames[*frame].timeS = timeS;
    }
  }
  if (byFrame)
  {
    std::ranges::transform(sweep.frames, std::back_inserter(track.timesS),
                           [](const Frame & frame) { return frame.timeS.value_or(NAN); });
  }

  recording->tracks = options.tracks = {};
  options.calibration = {};
  (byFrame ? recording->tracks : options.tracks)[options.transform.emplace(TransformName{ "Image", "Reference" })] =
    std::move(track);
  sweep.recording = recording;
  return options;
}

Pose WithPixelSize(Pose imageToWorld, const Vector2 & sizeMm)
{
  const Vector2 factors = sizeMm.cwiseQuotient(PixelSizeMm(imageToWorld));
  imageToWorld.scale(Vector3(factors.x(), factors.y(), 1));
  return WithNormalColumn(imageToWorld);
}

void WarnOfMissingScale(Sweep & sweep)
{
  const auto posed = sweep.PosedFrames();
  if (!posed.empty() && PixelSizeMm(*sweep.frames[posed[0]].imageToWorld).isOnes(1e-3))
  {
    const auto & stored = sweep.recording->pixelSizeMm;
    sweep.warnings.push_back(
      fmt::format("{}: the poses make each pixel 1 mm wide{}. If they lack the scale, pass --pixel-size.", sweep.name,
                  stored ? fmt::format(", while the file says {:g} mm", stored->x()) : ""));
  }
}
} // namespace

bool PosingFilter::CanPose(const Sweep & sweep, const Options & options)
{
  const auto graph = GraphOf(sweep, options);
  return !options.table.empty() || !graph.FindChains(WantedTransform(graph, options)).empty();
}

void PosingFilter::Change(Sweep & sweep)
{
  const auto options = GetOptions().table.empty() ? GetOptions() : AdoptTable(sweep, GetOptions());
  RequirePositive(options.maxGapS, "The largest gap in time");
  if (options.pixelSizeMm)
  {
    RequirePositive(options.pixelSizeMm->minCoeff(), "The pixel size");
  }
  const auto chain = ChooseChain(sweep, options);
  const LinkSampler sampler(sweep, options, chain);

  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    Frame & frame = sweep.frames[index];
    const auto [pose, fault] =
      sampler.NeedsTimes() && !frame.timeS
        ? ChainValue{ std::nullopt, "the frame has no time to find its pose by" }
        : EvaluateChain(chain, [&](const auto & name) { return sampler.At(name, index, frame); });
    frame.imageToWorld = pose && options.pixelSizeMm ? WithPixelSize(*pose, *options.pixelSizeMm) : pose;
    if (!pose)
    {
      frame.LeaveOut(FrameStatus::NoPose, fault);
    }
  }
  if (!options.pixelSizeMm)
  {
    WarnOfMissingScale(sweep);
  }
}
} // namespace sono
