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
  const bool oneOfSeveral = files.size() == 1 && IsStudy(files[0]) && files[0] != sweep.name;
  return WithoutPatient(oneOfSeveral ? *FindField(sweep.recording->fields, sweepNameField)
                                     : file.substr(0, file.find('.', 1)),
                        *sweep.recording);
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
