#include "sonoFlatVideo.h"
#include "sonoTesting.h"

extern "C"
{
#include <libavformat/avformat.h>
}

namespace sono
{
namespace
{
void FillFlatFrame(AVFrame & frame, int grey, const FlatVideoOptions & options)
{
  const int scale = options.tenBits ? 4 : 1;
  const int luma = options.fullRange ? (grey * (256 * scale - 1) + 127) / 255 : 16 * scale + grey * 219 * scale / 255;
  for (int plane = 0; plane < 3; ++plane)
  {
    const int bytes = frame.linesize[plane] * (plane == 0 ? 32 : 16);
    const int value = plane == 0 ? luma : 128 * scale;
    if (options.tenBits)
    {
      std::fill_n(reinterpret_cast<std::uint16_t *>(frame.data[plane]), bytes / 2, value);
    }
    else
    {
      std::fill_n(frame.data[plane], bytes, value);
    }
  }
}
} // namespace

void WriteFlatVideo(const Path & path, AVCodecID coding, const std::vector<int> & greys,
                    const std::vector<int> & stamps, const FlatVideoOptions & options)
{
  av_log_set_level(AV_LOG_QUIET);
  AVFormatContext * file = nullptr;
  avformat_alloc_output_context2(&file, nullptr, options.container, path.c_str());
  AVStream * stream = avformat_new_stream(file, nullptr);
  AVCodecContext * codec = avcodec_alloc_context3(avcodec_find_encoder(coding));
  AVFrame * frame = av_frame_alloc();
  AVPacket * packet = av_packet_alloc();
  frame->width = codec->width = 48;
  frame->height = codec->height = 32;
  frame->format = codec->pix_fmt = options.tenBits ? AV_PIX_FMT_YUV420P10 : AV_PIX_FMT_YUV420P;
  frame->color_range = codec->color_range = options.fullRange ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
  frame->interlaced_frame = options.interlaced ? 1 : 0;
  codec->sample_aspect_ratio = options.codedAspect;
  codec->flags |= options.interlaced ? AV_CODEC_FLAG_INTERLACED_DCT : 0;
  stream->time_base = codec->time_base = { 1, options.stampsPerSecond };
  codec->gop_size = 5;
  codec->qmax = 2;
  codec->flags |= (file->oformat->flags & AVFMT_GLOBALHEADER) != 0 ? AV_CODEC_FLAG_GLOBAL_HEADER : 0;
  ASSERT_EQ(avcodec_open2(codec, nullptr, nullptr), 0);
  avcodec_parameters_from_context(stream->codecpar, codec);
  ASSERT_EQ(avio_open(&file->pb, path.c_str(), AVIO_FLAG_WRITE), 0);
  ASSERT_GE(avformat_write_header(file, nullptr), 0);
  av_frame_get_buffer(frame, 0);
  for (std::size_t index = 0; index <= greys.size(); ++index)
  {
    if (index < greys.size())
    {
      av_frame_make_writable(frame);
      FillFlatFrame(*frame, greys[index], options);
      frame->pts = stamps[index];
    }
    avcodec_send_frame(codec, index < greys.size() ? frame : nullptr);
    while (avcodec_receive_packet(codec, packet) == 0)
    {
      packet->duration = 1;
      av_packet_rescale_ts(packet, codec->time_base, stream->time_base);
      av_interleaved_write_frame(file, packet);
    }
  }
  av_write_trailer(file);
  avio_closep(&file->pb);
  av_packet_free(&packet);
  av_frame_free(&frame);
  avcodec_free_context(&codec);
  avformat_free_context(file);
}
} // namespace sono
