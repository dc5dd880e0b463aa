#include "sonoJpeg2000.h"

#include <openjpeg.h>

namespace sono
{
namespace
{
struct CodedBytes
{
  std::span<const std::uint8_t> all;
  std::size_t position = 0;
};

auto StreamOver(CodedBytes & bytes)
{
  std::unique_ptr<opj_stream_t, decltype(&opj_stream_destroy)> stream(opj_stream_default_create(OPJ_TRUE),
                                                                      opj_stream_destroy);
  opj_stream_set_user_data(stream.get(), &bytes, nullptr);
  opj_stream_set_user_data_length(stream.get(), bytes.all.size());
  opj_stream_set_read_function(
    stream.get(),
    [](void * buffer, OPJ_SIZE_T wanted, void * data)
    {
      auto & [all, position] = *static_cast<CodedBytes *>(data);
      const std::size_t count = position < all.size() ? std::min(wanted, all.size() - position) : 0;
      std::copy_n(all.data() + std::min(position, all.size()), count, static_cast<std::uint8_t *>(buffer));
      position += count;
      return count > 0 ? count : static_cast<OPJ_SIZE_T>(-1);
    });
  opj_stream_set_skip_function(stream.get(),
                               [](OPJ_OFF_T count, void * data)
                               {
                                 static_cast<CodedBytes *>(data)->position += count;
                                 return count;
                               });
  opj_stream_set_seek_function(stream.get(),
                               [](OPJ_OFF_T position, void * data) -> OPJ_BOOL
                               {
                                 static_cast<CodedBytes *>(data)->position = position;
                                 return OPJ_TRUE;
                               });
  return stream;
}
} // namespace

bool StartsJpeg2000(std::span<const std::uint8_t> bytes)
{
  const std::string_view start(reinterpret_cast<const char *>(bytes.data()), bytes.size());
  return start.starts_with("\xFF\x4F\xFF\x51") || start.starts_with(std::string_view("\0\0\0\x0CjP", 6));
}

std::string DecodeJpeg2000(std::span<const std::uint8_t> coded, const FrameFormat & format, std::span<std::byte> pixels)
{
  CodedBytes bytes{ coded };
  const auto stream = StreamOver(bytes);
  const std::unique_ptr<opj_codec_t, decltype(&opj_destroy_codec)> codec(
    opj_create_decompress(!coded.empty() && coded[0] == 0 ? OPJ_CODEC_JP2 : OPJ_CODEC_J2K), opj_destroy_codec);
  opj_dparameters_t parameters;
  opj_set_default_decoder_parameters(&parameters);
  opj_image_t * header = nullptr;
  const bool started =
    opj_setup_decoder(codec.get(), &parameters) && opj_read_header(stream.get(), codec.get(), &header);
  const std::unique_ptr<opj_image_t, decltype(&opj_image_destroy)> image(header, opj_image_destroy);
  const auto fits = [&]
  {
    return static_cast<int>(image->numcomps) == format.channels &&
           std::ranges::all_of(
             std::span(image->comps, image->numcomps), [&](const auto & channel)
             { return static_cast<int>(channel.w) == format.columns && static_cast<int>(channel.h) == format.rows; });
  };
  if (!started || !fits() || !opj_decode(codec.get(), stream.get(), image.get()) || !fits())
  {
    return "its JPEG 2000 data are damaged, or not of the size that the header gives";
  }
  VisitPixelType(format.type,
                 [&]<typename Stored>(Stored)
                 {
                   auto * output = reinterpret_cast<Stored *>(pixels.data());
                   for (std::size_t pixel = 0; pixel < format.Pixels(); ++pixel)
                   {
                     for (int channel = 0; channel < format.channels; ++channel)
                     {
                       *output++ = static_cast<Stored>(image->comps[channel].data[pixel]);
                     }
                   }
                 });
  return "";
}
} // namespace sono
