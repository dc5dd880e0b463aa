#pragma once

#include "sonoNoticeFilter.h"
#include "sonoStreamSource.h"
#include "sonoSynchroniser.h"

#include <thread>

namespace sono
{
struct AcquiredSource
{
  std::unique_ptr<StreamSource> source;
  /** Added to its times. Without it, they are moved onto this machine's clock by their least delay. */
  std::optional<double> clockOffsetS = 0;
};

/** Runs each source on its own thread, with a bounded buffer, and synchronises what they deliver. A source is never
 * made to wait: when its buffer is full, frames are dropped and counted. */
class Acquisition
{
public:
  /** The buffer of each source holds by default over 800 grey frames of 640 x 480 pixels. */
  Acquisition(std::vector<AcquiredSource> sources, const SynchronisingOptions & options,
              std::size_t bufferBytes = std::size_t{ 256 } << 20);
  ~Acquisition();

  /** What has become ready since the last call, which should be about a tenth of a second ago. */
  LiveBatch Next();
  /** Stops the sources, and gives the rest. */
  LiveBatch Finish();
  bool SourcesEnded() const;

  std::vector<NoticeEvent> TakeNotices() { return std::exchange(m_Notices, {}); }
  const StreamCounts & Counts() const { return m_Synchroniser.Counts(); }

private:
  class Channel;
  void Drain();
  void WatchTracking(const LiveBatch & batch);
  LiveBatch Take(double nowS);

  std::vector<std::unique_ptr<Channel>> m_Channels;
  Synchroniser m_Synchroniser;
  NoticeFilter m_Filter;
  std::vector<NoticeEvent> m_Notices;
  std::size_t m_WithoutPoseBefore = 0;
  std::size_t m_WithoutPoseInARow = 0;
  std::optional<double> m_LastPoseS;
};
} // namespace sono
