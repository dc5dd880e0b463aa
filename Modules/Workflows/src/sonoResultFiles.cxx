#include "sonoResultFiles.h"

#include "sonoFrameFolderWriter.h"
#include "sonoGatingFilter.h"
#include "sonoReframingFilters.h"
#include "sonoSweepFile.h"
#include "sonoSweepNames.h"
#include "sonoTable.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
std::vector<std::string> WriteAsStudy(std::span<const Sweep::Pointer> sweeps, const Path & path, StudyOptions options,
                                      const Progress & progress)
{
  std::vector<std::string> names;
  std::vector<std::pair<std::string, Sweep::Pointer>> named;
  for (const auto & sweep : sweeps)
  {
    options.command = WithoutPatient(options.command, *sweep->recording);
    const auto own = FindField(sweep->recording->fields, sweepNameField).value_or(SweepNameOf(*sweep));
    auto name = own;
    for (int copy = 2; std::ranges::count(names, name) > 0; ++copy)
    {
      name = fmt::format("{}-{}", own, copy);
    }
    named.emplace_back(names.emplace_back(name), sweep);
  }
  WriteStudy(named, path, options, progress);
  return names;
}
} // namespace

std::vector<std::string> WriteSweeps(std::span<const Sweep::Pointer> sweeps, SweepForm form, const Path & path,
                                     const StudyOptions & options, const Progress & progress)
{
  switch (form)
  {
    case SweepForm::Study:
      return WriteAsStudy(sweeps, path, options, progress);
    case SweepForm::Sequence:
      WriteSweep(*sweeps[0], path, { .compress = options.compress, .progress = progress });
      break;
    case SweepForm::Folder:
      WriteFrameFolder(*sweeps[0], path, progress);
  }
  return {};
}

void WritePosedStudy(const Sweep & posed, const Path & path, StudyOptions options)
{
  const auto sweep = Apply<CuttingFilter>(&posed, { .blank = true });
  sweep->EditRecording().storedToImage = Pose::Identity();
  AttachTracking(*sweep, { .table = PosesOf(*sweep, "") });
  options.command = WithoutPatient(options.command, *posed.recording);
  WriteStudy(std::vector{ std::pair(SweepNameOf(posed), sweep) }, path, options);
}

void WriteBeats(const std::vector<double> & beatsS, const Path & path)
{
  TableWriter table({ "time_s", "cycle_s", "regular" });
  for (const auto & [startS, lengthS, regular] : CyclesOf(beatsS))
  {
    table.Add(startS).Add(std::round(1e4 * lengthS) / 1e4).Add(regular ? 1.0 : 0.0);
  }
  table.Add(beatsS.back()).Add("").Add("");
  table.Write(path);
}
} // namespace sono
