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
  AVRational codedAspect{ 0, 1 };
  AVRational codedRate{ 0, 1 };
  bool isInterlaced = false;
  bool isBare = false;

  bool TimestampsAscend() const
  {
    return timestamps[0] != AV_NOPTS_VALUE &&
           std::ranges::adjacent_find(timestamps, std::greater_equal()) == timestamps.end();
  }
};

AVPixelFormat PackedFormatOf(const FrameFormat & format)
{
  const bool hasColour = format.channels == 3;
  if (format.type == PixelType::UInt8)
  {
    return hasColour ? AV_PIX_FMT_RGB24 : AV_PIX_FMT_GRAY8;
  }
  return hasColour ? AV_PIX_FMT_RGB48 : AV_PIX_FMT_GRAY16;
}

class VideoFrames : public FrameSource
{
public:
  VideoFrames(VideoSource source, VideoSurvey survey)
    : FrameSource(survey.format, survey.timestamps.size())
    , m_Source(std::move(source))
    , m_Survey(std::move(survey))
    , m_Seekable(!m_Survey.isBare && m_Survey.TimestampsAscend())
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
        throw Error("{} changed while it was in use.", m_Source.path.string());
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
    // In an MPEG stream a seek goes on to the next key frame, so the second try aims ahead of the one before.
    const auto own = std::ranges::lower_bound(m_Survey.keyFrames, key);
    for (const std::size_t aim : { key, own == m_Survey.keyFrames.begin() ? 0 : *std::prev(own) })
    {
      const std::size_t found = aim > 1 && m_Seekable ? FrameAfterSeeking(aim - 1) : key;
      if (found < key && std::ranges::binary_search(m_Survey.keyFrames, found))
      {
        m_Next = found + 1;
        return;
      }
    }
    m_Decoder.emplace(m_Source);
    m_Next = 0;
  }

  /** The number of the first frame that a new decoder gives after seeking this one; Count() for none. */
  std::size_t FrameAfterSeeking(std::size_t frame) const
  {
    auto & decoder = m_Decoder.emplace(m_Source);
    try
    {
      const AVFrame * first = decoder.Seek(m_Survey.timestamps[frame]) ? decoder.Next() : nullptr;
      return std::ranges::find(m_Survey.timestamps, first ? first->pts : AV_NOPTS_VALUE) - m_Survey.timestamps.begin();
    }
    catch (const Error &) // it landed inside a frame; the survey has shown that the video is whole
    {
      return Count();
    }
  }

  VideoSource m_Source;
  VideoSurvey m_Survey;
  bool m_Seekable;
  mutable std::mutex m_Mutex;
  mutable std::optional<VideoDecoder> m_Decoder;
  mutable std::size_t m_Next = 0;
  mutable std::map<std::size_t, std::vector<std::byte>> m_Recent;
};

bool HasColour(std::span<const std::byte> rgb)
{
  constexpr int mostTint = 8; // of 255; lossy coding tints grey by a few levels
  for (std::size_t first = 0; first < rgb.size(); first += 3)
  {
    const auto [least, most] = std::minmax({ rgb[first], rgb[first + 1], rgb[first + 2] });
    if (static_cast<int>(most) - static_cast<int>(least) > mostTint)
    {
      return true;
    }
  }
  return false;
}

VideoSurvey SurveyVideo(VideoDecoder & decoder, const std::string & name)
{
  VideoSurvey survey;
  survey.isBare = decoder.IsBare();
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
      survey.codedAspect = frame->sample_aspect_ratio;
      const int bits = av_pix_fmt_desc_get(static_cast<AVPixelFormat>(storedFormat))->comp[0].depth;
      format = { frame->width, frame->height, 1, bits > 8 ? PixelType::UInt16 : PixelType::UInt8 };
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
    const std::int64_t differences = (grey.cast<int>() - before.cast<int>()).abs().cast<std::int64_t>().sum();
    const double change = static_cast<double>(differences) / static_cast<double>(grey.size());
    survey.changes.push_back(index == 0 ? INFINITY : change);
    std::swap(grey, before);
    survey.isInterlaced = survey.isInterlaced || frame->interlaced_frame != 0;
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
  survey.codedRate = decoder.CodedRate();
  return survey;
}

/** A lossy coder refines a repeated picture, so it changes a little, but far less than the new ones on both sides. */
std::vector<std::size_t> RepeatsAmong(std::span<const double> changes)
{
  constexpr std::size_t reach = 4;     // frames to each side, among which a new picture is expected
  constexpr double noChange = 0.002;   // grey levels: one level in one of 500 pixels
  constexpr double repeatShare = 0.15; // of the change of those new pictures
  std::vector<std::size_t> repeats;
  for (std::size_t index = 1; index < changes.size(); ++index)
  {
    const auto earlier = changes.subspan(index - std::min(index, reach), std::min(index, reach));
    const auto later = changes.subspan(index + 1, std::min(reach, changes.size() - index - 1));
    const double around = std::min(std::ranges::max(earlier), later.empty() ? INFINITY : std::ranges::max(later));
    if (changes[index] < noChange || (std::isfinite(around) && changes[index] < repeatShare * around))
    {
      repeats.push_back(index);
    }
  }
  return repeats;
}

