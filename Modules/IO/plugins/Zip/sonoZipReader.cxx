#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoZipPlugin.h"

#include <unzip.h>

#include <array>
#include <memory>

namespace sono
{
namespace
{
using OpenZip = std::unique_ptr<void, int (*)(unzFile)>;

OpenZip OpenZipFile(const std::string & path)
{
  OpenZip zip(unzOpen64(path.c_str()), unzClose);
  if (!zip)
  {
    throw Error("{} is cut off, or not the zip archive that its name promises.", path);
  }
  return zip;
}

std::vector<ZipEntry> ListZip(const std::string & path)
{
  const auto zip = OpenZipFile(path);
  unz_global_info64 contents{};
  if (unzGetGlobalInfo64(zip.get(), &contents) != UNZ_OK || contents.number_entry > limits::frames)
  {
    throw Error("{} is damaged, or holds more than {} files.", path, limits::frames);
  }
  std::vector<ZipEntry> entries;
  for (std::uint64_t number = 0; number < contents.number_entry; ++number)
  {
    unz_file_info64 info{};
    unz64_file_pos place{};
    constexpr std::size_t nameBytes = 1024; // a longer name is cut
    std::array<char, nameBytes> entryName{};
    int status = number == 0 ? unzGoToFirstFile(zip.get()) : unzGoToNextFile(zip.get());
    if (status == UNZ_OK)
    {
      status = unzGetCurrentFileInfo64(zip.get(), &info, entryName.data(), nameBytes - 1, nullptr, 0, nullptr, 0);
    }
    if (status != UNZ_OK || unzGetFilePos64(zip.get(), &place) != UNZ_OK)
    {
      throw Error("{} is damaged: its list of files cannot be read.", path);
    }
    constexpr unsigned encryptedFlag = 1, storedMethod = 0; // PKWARE's APPNOTE, 4.4.4 and 4.4.5
    const bool encrypted = (info.flag & encryptedFlag) != 0;
    if (encrypted || (info.compression_method != storedMethod && info.compression_method != Z_DEFLATED))
    {
      throw Error("{} is {}. Pack it again as a plain zip archive.", path,
                  encrypted ? "locked with a password" : "compressed by another method than deflate");
    }
    entries.push_back({ entryName.data(), info.uncompressed_size, info.compressed_size, place.pos_in_zip_directory,
                        place.num_of_file });
  }
  return entries;
}

void UnpackZip(const std::string & path, const ZipEntry & entry, const std::function<void(std::string_view)> & take)
{
  const auto zip = OpenZipFile(path);
  const unz64_file_pos place{ entry.directoryOffset, entry.number };
  const bool opened = unzGoToFilePos64(zip.get(), &place) == UNZ_OK && unzOpenCurrentFile(zip.get()) == UNZ_OK;
  constexpr std::size_t pieceBytes = std::size_t{ 1 } << 16;
  std::vector<char> piece(pieceBytes);
  std::uint64_t bytes = 0;
  while (opened && bytes < entry.bytes)
  {
    const int count = unzReadCurrentFile(zip.get(), piece.data(), piece.size());
    if (count <= 0)
    {
      break;
    }
    take({ piece.data(), static_cast<std::size_t>(count) });
    bytes += count;
  }
  if (!opened || bytes != entry.bytes || unzCloseCurrentFile(zip.get()) != UNZ_OK)
  {
    throw Error("{} is damaged: {} cannot be unpacked, or fails its checksum. Copy it again from its source.", path,
                entry.name);
  }
}
} // namespace
} // namespace sono

extern "C" const sono::ZipPlugin sonoZipPlugin{ sono::ListZip, sono::UnpackZip };
