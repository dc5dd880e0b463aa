#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoSweepPlugins.h"
#include "sonoVideoDecoder.h"

extern "C"
{
#include <libavutil/pixdesc.h>
}

#include <mutex>

namespace sono
{
namespace
{
/** What one pass through the whole video shows. Containers misstate the number of frames, and do not know colour. */
struct VideoSurvey
{
  FrameFormat format;
  std::vector<std::int64_t> timestamps;
  std::vector<std::size_t> keyFrames;
  std::vector<double> changes; // the mean difference from the frame before, in grey levels of 255

  bool TimestampsAscend() const
  {
    return timestamps[0] != AV_NOPTS_VALUE &&
           std::ranges::adjacent_find(timestamps, std::greater_equal()) == timestamps.end();
  }
};

AVPixelFormat PackedFormatOf(const FrameFormat & format)
{
  return format.type == PixelType::UInt8 ? (format.channels == 3 ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_GRAY8)
                                         : (format.channels == 3 ? AV_PIX_FMT_RGB48 : AV_PIX_FMT_GRAY16);
}

class VideoFrames : public FrameSource
{
public:
  VideoFrames(Path path, VideoSurvey survey)
    : FrameSource(survey.format, survey.timestamps.size())
    , m_Path(std::move(path))
    , m_Survey(std::move(survey))
    , m_Seekable(m_Survey.TimestampsAscend())
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    const std::scoped_lock lock(m_Mutex);
    // Threads ask a little out of turn, which must not cost a return to the key frame.
    if (const auto kept = m_Recent.find(frame); kept != m_Recent.end())
    {
      std::ranges::copy(kept->second, pixels.begin());
      return;
    }
    const auto after = std::ranges::upper_bound(m_Survey.keyFrames, frame);
    const std::size_t key = after == m_Survey.keyFrames.begin() ? 0 : *std::prev(after);
    if (!m_Decoder || frame < m_Next || (m_Seekable && key > m_Next + recentFrames))
    {
      StartAt(key);
    }
    for (; m_Next <= frame; ++m_Next)
    {
      if (!m_Decoder->Next())
      {
        throw Error("{} changed while it was in use.", m_Path.string());
      }
      if (m_Next + recentFrames > frame)
      {
        Keep(m_Next);
      }
    }
    std::ranges::copy(m_Recent.at(frame), pixels.begin());
  }

private:
  static constexpr std::size_t recentFrames = 4;

  void Keep(std::size_t frame) const
  {
    std::erase_if(m_Recent,
                  [&](const auto & kept) { return kept.first + recentFrames <= frame || kept.first > frame; });
    auto & pixels = m_Recent[frame];
    pixels.resize(Format().Bytes());
    m_Decoder->Convert(PackedFormatOf(Format()), pixels);
  }

  /** Leaves the decoder before the key frame or just after an earlier frame. */
  void StartAt(std::size_t key) const
  {
    m_Decoder.emplace(m_Path);
    m_Next = 0;
    if (key > 1 && m_Seekable)
    {
      const AVFrame * first = m_Decoder->Seek(m_Survey.timestamps[key - 1]) ? m_Decoder->Next() : nullptr;
      const std::size_t found =
        std::ranges::find(m_Survey.timestamps, first ? first->pts : AV_NOPTS_VALUE) - m_Survey.timestamps.begin();
      if (found < key && std::ranges::binary_search(m_Survey.keyFrames, found))
      {
        m_Next = found + 1;
        return;
      }
      m_Decoder.emplace(m_Path);
    }
  }

