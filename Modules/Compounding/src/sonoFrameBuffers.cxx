#include "sonoFrameBuffers.h"

#include "sonoBlock.h"
#include "sonoMemory.h"

#include <algorithm>
#include <stdexcept>

namespace sono
{
FrameBuffers::FrameBuffers(std::size_t count, std::size_t bytesEach)
{
  const std::size_t stride = (bytesEach + cacheLineBytes - 1) / cacheLineBytes * cacheLineBytes;
  std::size_t room = count * stride + hugePageBytes;
  m_Memory = std::make_unique_for_overwrite<std::byte[]>(room);
  void * start = m_Memory.get();
  std::align(hugePageBytes, count * stride, start, room);
  AskForHugePages(start, count * stride);
  for (std::size_t index = 0; index < count; ++index)
  {
    // The pointers own nothing. They only count who still uses a buffer.
    m_Buffers.emplace_back(static_cast<std::byte *>(start) + index * stride, [](std::byte *) {});
  }
}

std::shared_ptr<std::byte> FrameBuffers::Take()
{
  // The first that is free, so that the others stay unmapped.
  const auto free = std::ranges::find(m_Buffers, 1, [](const auto & buffer) { return buffer.use_count(); });
  if (free == m_Buffers.end())
  {
    throw std::logic_error("More frames are held than two batches have.");
  }
  return *free;
}
} // namespace sono
