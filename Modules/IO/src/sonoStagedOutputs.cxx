#include "sonoStagedOutputs.h"

#include "sonoError.h"

#include <fcntl.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

namespace sono
{
namespace
{
namespace fs = std::filesystem;

bool Holds(const Path & folderOrFile, const Path & file)
{
  std::error_code absent;
  for (Path place = fs::canonical(file, absent); place.has_relative_path(); place = place.parent_path())
  {
    if (fs::equivalent(place, folderOrFile, absent))
    {
      return true;
    }
  }
  return false;
}

void MoveIntoPlace(const Path & staged, const Path & destination, bool replace)
{
  if (replace && fs::is_directory(destination))
  {
    fs::rename(destination, staged.string() + ".replaced"); // on the stage, which is cleared away
  }
  // Another run may have made the destination since it was checked. Not every file system can guard against that.
  const bool moved =
    !replace && renameat2(AT_FDCWD, staged.c_str(), AT_FDCWD, destination.c_str(), RENAME_NOREPLACE) == 0;
  if (!moved && ((!replace && errno == EEXIST) || std::rename(staged.c_str(), destination.c_str()) != 0))
  {
    const auto cause = std::generic_category().message(errno);
    throw Error("{} cannot be written: {}.", destination.string(), cause);
  }
}
} // namespace

StagedOutputs::~StagedOutputs()
{
  for (const auto & [folder, stage] : m_StageOfFolder)
  {
    std::error_code ignored;
    fs::remove_all(stage, ignored);
  }
}

void StagedOutputs::ProtectInput(const Path & input)
{
  m_Inputs.push_back(input);
}

void StagedOutputs::CheckDestination(const Path & destination, bool isFolder) const
{
  std::error_code ignored;
  const auto status = fs::status(destination, ignored);
  if (!fs::exists(status))
  {
    return;
  }
  if (std::ranges::any_of(m_Inputs, [&](const Path & input) { return Holds(destination, input); }))
  {
    throw Error("{} is an input of this run, or holds one. Choose another name for the output.", destination.string());
  }
  if (isFolder ? !fs::is_directory(status) : !fs::is_regular_file(status))
  {
    throw Error("{} exists and is not a {}. Choose another name for the output.", destination.string(),
                isFolder ? "folder" : "regular file");
  }
  if (!m_Replace)
  {
    throw Error("{} exists. Pass `force` to replace it.", destination.string());
  }
}

Path StagedOutputs::StageFor(const Path & folder, const Path & destination)
{
  std::error_code problem;
  const Path place = fs::canonical(folder, problem);
  if (problem)
  {
    throw Error("{} cannot be written: its folder does not exist.", destination.string());
  }
  if (!m_StageOfFolder.contains(place))
  {
    std::string stage = (place / ".sonoweave-XXXXXX").string();
    if (mkdtemp(stage.data()) == nullptr)
    {
      const auto cause = std::generic_category().message(errno);
      throw Error("{} cannot be written: {}.", destination.string(), cause);
    }
    m_StageOfFolder[place] = stage;
  }
  return m_StageOfFolder[place];
}

Path StagedOutputs::Stage(const Path & destination)
{
  CheckDestination(destination, false);
  const Path stage = StageFor(fs::absolute(destination).parent_path(), destination);
  const Path named = stage.parent_path() / destination.filename();
  if (std::ranges::count(m_Destinations, named) > 0)
  {
    throw Error("{} is named for two outputs.", destination.string());
  }
  m_Destinations.push_back(named);
  return stage / destination.filename();
}

Path StagedOutputs::StageFolder(const Path & destination)
{
  if (!fs::is_directory(destination))
  {
    const Path named = destination.has_filename() ? destination : destination.parent_path();
    CheckDestination(named, true);
    Path staged = Stage(named);
    fs::create_directory(staged);
    return staged;
  }
  if (!m_Replace && !fs::is_empty(destination))
  {
    throw Error("{} exists and is not empty. Pass `force` to write into it.", destination.string());
  }
  return StageFor(destination, destination);
}

void StagedOutputs::Commit()
{
  std::vector<std::pair<Path, Path>> moves;
  for (const auto & [folder, stage] : m_StageOfFolder)
  {
    for (const auto & entry : fs::directory_iterator(stage))
    {
      moves.emplace_back(entry.path(), folder / entry.path().filename());
      CheckDestination(moves.back().second, entry.is_directory());
    }
  }
  // Named outputs go last, so that whoever sees a header finds its data.
  std::stable_partition(moves.begin(), moves.end(),
                        [&](const auto & move) { return std::ranges::count(m_Destinations, move.second) == 0; });
  for (const auto & [staged, destination] : moves)
  {
    MoveIntoPlace(staged, destination, m_Replace);
  }
}

void WriteWhole(const Path & path, bool replace, const std::function<void(const Path &)> & write)
{
  StagedOutputs outputs(replace);
  write(outputs.Stage(path));
  outputs.Commit();
}
} // namespace sono
