#include "sonoVideoDecoder.h"

#include "sonoError.h"
#include "sonoLimits.h"

extern "C"
{
#include <libavutil/opt.h>
}

namespace sono
{
VideoDecoder::VideoDecoder(VideoSource source)
  : m_Source(std::move(source))
  , m_Name(m_Source.path.string())
{
  av_log_set_level(AV_LOG_QUIET);
  Open();
  AVFormatContext * file = m_File.get();
  m_AwaitsKeyFrame = MayStartAnywhere();
  Check(avformat_find_stream_info(file, nullptr));
  const AVCodec * codec = nullptr;
  const int index = av_find_best_stream(file, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0);
  if (index < 0)
  {
    throw Error("{} has no video that can be decoded.", m_Name);
  }
  m_Stream = file->streams[index];
  const auto & stated = *m_Stream->codecpar;
  if (std::max(stated.width, stated.height) > limits::frameSide ||
      m_Stream->nb_frames > static_cast<std::int64_t>(limits::frames))
  {
    throw Error("{} has {} frames of {} x {} pixels. A sweep has up to {} frames, with sides of up to {} pixels.",
                m_Name, m_Stream->nb_frames, stated.width, stated.height, limits::frames, limits::frameSide);
  }
  m_Codec.reset(avcodec_alloc_context3(codec));
  Check(avcodec_parameters_to_context(m_Codec.get(), &stated));
  m_Codec->flags |= AV_CODEC_FLAG_BITEXACT;
  m_Codec->err_recognition = AV_EF_EXPLODE;
  Check(avcodec_open2(m_Codec.get(), codec, nullptr));
}

void VideoDecoder::Open()
{
  // A playlist under a video's name could otherwise open other files, or the network.
  AVDictionary * options = nullptr;
  av_dict_set(&options, "protocol_whitelist", "file", 0);
  // Bare H.264 and HEVC need not tell their rate, so they are only read inside a file that does.
  const std::string formats = "mov,avi,matroska,mpeg,mpegts,mpegvideo,asf";
  av_dict_set(&options, "format_whitelist", (m_Source.read ? formats + ",h264,hevc" : formats).c_str(), 0);
  AVFormatContext * file = avformat_alloc_context();
  if (m_Source.read)
  {
    constexpr int bufferBytes = 1 << 16;
    m_Input.reset(avio_alloc_context(static_cast<std::uint8_t *>(av_malloc(bufferBytes)), bufferBytes, 0, this,
                                     ReadInside, nullptr, SeekInside));
    file->pb = m_Input.get();
  }
  const int opened = avformat_open_input(&file, m_Source.read ? "" : ("file:" + m_Name).c_str(), nullptr, &options);
  av_dict_free(&options);
  m_File.reset(file);
  Check(opened);
}

/** A recorder cuts an MPEG stream wherever it is switched on, and seeking in one is as rough. */
bool VideoDecoder::MayStartAnywhere() const
{
  return std::string_view(m_File->iformat->name).starts_with("mpeg");
}

int VideoDecoder::ReadInside(void * decoder, std::uint8_t * bytes, int most)
{
  auto & self = *static_cast<VideoDecoder *>(decoder);
  if (self.m_Place >= self.m_Source.size)
  {
    return AVERROR_EOF;
  }
  const std::size_t count = std::min<std::size_t>(most, self.m_Source.size - self.m_Place);
  try
  {
    self.m_Source.read(self.m_Place, std::as_writable_bytes(std::span(bytes, count)));
  }
  catch (const std::exception &) // which must not pass through C
  {
    return AVERROR(EIO);
  }
  self.m_Place += count;
  return static_cast<int>(count);
}

std::int64_t VideoDecoder::SeekInside(void * decoder, std::int64_t offset, int whence)
{
  auto & self = *static_cast<VideoDecoder *>(decoder);
  if (whence == AVSEEK_SIZE)
  {
    return static_cast<std::int64_t>(self.m_Source.size);
  }
  if (whence != SEEK_SET || offset < 0)
  {
    return AVERROR(EINVAL);
  }
  self.m_Place = offset;
  return offset;
}

void VideoDecoder::Check(int status) const
{
  if (status < 0)
  {
    std::array<char, AV_ERROR_MAX_STRING_SIZE> cause{};
    av_strerror(status, cause.data(), cause.size());
    throw Error("{} is cut off, damaged or no video: {}.", m_Name, cause.data());
  }
}

const AVFrame * VideoDecoder::Next()
{
  const auto receive = [&] { return avcodec_receive_frame(m_Codec.get(), m_Frame.get()); };
  int status = receive();
  for (; status == AVERROR(EAGAIN); status = receive()) // the decoder needs another packet
  {
    av_packet_unref(m_Packet.get());
    const int read = av_read_frame(m_File.get(), m_Packet.get());
    if (read == AVERROR_EOF)
    {
      Check(avcodec_send_packet(m_Codec.get(), nullptr));
      continue;
    }
    Check(read);
    if (m_Packet->stream_index == m_Stream->index && m_Packet->size > 0)
    {
      m_AwaitsKeyFrame = m_AwaitsKeyFrame && (m_Packet->flags & AV_PKT_FLAG_KEY) == 0;
      if (m_AwaitsKeyFrame)
      {
        ++m_PassedOver;
        continue;
      }
      if ((m_Packet->flags & AV_PKT_FLAG_CORRUPT) != 0)
      {
        Check(AVERROR_INVALIDDATA);
      }
      Check(avcodec_send_packet(m_Codec.get(), m_Packet.get()));
    }
  }
  if (status == AVERROR_EOF)
  {
    return nullptr;
  }
  Check(status);
  if (m_Frame->decode_error_flags != 0)
  {
    Check(AVERROR_INVALIDDATA);
  }
  return m_Frame.get();
}

bool VideoDecoder::Seek(std::int64_t timestamp)
{
  avcodec_flush_buffers(m_Codec.get());
  m_AwaitsKeyFrame = MayStartAnywhere();
  return av_seek_frame(m_File.get(), m_Stream->index, timestamp, AVSEEK_FLAG_BACKWARD) >= 0;
}

void VideoDecoder::PrepareConverter(AVPixelFormat format)
{
  const AVFrame & frame = *m_Frame;
  // The converter writes beyond a row's end, so it needs a padded buffer.
  av_frame_unref(m_Converted.get());
  m_Converted->format = format;
  m_Converted->width = frame.width;
  m_Converted->height = frame.height;
  Check(av_frame_get_buffer(m_Converted.get(), 0));
  // The range must be known from the start: a converter that is told later still stretches the greys.
  m_Converter.reset(sws_alloc_context());
  const std::initializer_list<std::pair<const char *, int>> settings{
    { "srcw", frame.width },
    { "srch", frame.height },
    { "src_format", frame.format },
    { "dstw", frame.width },
    { "dsth", frame.height },
    { "dst_format", format },
    { "src_range", frame.color_range == AVCOL_RANGE_JPEG ? 1 : 0 },
    { "sws_flags", SWS_BILINEAR | SWS_ACCURATE_RND | SWS_FULL_CHR_H_INT | SWS_BITEXACT }
  };
  for (const auto & [key, value] : settings)
  {
    Check(av_opt_set_int(m_Converter.get(), key, value, 0));
  }
  Check(sws_init_context(m_Converter.get(), nullptr, nullptr));
  int * from = nullptr;
  int * to = nullptr;
  int fullRange = 0, fullOutput = 0, brightness = 0, contrast = 0, saturation = 0;
  sws_getColorspaceDetails(m_Converter.get(), &from, &fullRange, &to, &fullOutput, &brightness, &contrast, &saturation);
  const int * model = sws_getCoefficients(frame.colorspace);
  sws_setColorspaceDetails(m_Converter.get(), model, fullRange, model, 1, brightness, contrast, saturation);
}

void VideoDecoder::Convert(AVPixelFormat format, std::span<std::byte> pixels)
{
  const AVFrame & frame = *m_Frame;
  if (m_Converted->format != format || m_Converted->width != frame.width || m_Converted->height != frame.height)
  {
    PrepareConverter(format);
  }
  Check(sws_scale(m_Converter.get(), frame.data, frame.linesize, 0, frame.height, m_Converted->data,
                  m_Converted->linesize));
  const std::size_t rowBytes = pixels.size() / frame.height;
  for (int row = 0; row < frame.height; ++row)
  {
    std::memcpy(&pixels[row * rowBytes],
                m_Converted->data[0] + static_cast<std::ptrdiff_t>(row) * m_Converted->linesize[0], rowBytes);
  }
}
} // namespace sono
