#include "sonoZipArchive.h"

#include "sonoInflater.h"
#include "sonoMemory.h"
#include "sonoPlugins.h"

#include <algorithm>
#include <cstdlib>

namespace sono
{
namespace
{
constexpr double mostUnpackedBytes = 64.0 * (1 << 30); // far above a scene that Slicer can hold in memory

/** In an honest archive no two files share their packed bytes. */
void RequireHonestSizes(const InputFile & file, std::span<const ZipEntry> entries)
{
  double packedBytes = 0;
  double bytes = 0;
  for (const auto & entry : entries)
  {
    packedBytes += static_cast<double>(entry.packedBytes);
    bytes += static_cast<double>(entry.bytes);
  }
  if (packedBytes > static_cast<double>(file.Size()) || bytes > bestRatioOfDeflate * packedBytes)
  {
    throw Error("{} is damaged: its {} cannot hold the {} that it claims.", file.Name(),
                DescribeBytes(static_cast<double>(file.Size())), DescribeBytes(bytes));
  }
  if (bytes > mostUnpackedBytes)
  {
    throw Error("{} unpacks to {}, and the limit is {}.", file.Name(), DescribeBytes(bytes),
                DescribeBytes(mostUnpackedBytes));
  }
}
} // namespace

ZipArchive::ZipArchive(Path path)
  : m_Path(std::move(path))
{
  const InputFile file(m_Path);
  const auto entries = LoadPlugin<ZipPlugin>("Zip").list(m_Path);
  RequireHonestSizes(file, entries);
  for (const auto & entry : entries)
  {
    auto text = entry.name;
    std::ranges::replace(text, '\\', '/');
    // Nothing is written outside the folder. macOS adds a hidden twin of each file.
    const auto name = Path(text).relative_path().lexically_normal();
    if (name.has_filename() && *name.begin() != ".." && !name.filename().string().starts_with("._"))
    {
      m_Entries.emplace(name, entry);
    }
  }
  std::error_code fault;
  auto folder = (std::filesystem::temp_directory_path(fault) / "sonoweave-XXXXXX").string();
  if (fault || mkdtemp(folder.data()) == nullptr)
  {
    throw Error("{} cannot be unpacked: no temporary folder can be made. Name a place for it in TMPDIR.", file.Name());
  }
  m_Folder = folder;
}

ZipArchive::~ZipArchive()
{
  std::error_code ignored;
  std::filesystem::remove_all(m_Folder, ignored);
}

std::vector<Path> ZipArchive::Names(std::string_view extension) const
{
  std::vector<Path> names;
  for (const auto & [name, entry] : m_Entries)
  {
    if (ExtensionOf(name) == extension)
    {
      names.push_back(name);
    }
  }
  return names;
}

Path ZipArchive::Unpack(const Path & name)
{
  const auto found = m_Entries.find(name.lexically_normal());
  if (found == m_Entries.end())
  {
    throw Error("{} lacks the file {}.", m_Path.string(), name.string());
  }
  auto path = m_Folder / found->first;
  if (m_Unpacked.contains(path))
  {
    return path;
  }
  std::error_code ignored;
  // Half of the room stays for the outputs, and for others.
  if (const auto room = std::filesystem::space(m_Folder, ignored).available; found->second.bytes > room / 2)
  {
    throw Error("{}: {} unpacks to {}, which is more than half of the room in {}. Name another place in TMPDIR.",
                m_Path.string(), name.string(), DescribeBytes(static_cast<double>(found->second.bytes)),
                m_Folder.parent_path().string());
  }
  std::filesystem::create_directories(path.parent_path(), ignored);
  OutputFile file(path);
  LoadPlugin<ZipPlugin>("Zip").unpack(m_Path, found->second, [&](std::string_view piece) { file.Append(piece); });
  file.Close();
  m_Unpacked.insert(path);
  return path;
}

std::string ZipArchive::Reword(std::string message) const
{
  const auto folder = m_Folder.string() + "/";
  for (auto at = message.find(folder); at != message.npos; at = message.find(folder, at))
  {
    message.replace(at, folder.size(), m_Path.string() + ":");
  }
  return message;
}
} // namespace sono
