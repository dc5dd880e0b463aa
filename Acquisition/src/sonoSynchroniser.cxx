#include "sonoSynchroniser.h"
#include "sonoLimits.h"

namespace sono
{
namespace
{
/** By the image's own pose or the tool Probe. With neither, by any tool that may be the probe. */
bool IsProbeTracked(const FixedTransforms & transforms)
{
  constexpr auto nameOf = &FixedTransforms::value_type::first;
  const auto placesProbe = [](const TransformName & name)
  { return name.from == "Probe" || (name.from == "Image" && (name.to == "Reference" || name.to == "Tracker")); };
  const auto isCalibration = [&](const TransformName & name)
  {
    const auto goesOn = [&](const TransformName & next) { return next.from == name.to; };
    return name.from == "Image" &&
           (name.to == "Probe" || name.to == "CroppedImage" || std::ranges::any_of(transforms, goesOn, nameOf));
  };
  const bool isNamed = std::ranges::any_of(transforms, placesProbe, nameOf);
  const auto tracksProbe = [&](const auto & entry)
  {
    return entry.second.status == ToolStatus::Ok &&
           (isNamed ? placesProbe(entry.first) : MayBeProbe(entry.first) && !isCalibration(entry.first));
  };
  return std::ranges::any_of(transforms, tracksProbe);
}

bool HasItsOwnScale(const ImageEvent & image)
{
  return image.ownPose ||
         std::ranges::any_of(image.transforms, [](const auto & entry) { return entry.first.from == "Image"; });
}

/** Why an image cannot follow the last one in a recording; null if it can. */
const char * FaultOfNextImage(const ImageEvent & last, const ImageEvent & image)
{
  constexpr double sameShare = 1e-3; // well above the rounding of floats
  const auto sizeOf = [](const ImageEvent & of) { return of.pixelSizeMm.value_or(Vector2::Ones()); };
  if (image.format != last.format)
  {
    return "the image's size or type changed";
  }
  if (!HasItsOwnScale(image) && !sizeOf(image).isApprox(sizeOf(last), sameShare))
  {
    return "the pixel size changed";
  }
  return image.timeS == last.timeS ? "the image came twice" : nullptr;
}
} // namespace

void Synchroniser::Add(StreamEvent event, std::size_t source, double nowS)
{
  if (auto * image = std::get_if<ImageEvent>(&event))
  {
    AddImage(std::move(*image), source, nowS);
  }
  else if (const auto * pose = std::get_if<PoseEvent>(&event))
  {
    AddPose(*pose, source);
  }
  else if (auto * ecg = std::get_if<EcgEvent>(&event))
  {
    AddEcg(std::move(*ecg));
  }
  else if (const auto * loss = std::get_if<LossEvent>(&event))
  {
    m_Counts.framesReceived += loss->isFrame ? 1 : 0;
    // A reason may quote the sender, so there is no end to them.
    constexpr std::size_t mostReasons = 100;
    auto & dropped = loss->isFrame ? m_Counts.framesDropped : m_Counts.othersDropped;
    const bool hasRoom = dropped.size() < mostReasons || dropped.contains(loss->reason);
    ++dropped[hasRoom ? loss->reason : "of other faults"];
  }
}

void Synchroniser::AddImage(ImageEvent image, std::size_t source, double nowS)
{
  ++m_Counts.framesReceived;
  if (m_Options.imageDevice.empty() && !m_Last)
  {
    m_Options.imageDevice = image.device;
  }
  if (image.device != m_Options.imageDevice)
  {
    ++m_Counts.framesDropped["the image is of another device"];
    return;
  }
  if (const char * fault = m_Last ? FaultOfNextImage(*m_Last, image) : nullptr)
  {
    ++m_Counts.framesDropped[fault];
    return;
  }
  m_Last = image;
  m_FirstImageS = m_FirstImageS.value_or(nowS);
  // Transforms that come with an image are as late as any other, and are interpolated like them.
  for (const auto & [name, sample] : std::exchange(image.transforms, {}))
  {
    AddPose({ image.timeS, name, sample }, source);
  }
  m_Waiting.push_back({ std::move(image), source, nowS });
}

void Synchroniser::AddPose(const PoseEvent & pose, std::size_t source)
{
  constexpr double memoryS = 30;                 // far longer than any latency
  constexpr double disorderS = 1;                // by which the stamps of one clock may be out of order
  constexpr std::size_t mostSamples = 1'000'000; // bounds the memory, whatever a sender's stamps are
  if (!m_Tools.contains(pose.name) && m_Tools.size() + 1 >= limits::transforms)
  {
    ++m_Counts.othersDropped["there are too many tools"];
    return;
  }
  Tool & tool = m_Tools[pose.name];
  auto & [samples, timesS] = tool.recent;
  if (!timesS.empty() && pose.timeS == timesS.back()) // it came as both TRANSFORM and TDATA
  {
    return;
  }
  // When the sender starts again with an earlier clock, its old poses must not be paired with new images.
  const bool clockWentBack = !timesS.empty() && pose.timeS < timesS.back() - disorderS;
  const double firstWaitingS = m_Waiting.empty() ? INFINITY : m_Waiting.front().image.timeS;
  const double oldestS = clockWentBack ? INFINITY : std::min(pose.timeS, firstWaitingS) - memoryS;
  // Old samples go only once they are the greater half, so that erasing is rare.
  const auto old = std::ranges::lower_bound(timesS, oldestS) - timesS.begin();
  if (2 * old > std::ssize(timesS) || timesS.size() > mostSamples)
  {
    const auto gone = std::max(old, std::ssize(timesS) / 2);
    samples.erase(samples.begin(), samples.begin() + gone);
    timesS.erase(timesS.begin(), timesS.begin() + gone);
  }
  tool.source = source;
  ++m_Counts.poses;
  for (PoseTrack * track : { &tool.recent, &m_Ready.tracks[pose.name] })
  {
    track->samples.push_back(pose.sample);
    track->timesS.push_back(pose.timeS);
  }
}

void Synchroniser::AddEcg(EcgEvent block)
{
  if (m_EcgBlock)
  {
    // The median of the last steps passes over gaps and late stamps.
    constexpr std::size_t remembered = 15;
    constexpr double longestStepS = 0.02; // no ECG is sampled at under 50 Hz, so a longer step is a gap
    const double stepS = (block.timeS - m_EcgBlock->timeS) * static_cast<double>(m_EcgBlock->leads) /
                         static_cast<double>(m_EcgBlock->values.size());
    if (stepS > 0 && stepS < longestStepS)
    {
      if (m_EcgStepsS.size() >= remembered)
      {
        m_EcgStepsS.erase(m_EcgStepsS.begin());
      }
      m_EcgStepsS.push_back(stepS);
      auto sorted = m_EcgStepsS;
      std::ranges::sort(sorted);
      m_EcgStepS = sorted[(sorted.size() - 1) / 2];
    }
    SpreadEcgBlock();
  }
  m_EcgBlock = std::move(block);
  if (m_EcgBlock->values.size() == m_EcgBlock->leads)
  {
    SpreadEcgBlock();
  }
}

void Synchroniser::SpreadEcgBlock()
{
  const auto [firstS, leads, values] = *std::exchange(m_EcgBlock, std::nullopt);
  Ecg ecg;
  for (std::size_t sample = 0; sample < values.size() / leads; ++sample)
  {
    const double timeS = firstS - m_Options.ecgLatencyS + static_cast<double>(sample) * m_EcgStepS.value_or(0);
    if (timeS <= m_LastEcgS)
    {
      ++m_Counts.othersDropped["an ECG sample is not later than the one before"];
      continue;
    }
    ecg.timesS.push_back(timeS);
    m_LastEcgS = timeS;
    for (std::size_t lead = 0; lead < leads; ++lead)
    {
      if (lead == ecg.leads.size())
      {
        ecg.leads.push_back({ fmt::format("lead_{}", lead + 1) });
      }
      ecg.leads[lead].values.push_back(values[sample * leads + lead]);
    }
  }
  m_Counts.ecgSamples += ecg.timesS.size();
  m_Ready.ecg.Append(ecg);
}

void Synchroniser::JudgeEmbeddedPoses(std::vector<Waiting> & due)
{
  // Frames that still wait get a provisional verdict: with a negative latency, a due frame takes its pose from them.
  std::vector<Waiting *> posed;
  const auto gather = [&](Waiting & waiting)
  {
    if (waiting.image.ownPose && !m_Tools.contains(waiting.image.ownPose->name))
    {
      posed.push_back(&waiting);
    }
  };
  std::ranges::for_each(due, gather);
  const std::size_t dueCount = posed.size();
  std::ranges::for_each(m_Waiting, gather);

  std::vector<PoseSighting> sightings;
  if (m_Judged)
  {
    sightings.push_back(*m_Judged);
  }
  const std::size_t first = sightings.size();
  std::ranges::transform(posed, std::back_inserter(sightings),
                         [](const Waiting * waiting) { return PoseSighting{ *waiting->image.ownPose }; });
  for (const auto & [name, tool] : m_Tools)
  {
    const PoseInterpolator atTheInstant(tool.recent, 0);
    for (std::size_t index = 0; index < posed.size() && tool.source == posed[index]->source; ++index)
    {
      sightings[first + index].tools[name] = atTheInstant.At(posed[index]->image.timeS);
    }
  }

  ImagePoseJudge judge = m_Judge;
  for (std::size_t index = 0; index < posed.size(); ++index)
  {
    const PoseSighting & sighting = sightings[first + index];
    const auto & [name, pose, isNamed] = sighting.image;
    const auto fault = judge.FindFault(sightings, first + index);
    // A matrix without a name may be a calibration, so it brings no coordinates into the study until it counts.
    posed[index]->image.transforms.erase(name);
    if (!fault || isNamed || m_Counts.validFrames.contains(name))
    {
      posed[index]->image.transforms[name] = { pose, fault ? ToolStatus::Invalid : ToolStatus::Ok };
    }
    if (index < dueCount)
    {
      m_Judge = judge;
      m_Judged = sighting;
      m_Counts.imagePosesUnchecked += !fault && !judge.CanCheck(sighting) ? 1 : 0;
      if (fault)
      {
        ++m_Counts.imagePosesRefused[*fault];
      }
    }
  }
}

void Synchroniser::DelayEmbeddedPoses(std::vector<Waiting> & due)
{
  constexpr std::ptrdiff_t remembered = 1000; // frames; they span far more than any latency
  const auto gather = [&](const auto & images, PoseTracks & tracks)
  {
    for (const Waiting & waiting : images)
    {
      for (const auto & [name, sample] : waiting.image.transforms)
      {
        if (!m_Tools.contains(name))
        {
          tracks[name].samples.push_back(sample);
          tracks[name].timesS.push_back(waiting.image.timeS);
        }
      }
    }
  };
  gather(due, m_Embedded);
  PoseTracks known = m_Embedded;
  gather(m_Waiting, known); // for images that are early
  for (const auto & [name, track] : known)
  {
    const PoseInterpolator interpolator(track, m_Options.maxGapS);
    for (Waiting & waiting : due)
    {
      waiting.image.transforms[name] = interpolator.At(waiting.image.timeS - m_Options.latencyS);
    }
  }
  for (auto & [name, track] : m_Embedded)
  {
    const auto old = std::max<std::ptrdiff_t>(0, std::ssize(track.timesS) - remembered);
    track.samples.erase(track.samples.begin(), track.samples.begin() + old);
    track.timesS.erase(track.timesS.begin(), track.timesS.begin() + old);
  }
}

void Synchroniser::Pair(std::vector<Waiting> & due)
{
  JudgeEmbeddedPoses(due);
  for (const auto & [name, tool] : m_Tools)
  {
    const PoseInterpolator interpolator(tool.recent, m_Options.maxGapS);
    for (auto & [image, source, sinceS] : due)
    {
      image.transforms[name] = interpolator.At(image.timeS - m_Options.latencyS);
    }
  }
  if (m_Options.latencyS != 0)
  {
    DelayEmbeddedPoses(due);
  }
  for (auto & [image, source, sinceS] : due)
  {
    image.timeS -= m_Options.latencyS;
    for (const auto & [name, sample] : image.transforms)
    {
      m_Counts.validFrames[name] += sample.status == ToolStatus::Ok ? 1 : 0;
    }
    m_Counts.framesWithoutPose += IsProbeTracked(image.transforms) ? 0 : 1;
    m_Ready.frames.push_back(std::move(image));
  }
}

bool Synchroniser::IsComplete(const Waiting & next, double nowS) const
{
  // The first frames wait in full, since a server may tell of its hidden tools only once it has heard our greeting.
  constexpr double openingS = 0.4;
  // The tools of the newest frame may be on their way.
  const bool canBeJudged = m_Waiting.size() > ImagePoseJudge::framesAhead + 1 && nowS - *m_FirstImageS >= openingS;
  return !m_Tools.empty() && (!next.image.ownPose || canBeJudged) &&
         std::ranges::all_of(m_Tools,
                             [&](const auto & entry)
                             {
                               const auto & [samples, timesS] = entry.second.recent;
                               const double beyondS = timesS.back() - (next.image.timeS - m_Options.latencyS);
                               return beyondS >= (samples.back().status == ToolStatus::Ok ? 0 : m_Options.maxGapS);
                             });
}

LiveBatch Synchroniser::Take(double nowS)
{
  constexpr double leastWaitS = 0.05; // lets tools that are not known yet come in
  constexpr double mostWaitS = 0.7;   // so that a recording that is killed loses less than a second
  constexpr double transitS = 0.2;    // allowed for a pose's way through the network
  const double earlyS = std::max(0.0, -m_Options.latencyS);
  const double longestWaitS = std::min(mostWaitS, m_Options.maxGapS + transitS + earlyS);
  std::vector<Waiting> due;
  for (; !m_Waiting.empty(); m_Waiting.pop_front())
  {
    const Waiting & next = m_Waiting.front();
    if (nowS - next.sinceS < (IsComplete(next, nowS) ? leastWaitS : longestWaitS))
    {
      break;
    }
    due.push_back(std::move(m_Waiting.front()));
  }
  if (!due.empty())
  {
    Pair(due);
  }
  if (std::isinf(nowS) && m_EcgBlock)
  {
    SpreadEcgBlock();
  }
  return std::exchange(m_Ready, {});
}
} // namespace sono
