#include "sonoLiveSession.h"
#include "sonoError.h"
#include "sonoPosingFilter.h"

namespace sono
{
LiveSession::LiveSession(std::vector<AcquiredSource> sources, const SynchronisingOptions & synchronising,
                         PosingOptions posing, ClippingOptions clipping)
  : m_Acquisition(std::move(sources), synchronising)
  , m_Posing(std::move(posing))
  , m_Clipping(std::move(clipping))
  , m_Hold(m_Posing)
  , m_Volume(std::make_shared<LiveCompounder>(GrowingOptions{}, nullptr, m_Clipping))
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
  const auto volume = m_Volume;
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
  Order([=, this] { m_Recorder.emplace(path, true, options, m_Posing.calibration); });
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
      all ? m_Hold.DeleteAll() : m_Hold.DeleteLast();
      RegrowFromCaptures();
    });
}

Sweep::Pointer LiveSession::Posed(Sweep::Pointer sweep)
{
  try
  {
    if (!sweep->frames.empty() && PosingFilter::CanPose(*sweep, m_Posing))
    {
      sweep = Apply<PosingFilter>(sweep, m_Posing);
      m_PosingFault.clear();
    }
  }
  catch (const Error & error)
  {
    m_PosingFault = error.what();
  }
  return sweep;
}

void LiveSession::RegrowFromCaptures()
{
  auto volume = std::make_shared<LiveCompounder>(GrowingOptions{}, nullptr, m_Clipping);
  volume->Add(Posed(m_Hold.AsSweep()));
  const std::scoped_lock lock(m_Mutex);
  m_Volume.swap(volume);
  m_Captures = m_Hold.AsSweep();
  ++m_View.captureChanges;
}

void LiveSession::Take(const Batch & batch)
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
      m_Volume->Add(Posed(Batch{ batch.frames }.AsSweep()));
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

void LiveSession::Publish(const Batch & batch)
{
  constexpr std::ptrdiff_t mostNotices = 4;
  std::ranges::copy(m_Acquisition.TakeNotices(), std::back_inserter(m_Notices));
  m_Notices.erase(m_Notices.begin(), m_Notices.end() - std::min(mostNotices, std::ssize(m_Notices)));
  const auto frame = batch.frames.empty() ? nullptr : Posed(Batch{ { batch.frames.back() } }.AsSweep());
  const Ecg & ecg = m_Hold.Heart().Recent();
  auto notices = m_Notices;
  if (const auto fault = m_PosingFault.empty() ? m_Volume->Fault() : m_PosingFault; !fault.empty())
  {
    notices.push_back({ fmt::format("The volume does not grow. {}", fault), true });
  }
  const std::scoped_lock lock(m_Mutex);
  m_View = { frame ? frame : m_View.frame,
             ecg.Empty() ? ecg : ecg.Between(ecg.timesS.back() - 3, ecg.timesS.back()),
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
  while (!stop.stop_requested())
  {
    const auto next = std::chrono::steady_clock::now() + std::chrono::milliseconds(40);
    Take(m_Acquisition.Next());
    std::this_thread::sleep_until(next);
  }
  StopRecording();
  Take(m_Acquisition.Finish());
}
} // namespace sono
