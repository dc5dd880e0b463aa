#include "sonoAcquisition.h"

#include <fmt/format.h>
#include <mutex>

namespace sono
{
namespace
{
template <typename Clock>
double SecondsOn()
{
  return std::chrono::duration<double>(Clock::now().time_since_epoch()).count();
}

std::size_t BytesHeldBy(const StreamEvent & event)
{
  if (const auto * image = std::get_if<ImageEvent>(&event))
  {
    return sizeof event + image->format.Bytes();
  }
  const auto * ecg = std::get_if<EcgEvent>(&event);
  return sizeof event + (ecg ? ecg->values.size() * sizeof(float) : 0);
}
} // namespace

class Acquisition::Channel
{
public:
  Channel(AcquiredSource source, std::size_t bufferBytes)
    : m_Source(std::move(source))
    , m_BufferBytes(bufferBytes)
    , m_Thread([this](const std::stop_token & stop) { Run(stop); })
  {
  }

  std::string Name() const { return m_Source.source->Name(); }
  bool Ended() const { return m_Ended; }
  void Stop() { m_Thread = {}; }

  std::vector<StreamEvent> Take()
  {
    const std::scoped_lock lock(m_Mutex);
    const auto addLosses = [&](std::size_t count, bool isFrame) {
      m_Events.insert(m_Events.end(), count, LossEvent{ "the buffer was full", isFrame });
    };
    addLosses(std::exchange(m_OthersLost, 0), false);
    addLosses(std::exchange(m_FramesLost, 0), true);
    m_Bytes = 0;
    return std::exchange(m_Events, {});
  }

private:
  void Run(const std::stop_token & stop)
  {
    try
    {
      m_Source.source->Run([this](StreamEvent event) { Put(std::move(event)); }, stop);
    }
    catch (const std::exception & error)
    {
      Put(NoticeEvent{ fmt::format("it failed: {}", error.what()), true });
    }
    m_Ended = true;
  }

  double OnCommonClock(double stampS)
  {
    const double nowS = SecondsOn<std::chrono::system_clock>();
    if (stampS == 0)
    {
      return nowS;
    }
    // A server that was started again may have an earlier clock. Its times must not overlap those that are stored.
    constexpr double disorderS = 1; // by which the stamps of one clock may be out of order
    const bool isFirstStamp = std::exchange(m_JustConnected, false);
    if (isFirstStamp && stampS + m_RestartsS < m_LatestS.value_or(-INFINITY) - disorderS)
    {
      constexpr double pauseS = 3; // far longer than any gap across which poses are interpolated
      m_RestartsS = *m_LatestS + pauseS - stampS;
      m_LeastDelayS = INFINITY;
      Put(NoticeEvent{
        "its clock went back, so its times go on from the last ones. They may not fit other sources' now", true });
    }
    stampS += m_RestartsS;
    m_LatestS = std::max(stampS, m_LatestS.value_or(stampS));
    m_LeastDelayS = std::min(m_LeastDelayS, nowS - stampS);
    return stampS + m_Source.clockOffsetS.value_or(m_LeastDelayS);
  }

  void Put(StreamEvent event)
  {
    if (const auto * notice = std::get_if<NoticeEvent>(&event); notice && notice->text == connectedNotice)
    {
      m_JustConnected = true;
    }
    std::visit(
      [&](auto & timed)
      {
        if constexpr (requires { timed.timeS; })
        {
          timed.timeS = OnCommonClock(timed.timeS);
        }
      },
      event);
    const bool isFrame = std::holds_alternative<ImageEvent>(event);
    const std::scoped_lock lock(m_Mutex);
    // Poses and the ECG are small, and keep an eighth of the buffer to themselves.
    const std::size_t roomForFrames = m_BufferBytes / 8 * 7;
    if (m_Bytes > (isFrame ? roomForFrames : m_BufferBytes))
    {
      ++(isFrame ? m_FramesLost : m_OthersLost);
      return;
    }
    m_Bytes += BytesHeldBy(event);
    m_Events.push_back(std::move(event));
  }

