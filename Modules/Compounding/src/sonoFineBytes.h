#pragma once

#include "sonoBlock.h"
#include "sonoKnownVoxels.h"
#include "sonoStoredVolume.h"

namespace sono
{
/** A grey level from 0 to 255, in steps of 1/256. It rounds to the byte that the float would have. */
class FineByte
{
public:
  FineByte() = default;
  explicit FineByte(float value)
    : m_Steps(static_cast<std::uint16_t>(static_cast<int>((value + 0.5F) * perLevel)))
  {
  }

  explicit operator float() const { return static_cast<float>(m_Steps) / perLevel - 0.5F; }
  std::byte Rounded() const { return static_cast<std::byte>(m_Steps / perLevel); }

private:
  static constexpr int perLevel = 256;

  std::uint16_t m_Steps; // from -0.5 on
};

/** A volume of 8-bit pixels that is exact enough to fill its holes from, in 40 % of the room of floats and a mask. */
class FineByteVolume
{
public:
  explicit FineByteVolume(const Grid & grid);

  FineByte * Values() { return m_Values.get(); }
  const KnownVoxels & Known() const { return m_Known; }

  /** A row of a block. Threads may store different ones at once. It returns how many of its voxels are known. */
  int StoreRow(const Index3 & start, const Estimates & row, int width);

  StoredVolume Rounded() const;

private:
  Grid m_Grid;
  std::unique_ptr<FineByte[]> m_Values;
  KnownVoxels m_Known;
};
} // namespace sono
