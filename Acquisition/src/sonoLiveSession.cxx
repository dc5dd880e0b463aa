#include "sonoLiveSession.h"

namespace sono
{
LiveSession::LiveSession(std::vector<AcquiredSource> sources, const SynchronisingOptions & synchronising,
                         const LiveOptions & options)
  : m_Context{ .tell =
                 [this](const std::string & text, bool isWarning) {
                   m_Notices.push_back({ text, isWarning });
                 } }
  , m_Preparation(m_Context, options)
  , m_Acquisition(std::move(sources), synchronising)
  , m_Hold(m_Preparation.Posing())
  , m_Volume(std::in_place, m_Context, m_Preparation)
  , m_Watched(m_Volume->Compounder())
  , m_Thread([this](const std::stop_token & stop) { Run(stop); })
{
}

LiveSession::View LiveSession::Look() const
{
  const std::scoped_lock lock(m_Mutex);
  return m_View;
}

Volume::Pointer LiveSession::GrownVolume() const
{
  std::unique_lock lock(m_Mutex);
  const auto volume = m_Watched;
  lock.unlock();
  return volume->Snapshot();
}

Sweep::Pointer LiveSession::Captures() const
{
  const std::scoped_lock lock(m_Mutex);
  return m_Captures;
}

void LiveSession::Order(std::function<void()> order)
{
  const std::scoped_lock lock(m_Mutex);
  m_Orders.push_back(std::move(order));
}

void LiveSession::StartRecording(const Path & path, const StudyOptions & options)
{
  Order(
    [=, this]
    { m_Recorder.emplace(path, true, options, m_Preparation.ToStore().calibration, m_Preparation.ToStore().fields); });
}

void LiveSession::StopRecording()
{
  Order(
    [this]
    {
      if (m_Recorder)
      {
        m_Recorder->Close();
        m_Notices.push_back({ fmt::format("Recorded {} frames.", m_Recorder->FramesStored()) });
      }
      m_Recorder.reset();
    });
}

void LiveSession::Capture()
{
  Order([this] { m_Hold.Start(); });
}

void LiveSession::DeleteCaptures(bool all)
{
  Order(
    [=, this]
    {
      if (all)
      {
        m_Hold.DeleteAll();
      }
      else
      {
        m_Hold.DeleteLast();
      }
      RegrowFromCaptures();
    });
}

Sweep::Pointer LiveSession::Posed(const Sweep::Pointer & sweep)
{
  try
  {
    m_PosingFault.clear();
    const auto posed = m_Preparation.Posed(sweep);
    return posed ? posed : sweep;
  }
  catch (const Error & error)
  {
    m_PosingFault = error.what();
  }
  return sweep;
}

void LiveSession::RegrowFromCaptures()
{
  // The old compounder ends up in `watched`, and is destroyed after the lock is released, since it waits for its
  // thread.
  auto watched = m_Volume.emplace(m_Context, m_Preparation).Compounder();
  m_Volume->Add(m_Hold.AsSweep());
  const std::scoped_lock lock(m_Mutex);
  m_Watched.swap(watched);
  m_Captures = m_Hold.AsSweep();
  ++m_View.captureChanges;
}

void LiveSession::Take(const LiveBatch & batch)
{
  std::vector<std::function<void()>> orders;
  {
    const std::scoped_lock lock(m_Mutex);
    orders.swap(m_Orders);
  }
  try
  {
    if (m_Recorder)
    {
      m_Recorder->Add(batch);
      m_Volume->Add(LiveBatch{ batch.frames }.AsSweep());
    }
    if (const auto outcome = m_Hold.Add(batch))
    {
      m_Notices.push_back({ outcome->message, outcome->isWarning });
      if (outcome->captured)
      {
        RegrowFromCaptures();
      }
    }
    std::ranges::for_each(orders, [](const auto & order) { order(); });
    Publish(batch);
  }
  catch (const std::exception & error)
  {
    m_Notices.push_back(
      { fmt::format("{}{}", error.what(), m_Recorder ? " The recording has ended, and keeps what it had." : ""),
        true });
    m_Recorder.reset();
    Publish({});
  }
}

void LiveSession::Publish(const LiveBatch & batch)
{
  constexpr std::size_t mostNotices = 4;
  constexpr double shownEcgS = 3; // a few beats
  std::ranges::copy(m_Acquisition.TakeNotices(), std::back_inserter(m_Notices));
  while (m_Notices.size() > mostNotices)
  {
    // Remarks make room before warnings do, and the newest notice always shows.
    const auto newest = std::prev(m_Notices.end());
    const auto remark = std::ranges::find(m_Notices.begin(), newest, false, &NoticeEvent::isWarning);
    m_Notices.erase(remark == newest ? m_Notices.begin() : remark);
  }
  const auto frame = batch.frames.empty() ? nullptr : Posed(LiveBatch{ { batch.frames.back() } }.AsSweep());
  const Ecg & ecg = m_Hold.Heart().Recent();
  auto notices = m_Notices;
  if (const auto fault = m_PosingFault.empty() ? m_Watched->Fault() : m_PosingFault; !fault.empty())
  {
    notices.push_back({ fmt::format("The volume does not grow. {}", fault), true });
  }
  const std::scoped_lock lock(m_Mutex);
  m_View = { frame ? frame : m_View.frame,
             ecg.Empty() ? ecg : ecg.Between(ecg.timesS.back() - shownEcgS, ecg.timesS.back()),
             m_Hold.Heart().RecentPeaksS(),
             m_Acquisition.Counts(),
             m_Recorder ? std::optional(m_Recorder->FramesStored()) : std::nullopt,
             m_Hold.IsCapturing(),
             m_Hold.Share(),
             m_Hold.MovedMm(),
             m_Hold.Captures().size(),
             m_View.captureChanges,
             std::move(notices) };
}

void LiveSession::Run(const std::stop_token & stop)
{
  constexpr std::chrono::milliseconds viewInterval(40); // 25 views a second
  while (!stop.stop_requested())
  {
    const auto next = std::chrono::steady_clock::now() + viewInterval;
    Take(m_Preparation.AtPixelSize(m_Acquisition.Next()));
    std::this_thread::sleep_until(next);
  }
  StopRecording();
  Take(m_Preparation.AtPixelSize(m_Acquisition.Finish()));
}
} // namespace sono
