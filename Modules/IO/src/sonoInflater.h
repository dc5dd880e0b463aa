#pragma once

#include "sonoFiles.h"

#include <isa-l/igzip_lib.h>

#include <deque>
#include <mutex>
#include <vector>

namespace sono
{
/** The first two bytes of a gzip stream (RFC 1952). */
constexpr std::string_view gzipMark = "\x1F\x8B";

/** Deflate codes at best 258 bytes in 2 bits (RFC 1951). */
constexpr std::size_t bestRatioOfDeflate = 1032;

/** Reads any part of a zlib or gzip stream in a file, in bounded memory. Going forward costs nothing extra; going back
 *  resumes from the nearest of a few saved states. */
class Inflater
{
public:
  /** The stream starts at `offset`, and must give `bytes`. Throws at once if it is plainly too short for that. */
  Inflater(const InputFile & file, std::size_t offset, std::size_t bytes);

  void Read(std::size_t position, std::span<std::byte> output);

  /** Goes on to the end of the stream, where its checksum is, unless that was done before. */
  void Verify();

private:
  struct Place
  {
    inflate_state state;
    std::size_t fileOffset; // of the first byte that the state has not taken
    std::size_t position;
  };

  void Seek(std::size_t position);
  void Produce(std::span<std::byte> output);

  /** Inflates some more, and returns how much. */
  std::size_t Advance(std::span<std::byte> output);

  const InputFile & m_File;
  std::size_t m_Bytes;
  std::mutex m_Mutex;
  std::deque<Place> m_Saved;
  Place m_Place = {};
  std::vector<std::byte> m_Input;
  bool m_Verified = false;
};

/** The first bytes of a gzip file; fewer if it ends or is damaged before. */
std::string InflateStart(const InputFile & file, std::size_t count);
} // namespace sono
