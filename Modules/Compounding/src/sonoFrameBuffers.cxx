#include "sonoFrameBuffers.h"

#include <sys/mman.h>

#include <algorithm>
#include <stdexcept>

namespace sono
{
FrameBuffers::FrameBuffers(std::size_t count, std::size_t bytesEach)
{
  constexpr std::size_t cacheLine = 64;
  constexpr std::size_t hugePage = std::size_t{ 2 } << 20;
  const std::size_t stride = (bytesEach + cacheLine - 1) / cacheLine * cacheLine;
  std::size_t room = count * stride + hugePage;
  m_Memory = std::make_unique_for_overwrite<std::byte[]>(room);
  void * start = m_Memory.get();
  std::align(hugePage, count * stride, start, room);
  madvise(start, count * stride, MADV_HUGEPAGE); // only a hint, so a refusal does no harm
  for (std::size_t index = 0; index < count; ++index)
  {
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