void ApplyTimestamps(const VideoSurvey & survey, const AVStream & stream, Sweep & sweep)
{
  // FFmpeg makes up 25 frames a second for a bare stream. Only MPEG-1 and MPEG-2 always state their own rate.
  const AVCodecID coding = stream.codecpar->codec_id;
  if (survey.isBare && coding != AV_CODEC_ID_MPEG1VIDEO && coding != AV_CODEC_ID_MPEG2VIDEO)
  {
    return;
  }
  const AVRational rate = survey.isBare || stream.avg_frame_rate.num <= 0 ? survey.codedRate : stream.avg_frame_rate;
  const double stepS = rate.num > 0 ? 1 / av_q2d(rate) : 0;
  const auto & stamps = survey.timestamps;
  for (std::size_t index = 0; index < stamps.size(); ++index)
  {
    // AVI has none for the last frames that a decoder holds back.
    const bool stamped = !survey.isBare && stamps[index] != AV_NOPTS_VALUE && stamps[0] != AV_NOPTS_VALUE;
    auto & timeS = sweep.frames[index].timeS;
    if (index == 0)
    {
      timeS = 0;
    }
    else if (stamped)
    {
      timeS = (static_cast<double>(stamps[index]) - static_cast<double>(stamps[0])) * av_q2d(stream.time_base);
    }
    else
    {
      timeS = *sweep.frames[index - 1].timeS + stepS;
    }
  }
  // Containers misstate their length a little, so it must be missed by a few frames and a small share besides.
  constexpr double slackFrames = 3, leastShare = 0.98;
  const double leastS = leastShare * static_cast<double>(stream.duration) * av_q2d(stream.time_base);
  const bool endsEarly = stream.duration > 0 && *sweep.frames.back().timeS + slackFrames * stepS < leastS;
  if (endsEarly && stream.nb_frames > std::ssize(stamps))
  {
    sweep.warnings.push_back(
      fmt::format("{} promises {} frames and has {}. It may be cut off.", sweep.name, stream.nb_frames, stamps.size()));
  }
}

/** The container and the codec may each state the shape. */
void WarnOfPixelShape(const VideoSurvey & survey, const AVStream & stream, Sweep & sweep)
{
  for (const AVRational aspect : { stream.sample_aspect_ratio, survey.codedAspect })
  {
    if (aspect.num > 0 && aspect.num != aspect.den)
    {
      sweep.warnings.push_back(fmt::format("{}: its pixels are {} wide to {} high. Give `pixelSizeMm` both sizes.",
                                           sweep.name, aspect.num, aspect.den));
      return;
    }
  }
}

Sweep::Pointer ReadVideoSource(const VideoSource & source)
{
  const Path & path = source.path;
  VideoDecoder decoder(source);
  const auto survey = SurveyVideo(decoder, path.string());
  auto sweep = Sweep::FromPixels(std::make_shared<VideoFrames>(source, survey));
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
  if (!source.hasPixelSize)
  {
    WarnOfPixelShape(survey, stream, *sweep);
  }
  if (survey.isInterlaced || stream.codecpar->field_order > AV_FIELD_PROGRESSIVE)
  {
    sweep->warnings.push_back(
      fmt::format("{} is interlaced: its odd and even rows are half a frame apart in time, which "
                  "gives moving edges teeth. The frames are taken as they are stored, so "
                  "deinterlace it first if you see that.",
                  sweep->name));
  }
  if (decoder.FramesPassedOver() > 0)
  {
    sweep->warnings.push_back(
      fmt::format("{} starts between key frames, so its first {} frames cannot be decoded. Frame "
                  "numbers and times count from the one after those.",
                  sweep->name, decoder.FramesPassedOver()));
  }
  if (av_stream_get_side_data(&stream, AV_PKT_DATA_DISPLAYMATRIX, nullptr))
  {
    sweep->warnings.push_back(
      fmt::format("{} asks players to turn it. The frames are taken as they are stored.", sweep->name));
  }
  return sweep;
}

Sweep::Pointer ReadVideo(const Path & path)
{
  return ReadVideoSource({ path });
}
} // namespace
} // namespace sono

extern "C" const sono::VideoPlugin sonoVideoPlugin{ sono::ReadVideo, sono::ReadVideoSource };
