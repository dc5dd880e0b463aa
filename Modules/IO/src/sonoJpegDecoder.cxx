#include "sonoJpegDecoder.h"

#include "sonoLimits.h"

#include <jerror.h>

namespace sono
{
JpegDecoder::JpegDecoder(const Path & path)
  : m_Bytes(InputFile(path).ReadString(0, limits::textFileBytes))
{
  m_Decoder.err = jpeg_std_error(&m_Errors);
  m_Decoder.client_data = this;
  m_Errors.error_exit = OnError;
  m_Errors.emit_message = OnMessage;
}

void JpegDecoder::OnError(j_common_ptr common)
{
  auto & self = *static_cast<JpegDecoder *>(common->client_data);
  std::array<char, JMSG_LENGTH_MAX> message{};
  self.m_Errors.format_message(common, message.data());
  self.m_Fault = message.data();
  std::longjmp(self.m_AfterFault, 1);
}

/** Cameras and frame grabbers put a few bytes, or zeros, before a marker. Anything else is coded data that is left over
 *  because the decoder lost its step. */
bool JpegDecoder::SkippedOnlyPadding() const
{
  constexpr std::size_t mostPaddingBytes = 8; // up to the end of a word
  const auto skipped = static_cast<std::size_t>(m_Errors.msg_parm.i[0]);
  const auto read = std::string_view(m_Bytes).substr(0, m_Bytes.size() - m_Decoder.src->bytes_in_buffer);
  const auto zeros = read.size() - (read.find_last_not_of('\0') + 1);
  return m_Decoder.input_scan_number == 0 || skipped <= zeros + mostPaddingBytes;
}

void JpegDecoder::OnMessage(j_common_ptr common, int level)
{
  const auto & self = *static_cast<JpegDecoder *>(common->client_data);
  const int code = self.m_Errors.msg_code;
  const bool isWarning = level < 0;
  const bool isOfLabels = code == JWRN_JFIF_MAJOR || code == JWRN_ADOBE_XFORM || code == JWRN_NOT_SEQUENTIAL;
  if (isWarning && !isOfLabels && !(code == JWRN_EXTRANEOUS_DATA && self.SkippedOnlyPadding()))
  {
    OnError(common);
  }
}

bool JpegDecoder::ReadHeader()
{
  if (setjmp(m_AfterFault) != 0)
  {
    return false;
  }
  jpeg_create_decompress(&m_Decoder);
  jpeg_mem_src(&m_Decoder, reinterpret_cast<const unsigned char *>(m_Bytes.data()), m_Bytes.size());
  jpeg_read_header(&m_Decoder, TRUE);
  if (m_Decoder.out_color_space != JCS_GRAYSCALE && m_Decoder.out_color_space != JCS_RGB)
  {
    m_Fault = "its colours are neither grey nor RGB.";
  }
  return m_Fault.empty();
}

FrameFormat JpegDecoder::Format() const
{
  return { static_cast<int>(m_Decoder.image_width), static_cast<int>(m_Decoder.image_height),
           m_Decoder.num_components };
}

bool JpegDecoder::ReadPixels(std::span<unsigned char> pixels)
{
  if (pixels.size() != Format().Bytes())
  {
    m_Fault = "it changed while it was in use.";
    return false;
  }
  if (setjmp(m_AfterFault) != 0)
  {
    return false;
  }
  jpeg_start_decompress(&m_Decoder);
  while (m_Decoder.output_scanline < m_Decoder.output_height)
  {
    JSAMPROW row = &pixels[pixels.size() / m_Decoder.output_height * m_Decoder.output_scanline];
    jpeg_read_scanlines(&m_Decoder, &row, 1);
  }
  jpeg_finish_decompress(&m_Decoder);
  return true;
}
} // namespace sono
