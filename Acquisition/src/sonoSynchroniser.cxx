#include "sonoSynchroniser.h"
#include "sonoLimits.h"

namespace sono
{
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
    ++(loss->isFrame ? m_Counts.framesDropped : m_Counts.othersDropped)[loss->reason];
  }
}

void Synchroniser::AddImage(ImageEvent image, std::size_t source, double nowS)
{
  ++m_Counts.framesReceived;
  if (m_Options.imageDevice.empty() && !m_Last)
  {
    m_Options.imageDevice = image.device;
  }
  const auto sizeOf = [](const ImageEvent & of) { return of.pixelSizeMm.value_or(Vector2::Ones()); };
  const char * fault = image.device != m_Options.imageDevice ? "the image is of another device"
                       : !m_Last                             ? nullptr
                       : image.format != m_Last->format      ? "the image's size or type changed"
                       : image.transforms.empty() && !sizeOf(image).isApprox(sizeOf(*m_Last), 1e-3)
                         ? "the pixel size changed"
                       : image.timeS == m_Last->timeS ? "the image came twice"
                                                      : nullptr;
  if (fault)
  {
    ++m_Counts.framesDropped[fault];
    return;
  }
  m_Last = image;
  // Transforms that come with an image are as late as any other, and are interpolated like them.
  for (const auto & [name, sample] :
       image.transformsUnconfirmed ? FixedTransforms{} : std::exchange(image.transforms, {}))
  {
    AddPose({ image.timeS, name, sample }, source);
  }
  m_Waiting.push_back({ std::move(image), source, nowS });
}

void Synchroniser::AddPose(const PoseEvent & pose, std::size_t source)
{
  constexpr double memoryS = 30;
  if (!m_Tools.contains(pose.name) && m_Tools.size() + 1 >= limits::transforms)
  {
    ++m_Counts.othersDropped["there are too many tools"];
    return;
  }
  Tool & tool = m_Tools[pose.name];
  auto & [samples, timesS] = tool.recent;
  if (!timesS.empty() && pose.timeS == timesS.back())
  {
    return;
  } // as both TRANSFORM and TDATA
  // When the sender starts again with an earlier clock, its old poses must not be paired with new images.
  const double oldestS =
    !timesS.empty() && pose.timeS < timesS.back() - 1
      ? INFINITY
      : std::min(pose.timeS, m_Waiting.empty() ? INFINITY : m_Waiting.front().image.timeS) - memoryS;
  if (const auto old = std::ranges::lower_bound(timesS, oldestS) - timesS.begin();
      2 * old > std::ssize(timesS) || timesS.size() > 1'000'000)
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
    const double stepS = (block.timeS - m_EcgBlock->timeS) * static_cast<double>(m_EcgBlock->leads) /
                         static_cast<double>(m_EcgBlock->values.size());
    if (stepS > 0 && stepS < 0.02)
    {
      m_EcgStepsS.erase(m_EcgStepsS.begin(), m_EcgStepsS.begin() + (m_EcgStepsS.size() < remembered ? 0 : 1));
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
    ecg.timesS.push_back(m_LastEcgS = timeS);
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

void Synchroniser::DelayEmbeddedPoses(std::vector<Waiting> & due)
{
  constexpr std::ptrdiff_t remembered = 1000;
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
  for (const auto & [name, tool] : m_Tools)
  {
    const PoseInterpolator interpolator(tool.recent, m_Options.maxGapS);
    const PoseInterpolator atTheInstant(tool.recent, 0);
    for (auto & [image, source, sinceS] : due)
    {
      // The pose in an image rests on the tools whose names it has, and on the probe.
      for (auto & [own, sample] : image.transforms)
      {
        const bool restsOnTool = name.from == "Probe" || name.from == own.to || name == own;
        if (image.transformsUnconfirmed && own.from == "Image" && !m_Tools.contains(own) && restsOnTool &&
            tool.source == source && atTheInstant.At(image.timeS).status != ToolStatus::Ok)
        {
          sample.status = ToolStatus::Invalid;
        }
      }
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
    bool posed = false;
    for (const auto & [name, sample] : image.transforms)
    {
      m_Counts.validFrames[name] += sample.status == ToolStatus::Ok ? 1 : 0;
      posed = posed || (sample.status == ToolStatus::Ok &&
                        (name.from != "Image" || (name.to != "Probe" && name.to != "CroppedImage")));
    }
    m_Counts.framesWithoutPose += posed ? 0 : 1;
    m_Ready.frames.push_back(std::move(image));
  }
}

Batch Synchroniser::Take(double nowS)
{
  // The least wait lets tools that are not known yet come in. The longest must leave a kill less than a second to lose.
  constexpr double leastWaitS = 0.05;
  const double longestWaitS = std::min(0.7, m_Options.maxGapS + 0.2 + std::max(0.0, -m_Options.latencyS));
  std::vector<Waiting> due;
  for (; !m_Waiting.empty(); m_Waiting.pop_front())
  {
    const Waiting & next = m_Waiting.front();
    const bool complete =
      !m_Tools.empty() &&
      std::ranges::all_of(m_Tools,
                          [&](const auto & entry)
                          {
                            const auto & [samples, timesS] = entry.second.recent;
                            const double beyondS = timesS.back() - (next.image.timeS - m_Options.latencyS);
                            return beyondS >= (samples.back().status == ToolStatus::Ok ? 0 : m_Options.maxGapS);
                          });
    if (nowS - next.sinceS < (complete ? leastWaitS : longestWaitS))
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
