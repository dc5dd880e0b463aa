#pragma once

#include "sonoGeometry.h"

#include <cstdint>

namespace sono
{
/** Mixes the bits of a number thoroughly (the finaliser of SplitMix64). */
constexpr std::uint64_t Hash(std::uint64_t bits)
{
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
  return bits ^ bits >> 31;
}

constexpr std::uint64_t Hash(std::uint64_t seed, std::int64_t x, std::int64_t y, std::int64_t z)
{
  return Hash(seed + x * 0x9E3779B97F4A7C15 + y * 0xC2B2AE3D27D4EB4F + z * 0x165667B19E3779F9U);
}

/** Random numbers that are the same with every standard library, whose distributions are not. */
class Random
{
public:
  /** Each stream of a seed is independent of the others. */
  explicit Random(std::uint64_t seed, std::uint64_t stream = 0)
    : m_State(Hash(Hash(seed) + Hash(stream + 1)))
  {
  }

  std::uint64_t Bits() { return Hash(m_State += 0x9E3779B97F4A7C15); }
  double Uniform(double low = 0, double high = 1)
  {
    return low + (high - low) * static_cast<double>(Bits() >> 11) * 0x1p-53;
  }

  double Normal()
  {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(Radians(Uniform(0, 360)));
  }

  Vector3 NormalVector() { return Vector3(std::array{ Normal(), Normal(), Normal() }.data()); }
  Vector3 UniformVector(double low, double high)
  {
    return Vector3(std::array{ Uniform(low, high), Uniform(low, high), Uniform(low, high) }.data());
  }

private:
  std::uint64_t m_State;
};
} // namespace sono
