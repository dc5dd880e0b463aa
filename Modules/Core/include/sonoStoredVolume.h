#pragma once

#include "sonoPixelType.h"
#include "sonoVolume.h"

#include <memory>

namespace sono
{
/** A volume in the type that its file will have. In bytes it takes a quarter of the memory of a Volume. */
class StoredVolume
{
public:
  /** All zeros. */
  StoredVolume(const Grid & grid, PixelType type);

  const Grid & GetGrid() const { return m_Grid; }
  PixelType Type() const { return m_Type; }
  std::span<const std::byte> Bytes() const { return { m_Bytes.get(), m_Grid.Voxels() * BytesOf(m_Type) }; }
  std::span<std::byte> BytesToFill() { return { m_Bytes.get(), Bytes().size() }; }

  /** Threads may store different voxels at once. */
  void Store(std::size_t firstVoxel, std::span<const float> values)
  {
    StoreAs(m_Type, values, &m_Bytes[firstVoxel * BytesOf(m_Type)]);
  }

private:
  Grid m_Grid;
  PixelType m_Type;
  std::unique_ptr<std::byte[]> m_Bytes;
};
} // namespace sono
