#include "sonoCommand.h"
#include "sonoInputFlags.h"
#include "sonoResultFiles.h"
#include "sonoSweepFile.h"
#include "sonoVersion.h"

namespace sono
{
namespace
{
SweepForm FormOf(const Path & path)
{
  if (IsStudy(path) || IsPlusSequence(path))
  {
    return IsStudy(path) ? SweepForm::Study : SweepForm::Sequence;
  }
  if (path.has_extension())
  {
    throw OptionError("{}: a sweep is written as a study (.h5), as a PLUS sequence (.mha, .mhd, .nrrd, .nhdr), or as "
                      "pictures in a folder whose name has no dot or ends in /.",
                      path.string());
  }
  return SweepForm::Folder;
}

std::any RunConvert(Run & run)
{
  const auto & arguments = run.arguments;
  const auto sweeps = SweepOperands(arguments);
  const auto name = arguments.Text("output").value_or("");
  const ConvertOptions options{ .input = ReadInputFlags(arguments),
                                .form = name.empty() ? SweepForm::Study : FormOf(name),
                                .output = name,
                                .ecg = arguments.Given<FileOr<Ecg>>("ecg"),
                                .keepPatient = arguments.Has("keep-patient") };
  const bool isFolder = options.form == SweepForm::Folder;
  const auto output = isFolder ? run.MainFolder("output") : run.MainOutput("output", [](const Path &) {});
  if (isFolder && std::filesystem::exists(name) && !std::filesystem::is_empty(name))
  {
    throw Error("{} is not empty, and what it holds would mix with the new frames. Name another folder.", name);
  }

  auto converted = Convert(sweeps, options, run.context);

  if (output)
  {
    const StudyOptions study{ version, run.commandLine, !arguments.Has("no-compress") };
    for (const auto & stored :
         WriteSweeps(converted.sweeps, options.form, *output, study, run.ProgressBar("Converting")))
    {
      run.figures["sweeps"].push_back(stored);
    }
  }
  run.Wrote("output", converted.figures["frames"].dump() + " frames");
  run.Take(converted);
  return converted;
}
} // namespace

Command ConvertCommand()
{
  const FlagGroup output{
    "Output",
    { { "output",
        "OUT",
        "A study (.h5), a PLUS sequence (.mha, .mhd, .nrrd, .nhdr), or a folder for pictures and tables.",
        { "o" } },
      { "ecg", "RECORDING", "Store this ECG with the sweep." },
      { "keep-patient", "", "Keep a DICOM file's patient name and ID, and the screen around the image." },
      NoCompressFlag() }
  };
  FlagGroup clipping = ClippingFlags();
  std::erase_if(clipping.flags, [](const Flag & flag)
                { return flag.name == "importance" || flag.name == "fan-contact" || flag.name == "keep-repeats"; });
  return { .name = "convert",
           .summary = "Writes sweeps in another format.",
           .operands = "SWEEP... -o OUT",
           .description =
             "Every frame, time, transform, status and other field is kept, as far as the target can hold it. Poses "
             "and a calibration from the flags go into it too. Images are written in the orientation MF.",
           .flags = { output, PosingFlags(), LogFlags(), MotorFlags(), TimeFlags(), clipping, FilterFlags() },
           .example = "loop.dcm --poses tracker.csv --config probe.xml -o study.h5",
           .run = RunConvert };
}
} // namespace sono
