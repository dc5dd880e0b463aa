#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace sono
{
/** Lends out room for frames from one stretch of huge pages. Mapping small pages for a frame takes several times as
 *  long as reading it. It must outlive what it lends. */
class FrameBuffers
{
public:
  FrameBuffers(std::size_t count, std::size_t bytesEach);

  /** The buffer is free again when its last pointer is gone. */
  std::shared_ptr<std::byte> Take();

private:
  std::unique_ptr<std::byte[]> m_Memory;
  std::vector<std::shared_ptr<std::byte>> m_Buffers;
};
} // namespace sono
