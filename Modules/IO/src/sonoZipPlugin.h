#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace sono
{
struct ZipEntry
{
  std::string name;
  std::uint64_t bytes = 0;
  std::uint64_t packedBytes = 0;
  std::uint64_t directoryOffset = 0;
  std::uint64_t number = 0;
};

/** What the plug-in that links minizip offers. */
struct ZipPlugin
{
  std::vector<ZipEntry> (*list)(const std::string & path);
  /** Gives exactly the entry's bytes, piece by piece, or throws. */
  void (*unpack)(const std::string & path, const ZipEntry & entry, const std::function<void(std::string_view)> & take);
};
} // namespace sono
