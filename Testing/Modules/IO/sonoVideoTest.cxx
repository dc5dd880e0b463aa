#include "sonoSweepFile.h"
#include "sonoTesting.h"
#include "sonoTracking.h"

extern "C"
{
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
}

namespace sono
{
namespace
{
/** Flat frames of these greys, at these hundredths of a second. */
void WriteVideo(const Path & path, AVCodecID coding, const std::vector<int> & greys, const std::vector<int> & stamps)
{
  av_log_set_level(AV_LOG_QUIET);
  AVFormatContext * file = nullptr;
  avformat_alloc_output_context2(&file, nullptr, nullptr, path.c_str());
  AVStream * stream = avformat_new_stream(file, nullptr);
  AVCodecContext * codec = avcodec_alloc_context3(avcodec_find_encoder(coding));
  AVFrame * frame = av_frame_alloc();
  AVPacket * packet = av_packet_alloc();
  frame->width = codec->width = 48;
  frame->height = codec->height = 32;
  frame->format = codec->pix_fmt = AV_PIX_FMT_YUV420P;
  stream->time_base = codec->time_base = { 1, 100 };
  codec->gop_size = 5;
  codec->qmax = 2;
  codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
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
      for (int plane = 0; plane < 3; ++plane)
      {
        std::fill_n(frame->data[plane], frame->linesize[plane] * (plane == 0 ? 32 : 16),
                    plane == 0 ? 16 + greys[index] * 219 / 255 : 128);
      }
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
} // namespace

TEST(Video, KeepsUnevenTimestampsAndNoticesRepeats)
{
  const TemporaryFolder folder;
  for (const auto * name : { "a.mp4", "a.mov", "a.avi" })
  {
    SCOPED_TRACE(name);
    WriteVideo(folder / name, AV_CODEC_ID_MPEG4, { 20, 80, 80, 200, 140 }, { 0, 4, 8, 20, 24 });
    const auto sweep = ReadSweep(folder / name);
    EXPECT_THAT(FrameTimesOf(*sweep), Pointwise(DoubleNear(1e-6), { 0.0, 0.04, 0.08, 0.2, 0.24 }));
    EXPECT_EQ(sweep->Format(), (FrameFormat{ 48, 32 }));
    for (std::size_t index = 0; index < 5; ++index)
    {
      EXPECT_EQ(sweep->recording->FieldOf(index, repeatField).has_value(), index == 2);
    }
  }
}

TEST(Video, FramesCanBeReadInAnyOrder)
{
  const TemporaryFolder folder;
  std::vector<int> greys(40);
  std::ranges::generate(greys, [grey = 0]() mutable { return grey += 6; });
  WriteVideo(folder / "a.mp4", AV_CODEC_ID_MPEG4, greys, greys);
  const auto sweep = ReadSweep(folder / "a.mp4");
  ForSeeds(60,
           [&](std::mt19937 & random)
           {
             const std::size_t index = random() % greys.size();
             EXPECT_NEAR(sweep->pixels->ReadGrey(index)(20, 20), greys[index], 2.9);
           });
}

TEST(Video, RefusesAFileThatIsCutOff)
{
  const TemporaryFolder folder;
  WriteVideo(folder / "a.mp4", AV_CODEC_ID_MPEG4, { 20, 80 }, { 0, 1 });
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder.Write("b.mp4", folder.Read("a.mp4").substr(0, 100))); }),
              AllOf(HasSubstr("b.mp4"), HasSubstr("cut off")));
}
} // namespace sono
