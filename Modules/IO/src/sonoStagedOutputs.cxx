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

void StagedOutputs::CheckDestination(const Path & destination) const
{
  std::error_code ignored;
  const auto status = fs::status(destination, ignored);
  if (!fs::exists(status))
  {
    return;
  }
  if (std::ranges::any_of(m_Inputs, [&](const Path & input) { return Holds(destination, input); }))
  {
    throw Error("{} is an input of this run. Choose another name for the output.", destination.string());
  }
  if (!fs::is_regular_file(status))
  {
    throw Error("{} exists and is not a regular file. Choose another name for the output.", destination.string());
  }
  if (!m_Replace)
  {
    throw Error("{} exists. Pass --force to replace it.", destination.string());
  }
}

Path StagedOutputs::Stage(const Path & destination)
{
  CheckDestination(destination);
  std::error_code problem;
  const Path folder = fs::canonical(fs::absolute(destination).parent_path(), problem);
  if (problem)
  {
    throw Error("{} cannot be written: its folder does not exist.", destination.string());
  }
  if (!m_StageOfFolder.contains(folder))
  {
    std::string stage = (folder / ".sonoweave-XXXXXX").string();
    if (mkdtemp(stage.data()) == nullptr)
    {
      const auto cause = std::generic_category().message(errno);
      throw Error("{} cannot be written: {}.", destination.string(), cause);
    }
    m_StageOfFolder[folder] = stage;
  }
  if (std::ranges::count(m_Destinations, folder / destination.filename()) > 0)
  {
    throw Error("{} is named for two outputs.", destination.string());
  }
  m_Destinations.push_back(folder / destination.filename());
  return m_StageOfFolder[folder] / destination.filename();
}

void StagedOutputs::Commit()
{
  std::vector<std::pair<Path, Path>> moves;
  for (const auto & [folder, stage] : m_StageOfFolder)
  {
    for (const auto & entry : fs::directory_iterator(stage))
    {
      moves.emplace_back(entry.path(), folder / entry.path().filename());
      CheckDestination(moves.back().second);
    }
  }
  // Named outputs go last, so that whoever sees a header finds its data.
  std::ranges::stable_partition(moves, [&](const auto & move)
                                { return std::ranges::count(m_Destinations, move.second) == 0; });
  for (const auto & [staged, destination] : moves)
  {
    MoveIntoPlace(staged, destination, m_Replace);
  }
}
} // namespace sono
