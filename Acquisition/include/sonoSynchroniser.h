#pragma once

#include "sonoImagePoseJudge.h"
#include "sonoLiveBatch.h"

#include <deque>

namespace sono
{
struct SynchronisingOptions
{
  double latencyS = 0; // of the images against the tracker; it is taken off their times
  double ecgLatencyS = 0;
  double maxGapS = 0.2;         // no pose is interpolated across a longer gap
  std::string imageDevice = {}; // by default the first that sends
};

struct StreamCounts
{
  std::size_t framesReceived = 0;
  std::size_t framesWithoutPose = 0; // in which the probe is not tracked
  std::size_t poses = 0;
  std::size_t ecgSamples = 0;
  std::map<std::string, std::size_t> framesDropped = {}; // by reason
  std::map<std::string, std::size_t> othersDropped = {};
  std::map<TransformName, std::size_t> validFrames = {};
  std::map<std::string, std::size_t> imagePosesRefused = {}; // by reason
  std::size_t imagePosesUnchecked = 0; // taken although their sender does not send all tools that they rest on
};

/** Pairs images with poses by their times. It has no clock and no thread of its own. */
class Synchroniser
{
public:
  explicit Synchroniser(SynchronisingOptions options)
    : m_Options(std::move(options))
  {
  }

  /** `nowS` is on any steady clock. Notices are ignored. */
  void Add(StreamEvent event, std::size_t source, double nowS);

  /** Hands out the frames whose poses have come, or are overdue; with an infinite time, all. */
  LiveBatch Take(double nowS);

  const StreamCounts & Counts() const { return m_Counts; }

private:
  struct Waiting
  {
    ImageEvent image;
    std::size_t source;
    double sinceS;
  };
  struct Tool
  {
    PoseTrack recent = {};
    std::size_t source = 0;
  };

  void AddImage(ImageEvent image, std::size_t source, double nowS);
  void AddPose(const PoseEvent & pose, std::size_t source);
  void AddEcg(EcgEvent block);
  void SpreadEcgBlock();
  void Pair(std::vector<Waiting> & due);
  void JudgeEmbeddedPoses(std::vector<Waiting> & due);
  bool IsComplete(const Waiting & next, double nowS) const;
  void DelayEmbeddedPoses(std::vector<Waiting> & due);

  SynchronisingOptions m_Options;
  StreamCounts m_Counts;
  std::optional<ImageEvent> m_Last;
  std::deque<Waiting> m_Waiting;
  std::map<TransformName, Tool> m_Tools;
  std::optional<double> m_FirstImageS; // on the steady clock
  ImagePoseJudge m_Judge;
  std::optional<PoseSighting> m_Judged; // the last
  PoseTracks m_Embedded;                // the recent poses that came only inside images
  std::optional<EcgEvent> m_EcgBlock;   // its rate shows only when the next one comes
  std::vector<double> m_EcgStepsS;
  std::optional<double> m_EcgStepS;
  double m_LastEcgS = -INFINITY;
  LiveBatch m_Ready;
};
} // namespace sono
