#include "sonoSweepNames.h"
#include "sonoError.h"
#include "sonoStudyFile.h"

namespace sono
{
std::string SweepNameOf(const Sweep & sweep)
{
  const Path path = sweep.name;
  const auto file = (path.has_filename() ? path : path.parent_path()).filename().string();
  const auto & files = sweep.recording->files;
  const bool oneOfSeveral =
    files.size() == 1 && files[0] != sweep.name && (IsStudy(files[0]) || sweep.name.starts_with(files[0] + ":"));
  if (const auto own = FindField(sweep.recording->fields, sweepNameField); own && oneOfSeveral)
  {
    return WithoutPatient(*own, *sweep.recording);
  }
  // One of a folder's sweeps keeps its number, also where the folder's name has a dot.
  const auto colon = file.find_last_not_of("0123456789");
  const auto end = colon != file.npos && file[colon] == ':' ? colon : file.size();
  return WithoutPatient(file.substr(0, std::min(end, file.find('.', 1))), *sweep.recording) + file.substr(end);
}

PoseTable PosesOfAll(std::span<const Sweep::Pointer> sweeps)
{
  PoseTable table;
  for (const Sweep * sweep : sweeps)
  {
    const auto name = SweepNameOf(*sweep);
    if (std::ranges::any_of(table, [&](const PoseRow & row) { return EqualIgnoringCase(row.sweep, name); }))
    {
      throw Error("Two sweeps are named \"{}\", so a pose table cannot tell them apart. Rename one.", name);
    }
    std::ranges::copy(PosesOf(*sweep, name), std::back_inserter(table));
  }
  return table;
}

PoseTable RowsOfSweep(PoseTable table, const Sweep & sweep, const std::string & tableName)
{
  if (const auto names = SweepNamesOf(table); names.size() > 1)
  {
    const auto name = SweepNameOf(sweep);
    std::erase_if(table, [&](const PoseRow & row) { return !EqualIgnoringCase(row.sweep, name); });
    if (table.empty())
    {
      throw Error("{} has poses for the sweeps {}, and none for one named {}.", tableName, fmt::join(names, ", "),
                  name);
    }
  }
  return table;
}
} // namespace sono
