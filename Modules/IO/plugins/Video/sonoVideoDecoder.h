#pragma once

#include "sonoFiles.h"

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
  explicit VideoDecoder(const Path & path);

  const AVStream & Stream() const { return *m_Stream; }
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
  };
  void Check(int status) const;

  std::string m_Name;
  std::unique_ptr<AVFormatContext, Free> m_File;
  std::unique_ptr<AVCodecContext, Free> m_Codec;
  std::unique_ptr<AVPacket, Free> m_Packet{ av_packet_alloc() };
  std::unique_ptr<AVFrame, Free> m_Frame{ av_frame_alloc() };
  std::unique_ptr<AVFrame, Free> m_Converted{ av_frame_alloc() };
  std::unique_ptr<SwsContext, Free> m_Converter;
  AVStream * m_Stream = nullptr;
};
} // namespace sono
