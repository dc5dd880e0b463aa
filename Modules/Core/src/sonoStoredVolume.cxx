#include "sonoStoredVolume.h"

namespace sono
{
StoredVolume::StoredVolume(const Grid & grid, PixelType type)
  : m_Grid(grid)
  , m_Type(type)
  , m_Bytes(std::make_unique_for_overwrite<std::byte[]>(grid.Voxels() * BytesOf(type)))
{
  ZeroFreshMemory(m_Bytes.get(), Bytes().size());
}
} // namespace sono
