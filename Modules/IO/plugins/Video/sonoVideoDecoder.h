#pragma once

#include "sonoSweepPlugins.h"

extern "C"
{
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libswscale/swscale.h>
}

#include <memory>

namespace sono
{
/** Decodes the video stream of a local file, frame after frame in the order of showing. */
class VideoDecoder
{
public:
  explicit VideoDecoder(VideoSource source);
  VideoDecoder(const VideoDecoder &) = delete;
  VideoDecoder & operator=(const VideoDecoder &) = delete;

  const AVStream & Stream() const { return *m_Stream; }
  /** Frames a second, if the frames so far have stated it. */
  AVRational CodedRate() const { return m_Codec->framerate; }
  /** A bare stream has no container, and so no timestamps. */
  bool IsBare() const { return (m_File->iformat->flags & AVFMT_NOTIMESTAMPS) != 0; }
  /** The frames ahead of the first key frame, which cannot be decoded. */
  std::size_t FramesPassedOver() const { return m_PassedOver; }
  /** Null at the end. Valid until the next call. Throws if the data are damaged. */
  const AVFrame * Next();
  /** Goes back or ahead to the last key frame at or before this timestamp. */
  bool Seek(std::int64_t timestamp);
  /** The frame that Next() gave, as packed pixels of the full range. */
  void Convert(AVPixelFormat format, std::span<std::byte> pixels);

private:
  struct Free
  {
    void operator()(AVFormatContext * file) const { avformat_close_input(&file); }
    void operator()(AVCodecContext * codec) const { avcodec_free_context(&codec); }
    void operator()(AVPacket * packet) const { av_packet_free(&packet); }
    void operator()(AVFrame * frame) const { av_frame_free(&frame); }
    void operator()(SwsContext * converter) const { sws_freeContext(converter); }
    void operator()(AVIOContext * input) const
    {
      av_freep(static_cast<void *>(&input->buffer));
      avio_context_free(&input);
    }
  };
  void Check(int status) const;
  void Open();
  bool MayStartAnywhere() const;
  void PrepareConverter(AVPixelFormat format);
  static int ReadInside(void * decoder, std::uint8_t * bytes, int most);
  static std::int64_t SeekInside(void * decoder, std::int64_t offset, int whence);

  VideoSource m_Source;
  std::string m_Name;
  std::size_t m_Place = 0; // in a video inside another file
  bool m_AwaitsKeyFrame = false;
  std::size_t m_PassedOver = 0;
  std::unique_ptr<AVIOContext, Free> m_Input;
  std::unique_ptr<AVFormatContext, Free> m_File;
  std::unique_ptr<AVCodecContext, Free> m_Codec;
  std::unique_ptr<AVPacket, Free> m_Packet{ av_packet_alloc() };
  std::unique_ptr<AVFrame, Free> m_Frame{ av_frame_alloc() };
  std::unique_ptr<AVFrame, Free> m_Converted{ av_frame_alloc() };
  std::unique_ptr<SwsContext, Free> m_Converter;
  AVStream * m_Stream = nullptr;
};
} // namespace sono
