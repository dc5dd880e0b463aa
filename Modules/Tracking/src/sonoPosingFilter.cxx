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
  add(sweep.recording->calibration);
  add(options.tracks);
  add(options.calibration);
  return graph;
}

TransformName WantedTransform(const TransformGraph & graph, const PosingOptions & options)
{
  const bool lacksReference = graph.HasFrame("Tracker") && !graph.HasFrame("Reference");
  const TransformName usual{ graph.HasFrame("CroppedImage") ? "CroppedImage" : "Image",
                             lacksReference ? "Tracker" : "Reference" };
  return options.transform.value_or(usual);
}

std::string_view AdviceForMissingChain(const Sweep & sweep, const TransformGraph & graph, const TransformName & wanted)
{
  if (sweep.recording->tracks.empty())
  {
    return "Pass a tracker's log with `poses`, or a motor's step with `frameDistanceMm`.";
  }
  if (graph.HasFrame(wanted.from))
  {
    return "Name another with `transform`.";
  }
  return "Pass the probe's calibration with `config` or `calibration`, or name another with `transform`.";
}

TransformGraph::Chain ChooseChain(Sweep & sweep, const PosingOptions & options)
{
  const auto graph = GraphOf(sweep, options);
  const auto wanted = WantedTransform(graph, options);
  const auto chains = graph.FindChains(wanted);
  if (chains.empty())
  {
    throw Error("{}: no chain of transforms gives {}. Those that exist: {}. {}", sweep.name, wanted.Text(),
                graph.ListTransforms(), AdviceForMissingChain(sweep, graph, wanted));
  }
  if (wanted.from == "Image" && graph.HasFrame("CroppedImage"))
  {
    sweep.warnings.push_back(fmt::format("{}: the frames are cropped, so {} shifts them; CroppedImageTo{} does not.",
                                         sweep.name, wanted.Text(), wanted.to));
  }

  // A chain through the calibration is preferred, since the user passed it to be used.
  const auto isCalibration = [&](const auto & link) { return sweep.recording->calibration.contains(link.name); };
  const auto calibrated =
    std::ranges::find_if(chains, [&](const auto & chain) { return std::ranges::any_of(chain, isCalibration); });
  const auto chosen = calibrated == chains.end() ? chains.begin() : calibrated;
  if (chains.size() > 1)
  {
    sweep.warnings.push_back(fmt::format("{}: the transforms form a loop. {} is taken as {}, not as {}.", sweep.name,
                                         wanted.Text(), Describe(*chosen),
                                         Describe(chains[chosen == chains.begin() ? 1 : 0])));
  }
  return *chosen;
}

void WarnOfMissingScale(Sweep & sweep)
{
  constexpr double roundingMm = 1e-3; // of a rigid matrix that was stored as text
  if (!sweep.PosedFrames().empty() && sweep.Format().Pixels() > 0 && sweep.PosedPixelSizeMm().isOnes(roundingMm))
  {
    const auto & stored = sweep.recording->pixelSizeMm;
    sweep.warnings.push_back(
      fmt::format("{}: the poses make each pixel 1 mm wide{}. If they lack the scale, pass `pixelSizeMm`.", sweep.name,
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
  const auto & options = GetOptions();
  AttachTracking(sweep, options);
  const Recording & recording = *sweep.recording;
  m_Chain = ChooseChain(sweep, { .transform = options.table.empty() ? options.transform : std::nullopt });
  const auto & chain = m_Chain;
  for (const auto & link : chain)
  {
    if (recording.tracks.contains(link.name) && recording.calibration.contains(link.name))
    {
      sweep.warnings.push_back(fmt::format(
        "{}: the configuration's {} is ignored, since it is recorded for each frame.", sweep.name, link.name.Text()));
    }
  }
  const bool byTime = options.latencyS != 0 || std::ranges::any_of(chain, [&](const auto & link)
                                                                   { return recording.rawTracks.contains(link.name); });
  for (std::size_t index = 0; index < sweep.frames.size(); ++index)
  {
    Frame & frame = sweep.frames[index];
    const auto sampleOf = [&](const TransformName & name)
    {
      const auto recorded = recording.tracks.find(name);
      return recorded != recording.tracks.end() ? recorded->second.samples.at(index) : recording.calibration.at(name);
    };
    const auto [pose, fault] = EvaluateChain(chain, sampleOf);
    frame.imageToWorld = pose && options.pixelSizeMm ? WithPixelSize(*pose, *options.pixelSizeMm) : pose;
    if (!pose)
    {
      frame.LeaveOut(FrameStatus::NoPose, byTime && !frame.timeS ? "the frame has no time to find its pose by" : fault);
    }
  }
  if (!options.pixelSizeMm)
  {
    WarnOfMissingScale(sweep);
  }
}
} // namespace sono
