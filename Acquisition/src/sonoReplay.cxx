#include "sonoReplay.h"
#include "sonoEcgFile.h"
#include "sonoError.h"
#include "sonoIgtlCodec.h"
#include "sonoSweepInput.h"

#include <thread>

namespace sono
{
namespace
{
struct Cue
{
  double timeS;
  std::function<std::string(double)> encode;
  bool isFrame = false;
};

void CueTracks(const Recording & recording, std::vector<Cue> & cues)
{
  for (const auto * tracks : { &recording.rawTracks, &recording.tracks })
  {
    for (const auto & entry : *tracks)
    {
      const PoseTrack & track = entry.second;
      const bool hasRaw = tracks == &recording.tracks && recording.rawTracks.contains(entry.first);
      for (std::size_t i = 0; !hasRaw && i < track.samples.size(); ++i)
      {
        if (track.samples[i].status == ToolStatus::Ok && std::isfinite(track.timesS[i]))
        {
          cues.push_back({ track.timesS[i], [&entry, i](double timeS)
                           { return EncodeIgtlTransform(entry.first, timeS, entry.second.samples[i].pose); } });
        }
      }
    }
  }
}

/** The pixel size for the IMAGE. As with PLUS it is 1 if a transform holds it, or a client would apply it twice. */
Vector2 PixelSizeToSend(const Recording & recording)
{
  // PLUS's names for the coordinate frames that count in pixels.
  const auto inPixels = [](const std::string & frame) { return frame.ends_with("Image") || frame.ends_with("Pixel"); };
  constexpr double roundingMm = 1e-3; // a rigid matrix gives pixels of 1 mm to within this
  const auto scales = [&](const TransformName & name, const ToolSample & sample)
  {
    return inPixels(name.from) != inPixels(name.to) && sample.status == ToolStatus::Ok &&
           !PixelSizeMm(sample.pose).isOnes(roundingMm);
  };
  const auto trackScales = [&](const auto & entry) {
    return std::ranges::any_of(entry.second.samples, [&](const auto & sample) { return scales(entry.first, sample); });
  };
  const bool isHeld =
    std::ranges::any_of(recording.calibration, [&](const auto & entry) { return scales(entry.first, entry.second); }) ||
    std::ranges::any_of(recording.tracks, trackScales);
  return isHeld ? Vector2(1, 1) : recording.pixelSizeMm.value_or(Vector2::Ones());
}

std::string EncodeFrame(const Sweep & sweep, std::size_t index, const Vector2 & sizeMm, double timeS)
{
  auto messages = EncodeIgtlImage("Image_Image", timeS, sweep.Format(), 1,
                                  Pose(Eigen::Scaling(sizeMm.x(), sizeMm.y(), 1.0)), sweep.pixels->ReadStored(index));
  for (const auto & [name, sample] : sweep.recording->calibration)
  {
    if (sample.status == ToolStatus::Ok && !sweep.recording->tracks.contains(name))
    {
      messages += EncodeIgtlTransform(name, timeS, sample.pose);
    }
  }
  return messages;
}

std::vector<Cue> CuesOf(const Sweep & sweep)
{
  std::vector<Cue> cues;
  const Vector2 sizeMm = PixelSizeToSend(*sweep.recording);
  for (const std::size_t index : sweep.Format().Pixels() > 0 ? sweep.UsableFrames() : std::vector<std::size_t>())
  {
    if (!sweep.frames[index].timeS)
    {
      throw Error("Frame {} of {} has no time to be sent at. Pass `frameRateHz` or `times`.", index, sweep.name);
    }
    cues.push_back({ *sweep.frames[index].timeS,
                     [&sweep, index, sizeMm](double timeS) { return EncodeFrame(sweep, index, sizeMm, timeS); },
                     true });
  }
  const auto [firstS, lastS] =
    cues.empty() ? std::pair<double, double>(-INFINITY, INFINITY) : std::pair(cues.front().timeS, cues.back().timeS);
  CueTracks(*sweep.recording, cues);
  const Ecg & ecg = sweep.recording->ecg;
  for (std::size_t i = 0; i < ecg.timesS.size(); ++i)
  {
    cues.push_back({ ecg.timesS[i], [&ecg, i](double timeS)
                     {
                       std::vector<float> values;
                       std::ranges::for_each(ecg.leads,
                                             [&](const Ecg::Lead & lead) { values.push_back(lead.values[i]); });
                       return EncodeIgtlEcg(timeS, values);
                     } });
  }
  // An ECG may have run for far longer than the scan. A few beats around that are enough for gating.
  constexpr double marginS = 3;
  std::erase_if(cues, [from = firstS - marginS, to = lastS + marginS](const Cue & cue)
                { return cue.timeS < from || cue.timeS > to; });
  if (cues.empty())
  {
    throw Error("{} has nothing to send.", sweep.name);
  }
  std::ranges::stable_sort(cues, {}, &Cue::timeS);
  return cues;
}
} // namespace

std::size_t Replay(const Sweep & sweep, IgtlServer & server, const ReplayOptions & options, const Progress & progress)
{
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  constexpr Seconds nap(0.02);   // the longest time between two calls of `progress`
  constexpr double pauseS = 0.5; // between laps; it keeps poses from being interpolated across them
  const auto cues = CuesOf(sweep);
  const double firstS = cues.front().timeS;
  const double lapS = cues.back().timeS - firstS + pauseS;
  const double shiftS = std::max(0.0, std::ceil(-firstS)); // stamps cannot be negative
  for (; server.Clients() < options.clients; std::this_thread::sleep_for(nap))
  {
    progress(0);
  }

  const auto started = Clock::now();
  std::size_t frames = 0;
  for (int lap = 0; lap == 0 || options.loop; ++lap)
  {
    for (const Cue & cue : cues)
    {
      const double elapsedS = lap * lapS + cue.timeS - firstS;
      const auto due = started + Seconds(options.speed > 0 ? elapsedS / options.speed : 0);
      do
      {
        progress((cue.timeS - firstS) / lapS);
        std::this_thread::sleep_for(std::min<Seconds>(nap, due - Clock::now()));
      } while (Clock::now() < due);
      if (server.Clients() == 0 && !options.loop)
      {
        return frames;
      }
      server.Send(cue.encode(cue.timeS + lap * lapS + shiftS));
      frames += cue.isFrame ? 1 : 0;
    }
  }
  return frames;
}

Sweep::Pointer PrepareReplay(const SweepSource & source, const InputOptions & options, const FileOr<Ecg> & ecg,
                             Context & context)
{
  Job job(context);
  const SweepInput input(job, options, SweepInput::AsRecorded);
  auto sweep = input.Open(source);
  AttachTracking(*sweep, input.PosingFor(*sweep));
  if (ecg.IsGiven())
  {
    sweep->EditRecording().ecg = job.Read(ecg, "ecg", [](const Path & path) { return ReadEcg(path); });
  }
  sweep = input.Preprocessing().Select(sweep, true);
  if (sweep->Format().Pixels() == 0)
  {
    return sweep;
  }
  job.Account(*sweep);
  return input.Preprocessing().ForHandingOn(sweep, false);
}
} // namespace sono
