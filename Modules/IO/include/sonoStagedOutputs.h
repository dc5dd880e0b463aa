#pragma once

#include "sonoFiles.h"

#include <functional>
#include <map>
#include <vector>

namespace sono
{
/** Makes a run's outputs appear whole or not at all. They are written in a hidden folder beside their destination and
 *  moved into place by Commit(); without that, nothing is left behind and nothing is replaced. */
class StagedOutputs
{
public:
  explicit StagedOutputs(bool replace)
    : m_Replace(replace)
  {
  }
  StagedOutputs(const StagedOutputs &) = delete;
  StagedOutputs & operator=(const StagedOutputs &) = delete;
  ~StagedOutputs();

  /** Names a file that no output may replace. */
  void ProtectInput(const Path & input);

  /** Checks the destination, and returns where to write instead. Whatever else is written beside that path, such as
   *  the data of a detached header, is moved along with it. */
  Path Stage(const Path & destination);

  /** The same for a folder, which is made if need be. One that holds anything counts as existing; replacing it replaces
   *  only those of its files and folders that are written anew. */
  Path StageFolder(const Path & destination);

  /** Throws as Stage() would. */
  void Check(const Path & destination) const { CheckDestination(destination, false); }

  void Commit();

private:
  void CheckDestination(const Path & destination, bool isFolder) const;
  Path StageFor(const Path & folder, const Path & destination);

  bool m_Replace;
  std::vector<Path> m_Inputs;
  std::vector<Path> m_Destinations;
  std::map<Path, Path> m_StageOfFolder;
};

/** The same for a single file. */
void WriteWhole(const Path & path, bool replace, const std::function<void(const Path &)> & write);
} // namespace sono
