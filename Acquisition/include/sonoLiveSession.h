#pragma once

#include "sonoAcquisition.h"
#include "sonoHoldCapture.h"
#include "sonoLiveVolume.h"
#include "sonoStudyRecorder.h"

namespace sono
{
/** An acquisition on its own thread, for a window to watch and to steer from another. */
class LiveSession
{
public:
  struct View
  {
    Sweep::Pointer frame = nullptr; // the newest, posed if it can be
    Ecg ecg = {};                   // the last 3 s
    std::vector<double> peaksS = {};
    StreamCounts counts = {};
    std::optional<std::size_t> framesRecorded = std::nullopt;
    bool capturing = false;
    double captureShare = 0;
    std::optional<double> movedMm = std::nullopt;
    std::size_t captures = 0;
    std::size_t captureChanges = 0;
    std::vector<NoticeEvent> notices = {}; // the last few, and what keeps the volume from growing
  };

  LiveSession(std::vector<AcquiredSource> sources, const SynchronisingOptions & synchronising,
              const LiveOptions & options);

  View Look() const;
  /** Of what has been recorded or captured; null while that is nothing. */
  Volume::Pointer GrownVolume() const;
  Sweep::Pointer Captures() const;

  /** These take effect with the next batch, in their order. A failure becomes a notice. */
  void StartRecording(const Path & path, const StudyOptions & options);
  void StopRecording();
  void Capture();
  void DeleteCaptures(bool all);

private:
  void Order(std::function<void()> order);
  void Run(const std::stop_token & stop);
  void Take(const LiveBatch & batch);
  /** Unposed if that fails, since a wrong calibration must not end the recording. */
  Sweep::Pointer Posed(const Sweep::Pointer & sweep);
  void RegrowFromCaptures();
  void Publish(const LiveBatch & batch);

  std::vector<NoticeEvent> m_Notices;
  Context m_Context;
  LivePreparation m_Preparation;
  Acquisition m_Acquisition;
  std::string m_PosingFault;
  HoldCapture m_Hold;
  std::optional<StudyRecorder> m_Recorder;
  std::optional<LiveVolume> m_Volume;
  mutable std::mutex m_Mutex;
  std::vector<std::function<void()>> m_Orders;
  View m_View;
  Sweep::Pointer m_Captures;
  std::shared_ptr<const LiveCompounder> m_Watched;
  std::jthread m_Thread;
};
} // namespace sono
