#pragma once

#include "sonoError.h"

#include <algorithm>
#include <array>
#include <bit>
#include <string>
#include <utility>

namespace sono
{
/** Reads big-endian values, and throws instead of reading beyond the end. */
class WireReader
{
public:
  explicit WireReader(std::string_view bytes)
    : m_Rest(bytes)
  {
  }

  std::size_t Left() const { return m_Rest.size(); }

  std::string_view Take(std::size_t count)
  {
    if (count > m_Rest.size())
    {
      throw Error("the message is shorter than its sizes say");
    }
    return std::exchange(m_Rest, m_Rest.substr(count)).substr(0, count);
  }

  template <typename Value>
  Value Next()
  {
    std::array<char, sizeof(Value)> bytes{};
    std::ranges::reverse_copy(Take(sizeof(Value)), bytes.begin());
    return std::bit_cast<Value>(bytes);
  }

  /** Up to the first zero of a field of this width. */
  std::string Name(std::size_t width)
  {
    const auto field = Take(width);
    return std::string(field.substr(0, field.find('\0')));
  }

private:
  std::string_view m_Rest;
};

class WireWriter
{
public:
  template <typename Value>
  WireWriter & Put(Value value)
  {
    std::ranges::reverse_copy(std::bit_cast<std::array<char, sizeof(Value)>>(value), std::back_inserter(bytes));
    return *this;
  }

  WireWriter & Name(std::string_view name, std::size_t width)
  {
    bytes.append(name.substr(0, width)).append(width - std::min(width, name.size()), '\0');
    return *this;
  }

  std::string bytes;
};

static_assert(std::endian::native == std::endian::little);
} // namespace sono