  Path m_Path;
  VideoSurvey m_Survey;
  bool m_Seekable;
  mutable std::mutex m_Mutex;
  mutable std::optional<VideoDecoder> m_Decoder;
  mutable std::size_t m_Next = 0;
  mutable std::map<std::size_t, std::vector<std::byte>> m_Recent;
};

bool HasColour(std::span<const std::byte> rgb)
{
  for (std::size_t first = 0; first < rgb.size(); first += 3)
  {
    // Lossy coding tints grey by a few levels.
    const auto [least, most] = std::minmax({ rgb[first], rgb[first + 1], rgb[first + 2] });
    if (static_cast<int>(most) - static_cast<int>(least) > 8)
    {
      return true;
    }
  }
  return false;
}

VideoSurvey SurveyVideo(VideoDecoder & decoder, const std::string & name)
{
  VideoSurvey survey;
  FrameFormat & format = survey.format;
  Eigen::ArrayX<std::uint8_t> grey, before;
  std::vector<std::byte> rgb;
  int storedFormat = 0;
  while (const AVFrame * frame = decoder.Next())
  {
    const std::size_t index = survey.timestamps.size();
    if (index == 0)
    {
      storedFormat = frame->format;
      format = { frame->width, frame->height, 1,
                 av_pix_fmt_desc_get(static_cast<AVPixelFormat>(storedFormat))->comp[0].depth > 8 ? PixelType::UInt16
                                                                                                  : PixelType::UInt8 };
      before.setZero(format.Pixels());
      grey = before;
      rgb.resize(3 * format.Pixels());
    }
    if (frame->width != format.columns || frame->height != format.rows || frame->format != storedFormat ||
        index == limits::frames)
    {
      throw Error("{}: at frame {} the video changes its size or kind, or exceeds {} frames.", name, index,
                  limits::frames);
    }
    if (format.channels == 1)
    {
      decoder.Convert(AV_PIX_FMT_RGB24, rgb);
      format.channels = HasColour(rgb) ? 3 : 1;
    }
    decoder.Convert(AV_PIX_FMT_GRAY8, std::as_writable_bytes(std::span(grey.data(), grey.size())));
    survey.changes.push_back(
      index == 0 ? INFINITY
                 : static_cast<double>((grey.cast<int>() - before.cast<int>()).abs().cast<std::int64_t>().sum()) /
                     static_cast<double>(grey.size()));
    std::swap(grey, before);
    survey.timestamps.push_back(frame->best_effort_timestamp);
    if (frame->key_frame != 0)
    {
      survey.keyFrames.push_back(index);
    }
  }
  if (survey.timestamps.empty())
  {
    throw Error("{} has no frame that can be decoded.", name);
  }
  return survey;
}

/** A lossy coder refines a repeated picture, so it changes a little, but far less than the new ones on both sides. */
std::vector<std::size_t> RepeatsAmong(std::span<const double> changes)
{
  constexpr std::size_t reach = 4;
  std::vector<std::size_t> repeats;
  for (std::size_t index = 1; index < changes.size(); ++index)
  {
    const auto earlier = changes.subspan(index - std::min(index, reach), std::min(index, reach));
    const auto later = changes.subspan(index + 1, std::min(reach, changes.size() - index - 1));
    const double around = std::min(std::ranges::max(earlier), later.empty() ? INFINITY : std::ranges::max(later));
    if (changes[index] < 0.002 || (std::isfinite(around) && changes[index] < 0.15 * around))
    {
      repeats.push_back(index);
    }
  }
  return repeats;
}

void ApplyTimestamps(const VideoSurvey & survey, const AVStream & stream, Sweep & sweep)
{
  const double stepS = stream.avg_frame_rate.num > 0 ? 1 / av_q2d(stream.avg_frame_rate) : 0;
  const auto & stamps = survey.timestamps;
  for (std::size_t index = 0; index < stamps.size(); ++index)
  {
    // AVI has none for the last frames that a decoder holds back.
    const bool stamped = stamps[index] != AV_NOPTS_VALUE && stamps[0] != AV_NOPTS_VALUE;
    sweep.frames[index].timeS =
      index == 0 ? 0
      : stamped  ? (static_cast<double>(stamps[index]) - static_cast<double>(stamps[0])) * av_q2d(stream.time_base)
                 : *sweep.frames[index - 1].timeS + stepS;
  }
  if (stream.nb_frames > 0 && stream.duration > 0 &&
      *sweep.frames.back().timeS + 3 * stepS < 0.98 * static_cast<double>(stream.duration) * av_q2d(stream.time_base) &&
      stream.nb_frames > std::ssize(stamps))
  {
    sweep.warnings.push_back(
      fmt::format("{} promises {} frames and has {}. It may be cut off.", sweep.name, stream.nb_frames, stamps.size()));
  }
}

Sweep::Pointer ReadVideo(const Path & path)
{
  VideoDecoder decoder(path);
  const auto survey = SurveyVideo(decoder, path.string());
  auto sweep = Sweep::FromPixels(std::make_shared<VideoFrames>(path, survey));
  sweep->name = path.string();
  const AVStream & stream = decoder.Stream();
  ApplyTimestamps(survey, stream, *sweep);
  Recording & recording = sweep->EditRecording();
  recording.files = { path.string() };
  recording.imageType = survey.format.channels == 3 ? "RGB_COLOR" : recording.imageType;
  for (const std::size_t index : RepeatsAmong(survey.changes))
  {
    recording.frameFields.resize(sweep->frames.size());
    recording.frameFields[index].emplace_back(repeatField, "TRUE");
  }
  if (const AVRational aspect = stream.sample_aspect_ratio; aspect.num > 0 && aspect.num != aspect.den)
  {
    sweep->warnings.push_back(fmt::format("{}: its pixels are {} wide to {} high. Give `pixelSizeMm` both sizes.",
                                          sweep->name, aspect.num, aspect.den));
  }
  if (av_stream_get_side_data(&stream, AV_PKT_DATA_DISPLAYMATRIX, nullptr))
  {
    sweep->warnings.push_back(
      fmt::format("{} asks players to turn it. The frames are taken as they are stored.", sweep->name));
  }
  return sweep;
}
} // namespace
} // namespace sono

extern "C" const sono::VideoPlugin sonoVideoPlugin{ sono::ReadVideo };
