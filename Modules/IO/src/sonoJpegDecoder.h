#pragma once

#include "sonoFiles.h"
#include "sonoFrameSource.h"

#include <csetjmp>
#include <cstdio>

#include <jpeglib.h>

namespace sono
{
/** libjpeg's decoder for one file. Data for which libjpeg would make up pixels count as a fault. */
class JpegDecoder
{
public:
  explicit JpegDecoder(const Path & path);
  JpegDecoder(const JpegDecoder &) = delete;
  JpegDecoder & operator=(const JpegDecoder &) = delete;
  ~JpegDecoder() { jpeg_destroy_decompress(&m_Decoder); }

  /** Each is called once, in this order, and gives false after a fault. */
  bool ReadHeader();
  bool ReadPixels(std::span<unsigned char> pixels);

  FrameFormat Format() const;
  const std::string & Fault() const { return m_Fault; }

private:
  [[noreturn]] static void OnError(j_common_ptr common);
  static void OnMessage(j_common_ptr common, int level);
  bool SkippedOnlyPadding() const;

  std::string m_Bytes;
  std::string m_Fault;
  jpeg_decompress_struct m_Decoder{};
  jpeg_error_mgr m_Errors{};
  std::jmp_buf m_AfterFault{};
};
} // namespace sono