  AcquiredSource m_Source;
  std::size_t m_BufferBytes;
  double m_LeastDelayS = INFINITY;
  bool m_JustConnected = false;
  double m_RestartsS = 0;
  std::optional<double> m_LatestS;
  std::mutex m_Mutex;
  std::vector<StreamEvent> m_Events;
  std::size_t m_Bytes = 0;
  std::size_t m_FramesLost = 0;
  std::size_t m_OthersLost = 0;
  std::atomic<bool> m_Ended = false;
  std::jthread m_Thread; // last, so that it starts after the rest and ends before it
};

Acquisition::Acquisition(std::vector<AcquiredSource> sources, const SynchronisingOptions & options,
                         std::size_t bufferBytes)
  : m_Synchroniser(options)
{
  for (auto & source : sources)
  {
    m_Channels.push_back(std::make_unique<Channel>(std::move(source), bufferBytes));
  }
}

Acquisition::~Acquisition() = default;

bool Acquisition::SourcesEnded() const
{
  return std::ranges::all_of(m_Channels, &Channel::Ended);
}

void Acquisition::Drain()
{
  for (std::size_t source = 0; source < m_Channels.size(); ++source)
  {
    const double nowS = SecondsOn<std::chrono::steady_clock>();
    for (auto & event : m_Channels[source]->Take())
    {
      const auto * said = std::get_if<NoticeEvent>(&event);
      if (const auto notice = said ? m_Filter.Pass(*said) : std::nullopt)
      {
        m_Notices.push_back({ fmt::format("{}: {}.", m_Channels[source]->Name(), notice->text), notice->isWarning });
      }
      m_Synchroniser.Add(std::move(event), source, nowS);
    }
  }
}

void Acquisition::WatchTracking(const LiveBatch & batch)
{
  constexpr std::size_t patience = 15; // frames in a row without a pose: half a second at a usual rate
  constexpr double otherClockS = 2;    // no latency explains times that are further apart
  for (const auto & [name, track] : batch.tracks)
  {
    m_LastPoseS = name.from == "Image" ? m_LastPoseS : track.timesS.back();
  }
  const std::size_t without = Counts().framesWithoutPose - m_WithoutPoseBefore;
  m_WithoutPoseBefore = Counts().framesWithoutPose;
  const bool hasWarned = m_WithoutPoseInARow >= patience;
  m_WithoutPoseInARow = without == batch.frames.size() ? m_WithoutPoseInARow + without : 0;
  if (hasWarned || m_WithoutPoseInARow < patience)
  {
    return;
  }
  const double apartS = m_LastPoseS.value_or(NAN) - batch.frames.back().timeS;
  if (!m_LastPoseS)
  {
    m_Notices.push_back({ "No tracker sends poses. The images are recorded without them.", true });
  }
  else if (std::abs(apartS) > otherClockS && !batch.tracks.empty())
  {
    m_Notices.push_back(
      { fmt::format("The tracker's clock is {:.1f} s ahead of the images', so they get no pose. See `clockOffsets`.",
                    apartS),
        true });
  }
  else
  {
    m_Notices.push_back({ "The probe is not tracked. The images are recorded without poses until it is.", true });
  }
}

LiveBatch Acquisition::Take(double nowS)
{
  const bool wereAllChecked = Counts().imagePosesUnchecked == 0;
  auto batch = m_Synchroniser.Take(nowS);
  if (wereAllChecked && Counts().imagePosesUnchecked > 0)
  {
    m_Notices.push_back({ "The poses inside the images have no status, so they may be false while a tool is hidden. "
                          "Set the server to send the transforms of the probe and the reference too.",
                          true });
  }
  return batch;
}

LiveBatch Acquisition::Next()
{
  // The time is read before the sources are drained. A frame that is overdue by it then has all poses that came in
  // time.
  const double nowS = SecondsOn<std::chrono::steady_clock>();
  Drain();
  auto batch = Take(nowS);
  WatchTracking(batch);
  return batch;
}

LiveBatch Acquisition::Finish()
{
  std::ranges::for_each(m_Channels, &Channel::Stop);
  Drain();
  return Take(INFINITY);
}
} // namespace sono
