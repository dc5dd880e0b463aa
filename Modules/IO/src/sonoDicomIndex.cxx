#include "sonoDicomIndex.h"

#include "sonoError.h"
#include "sonoFrameFiles.h"
#include "sonoText.h"

#include <set>

namespace sono
{
namespace
{
/** A DICOMDIR has names in capitals, and Linux shows those of a disc in small letters. */
class IndexedPaths
{
public:
  Path Find(Path folder, std::string_view listed)
  {
    for (const auto part : SplitWords(listed, "\\/"))
    {
      if (Trim(part) == "..")
      {
        throw Error("\"{}\" lies outside the folder of the DICOMDIR.", Excerpt(listed));
      }
      folder = Entry(folder, Trim(part));
    }
    return folder;
  }

private:
  Path Entry(const Path & folder, std::string_view name)
  {
    std::error_code absent;
    if (std::filesystem::exists(folder / name, absent))
    {
      return folder / name;
    }
    const auto [known, isNew] = m_Entries.try_emplace(folder);
    if (isNew)
    {
      for (const auto & entry : std::filesystem::directory_iterator(folder.empty() ? Path(".") : folder, absent))
      {
        known->second.emplace(ToLower(entry.path().filename().string()), entry.path().filename());
      }
    }
    const auto found = known->second.find(ToLower(name));
    return folder / (found == known->second.end() ? Path(name) : found->second);
  }

  std::map<Path, std::map<std::string, Path>> m_Entries;
};
} // namespace

bool IsDicomIndex(const Path & path)
{
  return EqualIgnoringCase(path.stem().string(), "DICOMDIR");
}

FilesOfSweep ReadIndexedImages(const Path & index)
{
  const auto listed = ReadFrameFile(index).listedFiles;
  FilesOfSweep images;
  IndexedPaths paths;
  std::vector<std::string> faults;
  for (const auto & name : std::set(listed.begin(), listed.end()))
  {
    try
    {
      const Path path = paths.Find(index.parent_path(), name);
      const InputFile readable(path);
      if (auto file = ReadFrameFile(path); file.sweep && file.isDicom)
      {
        images.files.push_back(std::move(file));
      }
    }
    catch (const Error & fault)
    {
      faults.emplace_back(fault.what());
    }
  }
  if (!faults.empty())
  {
    images.warnings.push_back(fmt::format("{} lists {} files, of which {} are missing or cannot be read. The first: {}",
                                          index.string(), listed.size(), faults.size(), faults[0]));
  }
  if (images.files.empty())
  {
    throw Error("{}", faults.empty() ? index.string() + " lists no image." : images.warnings[0]);
  }
  return images;
}
} // namespace sono
