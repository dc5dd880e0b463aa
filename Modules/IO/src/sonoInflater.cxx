#include "sonoInflater.h"

#include "sonoError.h"

#include <algorithm>
#include <memory>

namespace sono
{
namespace
{
constexpr std::size_t inflaterInputBytes = std::size_t{ 1 } << 18; // read from the file at once
} // namespace

Inflater::Inflater(const InputFile & file, std::size_t offset, std::size_t bytes)
  : m_File(file)
  , m_Bytes(bytes)
  , m_Input(inflaterInputBytes)
{
  constexpr std::size_t shortestStreamBytes = 8; // of zlib: a header of 2, an empty block of 2, and a checksum of 4
  const std::size_t present = file.Size() - std::min(offset, file.Size());
  if (present < shortestStreamBytes || bytes / bestRatioOfDeflate > present)
  {
    throw Error("{} is cut off: its {} compressed bytes cannot hold {} bytes of pixels.", file.Name(), present, bytes);
  }
  const bool gzip = file.ReadString(offset, 2) == gzipMark;
  isal_inflate_init(&m_Place.state);
  m_Place.state.crc_flag = gzip ? ISAL_GZIP : ISAL_ZLIB;
  m_Place.fileOffset = offset;
  m_Saved.push_back(m_Place);

  // A gzip stream ends with its length. If that is not there, only reading it all can tell why.
  if (gzip)
  {
    std::uint32_t length = 0;
    file.Read(file.Size() - sizeof length, std::as_writable_bytes(std::span(&length, 1)));
    if (length != static_cast<std::uint32_t>(bytes))
    {
      Verify();
    }
  }
}

void Inflater::Read(std::size_t position, std::span<std::byte> output)
{
  const std::scoped_lock lock(m_Mutex);
  Seek(position);
  Produce(output);
}

void Inflater::Verify()
{
  const std::scoped_lock lock(m_Mutex);
  if (m_Verified)
  {
    return;
  }
  Seek(m_Bytes);
  for (std::array<std::byte, 4096> surplus{}; m_Place.state.block_state != ISAL_BLOCK_FINISH;)
  {
    Advance(surplus);
  }
  if (m_Place.position != m_Bytes)
  {
    throw Error("{} holds {} bytes of pixels, but its header describes {}.", m_File.Name(), m_Place.position, m_Bytes);
  }
  m_Verified = true;
}

void Inflater::Seek(std::size_t position)
{
  const auto & nearest = *std::prev(std::ranges::upper_bound(m_Saved, position, {}, &Place::position));
  if (position < m_Place.position || nearest.position > m_Place.position)
  {
    m_Place = nearest;
    m_Place.state.avail_in = 0;
  }
  std::vector<std::byte> passed(std::min(position - m_Place.position, m_Input.size()));
  while (m_Place.position < position)
  {
    Produce(std::span(passed).first(std::min(passed.size(), position - m_Place.position)));
  }
}

void Inflater::Produce(std::span<std::byte> output)
{
  // States are saved at even steps. Each holds deflate's window, so they are few.
  constexpr std::size_t mostSaved = 64;
  constexpr std::size_t leastStepBytes = std::size_t{ 1 } << 20;
  if (m_Place.position >= m_Saved.back().position + std::max(m_Bytes / mostSaved, leastStepBytes))
  {
    m_Saved.push_back(m_Place);
  }
  while (!output.empty())
  {
    output = output.subspan(Advance(output));
  }
}

std::size_t Inflater::Advance(std::span<std::byte> output)
{
  auto & state = m_Place.state;
  if (state.block_state == ISAL_BLOCK_FINISH)
  {
    if (m_File.ReadString(m_Place.fileOffset, 2) != gzipMark)
    {
      throw Error("{} is cut off: it holds {} of the {} bytes of pixels that its header describes.", m_File.Name(),
                  m_Place.position, m_Bytes);
    }
    isal_inflate_init(&state); // gzip streams may follow one another
    state.crc_flag = ISAL_GZIP;
  }
  if (state.avail_in == 0)
  {
    const auto input = std::span(m_Input).first(std::min(m_Input.size(), m_File.Size() - m_Place.fileOffset));
    m_File.Read(m_Place.fileOffset, input);
    state.next_in = reinterpret_cast<std::uint8_t *>(input.data());
    state.avail_in = input.size();
  }
  const std::size_t offered = state.avail_in;
  constexpr std::size_t mostAtOnce = std::size_t{ 1 } << 30; // ISA-L counts in 32 bits
  const std::size_t room = std::min(output.size(), mostAtOnce);
  state.next_out = reinterpret_cast<std::uint8_t *>(output.data());
  state.avail_out = room;

  if (const int status = isal_inflate(&state); status != ISAL_DECOMP_OK)
  {
    throw Error("{} is damaged: its compressed pixels {}. Copy it again from its source.", m_File.Name(),
                status == ISAL_INCORRECT_CHECKSUM ? "fail their checksum" : "cannot be decoded");
  }
  const std::size_t produced = room - state.avail_out;
  m_Place.fileOffset += offered - state.avail_in;
  m_Place.position += produced;
  if (produced == 0 && offered == state.avail_in && state.block_state != ISAL_BLOCK_FINISH)
  {
    throw Error("{} is cut off after {} of its {} bytes of pixels. Copy it again from its source.", m_File.Name(),
                m_Place.position, m_Bytes);
  }
  return produced;
}

std::string InflateStart(const InputFile & file, std::size_t count)
{
  constexpr std::size_t roomForGzipHeader = std::size_t{ 1 } << 17; // its extra field alone may take 64 KiB
  auto packed = file.ReadString(0, roomForGzipHeader + 2 * count);
  std::string start(count, '\0');
  const auto state = std::make_unique<inflate_state>();
  isal_inflate_init(state.get());
  state->crc_flag = ISAL_GZIP;
  state->next_in = reinterpret_cast<std::uint8_t *>(packed.data());
  state->avail_in = packed.size();
  state->next_out = reinterpret_cast<std::uint8_t *>(start.data());
  state->avail_out = count;
  isal_inflate(state.get());
  start.resize(count - state->avail_out);
  return start;
}
} // namespace sono
