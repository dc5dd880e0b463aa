#pragma once

#include "sonoError.h"
#include "sonoFiles.h"

#include <algorithm>
#include <cstdlib>

namespace sono
{
class TemporaryFolder
{
public:
  TemporaryFolder()
  {
    auto name = (std::filesystem::temp_directory_path() / "sonoweave-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr)
    {
      throw Error("{} cannot be made.", name);
    }
    m_Path = name;
  }
  TemporaryFolder(const TemporaryFolder &) = delete;
  TemporaryFolder & operator=(const TemporaryFolder &) = delete;
  ~TemporaryFolder()
  {
    std::error_code ignored;
    std::filesystem::remove_all(m_Path, ignored);
  }

  Path operator/(const Path & name) const { return m_Path / name; }

  Path Write(const Path & name, std::string_view bytes) const
  {
    WriteText(m_Path / name, bytes);
    return m_Path / name;
  }

  std::string Read(const Path & name) const { return InputFile(m_Path / name).ReadString(0, std::string::npos); }

  /** Hidden ones too, in order. */
  std::vector<std::string> Names() const
  {
    std::vector<std::string> names;
    for (const auto & entry : std::filesystem::directory_iterator(m_Path))
    {
      names.push_back(entry.path().filename().string());
    }
    std::ranges::sort(names);
    return names;
  }

private:
  Path m_Path;
};
} // namespace sono
