#include "sonoDicomIndex.h"
#include "sonoDicomSweeps.h"
#include "sonoError.h"
#include "sonoFrameFiles.h"
#include "sonoJoinedFiles.h"
#include "sonoSweepFile.h"

namespace sono
{
namespace
{
struct ListedFrames
{
  std::vector<FrameFile> files;
  std::vector<std::string> warnings = {};
  Path index = {}; // the DICOMDIR that lists the files, if one does
};

ListedFrames FramesOfIndex(const Path & index)
{
  auto [files, warnings] = ReadIndexedImages(index);
  return { std::move(files), std::move(warnings), index };
}

ListedFrames FramesOfFolder(const Path & folder)
{
  std::vector<Path> paths;
  for (const auto & entry : std::filesystem::directory_iterator(folder))
  {
    // macOS leaves a hidden ._ file beside each one that it copies.
    if (!entry.path().filename().string().starts_with('.') && !entry.is_directory() && IsFrameFile(entry.path()))
    {
      paths.push_back(entry.path());
    }
  }
  std::ranges::sort(paths, NaturallyBefore, [](const Path & file) { return std::string_view(file.native()); });
  const auto pictures = std::stable_partition(paths.begin(), paths.end(), std::not_fn(IsFramePicture));
  ListedFrames listed;
  std::transform(paths.begin(), pictures, std::back_inserter(listed.files), ReadFrameFile);
  std::erase_if(listed.files, [](const FrameFile & file) { return !file.sweep; });
  if (const auto index = std::find_if(paths.begin(), pictures, IsDicomIndex); index != pictures && listed.files.empty())
  {
    listed = FramesOfIndex(*index);
  }
  if (listed.files.empty())
  {
    std::transform(pictures, paths.end(), std::back_inserter(listed.files), ReadFrameFile);
  }
  else if (pictures != paths.end())
  {
    listed.warnings.push_back(fmt::format("{} holds DICOM images, so its {} other pictures are passed over.",
                                          folder.string(), paths.end() - pictures));
  }
  if (listed.files.empty())
  {
    throw Error("The folder {} holds no DICOM image and no PNG, JPEG, BMP, TIFF or SGI picture.", folder.string());
  }
  return listed;
}

std::vector<std::vector<FrameFile>> PartByFrameSize(std::span<const FrameFile> files)
{
  std::map<std::pair<int, int>, std::vector<FrameFile>> bySize;
  for (const auto & file : files)
  {
    bySize[{ file.sweep->Format().columns, file.sweep->Format().rows }].push_back(file);
  }
  std::vector<std::vector<FrameFile>> parts;
  std::ranges::transform(bySize, std::back_inserter(parts), [](auto & entry) { return std::move(entry.second); });
  return parts;
}

Sweep::Pointer SweepOfListed(const ListedFrames & listed, std::vector<FrameFile> files, const std::string & name)
{
  const auto ordered = InOrderOfTaking(std::move(files), name);
  auto sweep = JoinFiles(name, ordered.files);
  std::ranges::copy(listed.warnings, std::back_inserter(sweep->warnings));
  std::ranges::copy(ordered.warnings, std::back_inserter(sweep->warnings));
  if (!listed.index.empty())
  {
    sweep->EditRecording().files.push_back(listed.index.string());
  }
  return sweep;
}

std::vector<Sweep::Pointer> SweepsOfListed(const ListedFrames & listed, const Path & path)
{
  std::vector<std::vector<FrameFile>> parts;
  for (auto & part : listed.files[0].isDicom ? PartIntoSweeps(listed.files) : std::vector(1, listed.files))
  {
    // A disc holds a whole examination, and one odd image must not keep the rest from being read.
    std::ranges::move(listed.index.empty() ? std::vector(1, part) : PartByFrameSize(part), std::back_inserter(parts));
  }
  const auto stem = (path.has_filename() ? path : path.parent_path()).string();
  std::vector<Sweep::Pointer> sweeps;
  for (auto & part : parts)
  {
    const auto name = parts.size() == 1 ? path.string() : fmt::format("{}:{}", stem, sweeps.size() + 1);
    sweeps.push_back(SweepOfListed(listed, std::move(part), name));
  }
  return sweeps;
}

std::vector<Sweep::Pointer> SweepsOfFolderOrIndex(const Path & path)
{
  std::error_code absent;
  if (std::filesystem::is_directory(path, absent))
  {
    return ReadFrameFolder(path);
  }
  return IsDicomIndex(path) && std::filesystem::exists(path, absent) ? SweepsOfListed(FramesOfIndex(path), path)
                                                                     : std::vector<Sweep::Pointer>();
}
} // namespace

std::vector<Sweep::Pointer> ReadFrameFolder(const Path & folder)
{
  return SweepsOfListed(FramesOfFolder(folder), folder);
}

std::vector<Sweep::Pointer> ReadListedSweeps(const Path & path)
{
  const auto text = path.string();
  const auto colon = text.rfind(':');
  if (std::error_code absent; colon == text.npos || std::filesystem::exists(path, absent))
  {
    return SweepsOfFolderOrIndex(path);
  }
  const auto sweeps = SweepsOfFolderOrIndex(text.substr(0, colon));
  std::vector<std::string> names;
  for (const auto & sweep : sweeps)
  {
    names.push_back(sweep->name);
    if (text.substr(colon + 1) == fmt::to_string(names.size()))
    {
      return { sweep };
    }
  }
  if (!sweeps.empty())
  {
    throw Error("{} has no sweep \"{}\". It has {}.", text.substr(0, colon), text.substr(colon + 1),
                fmt::join(names, ", "));
  }
  return {};
}

std::vector<Sweep::Pointer> ReadSweepsBySize(const Path & folder)
{
  const auto listed = FramesOfFolder(folder);
  std::vector<Sweep::Pointer> sweeps;
  for (auto & part : PartByFrameSize(listed.files))
  {
    sweeps.push_back(SweepOfListed(listed, std::move(part), folder.string()));
  }
  return sweeps;
}
} // namespace sono
