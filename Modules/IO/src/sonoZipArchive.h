#pragma once

#include "sonoFiles.h"
#include "sonoZipPlugin.h"

#include <map>
#include <set>

namespace sono
{
/** Unpacks the wanted files of a zip archive into a temporary folder, which ends with it. A file that is still open
 *  then can be read on, so pixels need not be held in memory. */
class ZipArchive
{
public:
  explicit ZipArchive(Path path);
  ZipArchive(const ZipArchive &) = delete;
  ZipArchive & operator=(const ZipArchive &) = delete;
  ~ZipArchive();

  /** Of the files that have this extension, in order. */
  std::vector<Path> Names(std::string_view extension) const;

  /** Where that file now is. Throws if the archive lacks it. */
  Path Unpack(const Path & name);

  /** A message about unpacked files, with the archive's name in the place of the temporary folder. */
  std::string Reword(std::string message) const;

private:
  Path m_Path;
  Path m_Folder;
  std::map<Path, ZipEntry> m_Entries;
  std::set<Path> m_Unpacked; // whole and checked; one that failed may have left a file too
};
} // namespace sono
