#include "sonoCommand.h"
#include "sonoFrameFolderWriter.h"
#include "sonoGatingFlags.h"
#include "sonoSharedFlags.h"
#include "sonoStudyFile.h"
#include "sonoSweepFile.h"
#include "sonoSweepInput.h"
#include "sonoVersion.h"

namespace sono
{
namespace
{
enum class Target
{
  Study,
  Sequence,
  Folder
};

Target TargetOf(const Path & path)
{
  if (IsStudy(path) || IsPlusSequence(path))
  {
    return IsStudy(path) ? Target::Study : Target::Sequence;
  }
  if (path.has_extension())
  {
    throw UsageError("{}: a sweep is written as a study (.h5), as a PLUS sequence (.mha, .mhd, .nrrd, .nhdr), or as "
                     "pictures in a folder whose name has no dot or ends in /.",
                     path.string());
  }
  return Target::Folder;
}

Sweep::Pointer PreparedForStoring(Run & run, const SweepInput & input, Sweep::Pointer sweep, Target target)
{
  const auto & arguments = run.arguments;
  const Preprocessor & preprocessor = input.Preprocessing();
  if (target == Target::Folder && sweep->Format().Pixels() > 0 && input.CanPose(*sweep))
  {
    sweep = input.Pose(sweep);
  }
  else
  {
    AttachTracking(*sweep, input.PosingFor(*sweep));
  }
  if (const auto path = arguments.Text("ecg"))
  {
    sweep->EditRecording().ecg = ReadEcgInput(run, *path);
  }

  // A frame without a pose is stored like any other, so only the selection decides.
  const auto faults = sweep->frames;
  std::ranges::for_each(sweep->frames, [](Frame & frame) { frame.status = FrameStatus::Usable; });
  sweep = preprocessor.Select(sweep, true);
  run.Account(*sweep);
  for (std::size_t index = 0; index < faults.size(); ++index)
  {
    sweep->frames[index] = sweep->frames[index].IsUsable() ? faults[index] : sweep->frames[index];
  }

  sweep = preprocessor.ForHandingOn(sweep, arguments.Has("crop") || arguments.Has("find-image"));
  if (arguments.Has("keep-patient"))
  {
    Recording & recording = sweep->EditRecording();
    std::ranges::copy(std::exchange(recording.patient, {}), std::back_inserter(recording.fields));
  }
  return sweep;
}

/** Those that convert wrote beside a folder's pictures count only when a flag names them. */
void WarnOfUnusedTables(Run & run, const Path & folder)
{
  std::vector<std::string> unused;
  for (const auto & [flag, file] : { std::pair("poses", "poses.csv"), { "times", "times.csv" }, { "ecg", "ecg.csv" } })
  {
    if (std::error_code absent; !run.arguments.Has(flag) && std::filesystem::exists(folder / file, absent))
    {
      unused.push_back(fmt::format("--{} {}", flag, (folder / file).string()));
    }
  }
  if (!unused.empty())
  {
    run.Warn(fmt::format("Only the pictures of {} are read. For its tables, pass {}.", folder.string(),
                         fmt::join(unused, " ")));
  }
}

void WarnOfLosses(Run & run, const Sweep & sweep, Target target)
{
  const Recording & recording = *sweep.recording;
  const bool masked =
    sweep.mask.weights || sweep.mask.bounds != Rectangle{ 0, 0, sweep.Format().columns, sweep.Format().rows };
  const bool hasFrameFields =
    std::ranges::any_of(recording.frameFields, [](const Fields & fields)
                        { return std::ssize(fields) > (FindField(fields, fileNameField) ? 1 : 0); });
  const bool hasInvalid = std::ranges::count(sweep.frames, FrameStatus::NoImage, &Frame::status) > 0;
  std::vector<std::string_view> lost;
  for (const auto & [what, isLost] :
       { std::pair("the image area", masked && target != Target::Study),
         { "the ECG", !recording.ecg.Empty() && target == Target::Sequence },
         { "the tracker's samples between the frames", !recording.rawTracks.empty() && target == Target::Sequence },
         { "the pixel size", recording.pixelSizeMm && sweep.PosedFrames().empty() && target == Target::Folder },
         { "the fields of the header", !recording.fields.empty() && target == Target::Folder },
         { "the fields of the frames", hasFrameFields && target == Target::Folder },
         { "the marks on invalid images", hasInvalid && target == Target::Folder } })
  {
    if (isLost)
    {
      lost.emplace_back(what);
    }
  }
  if (!lost.empty())
  {
    run.Warn(fmt::format("{} has no place for {}. A study (.h5) has.", run.arguments.Require("output"),
                         fmt::join(lost, ", ")));
  }
}

void WriteAsStudy(Run & run, std::span<const Sweep::Pointer> sweeps, const Path & output)
{
  StudyOptions options{ std::string(version), run.commandLine, !run.arguments.Has("no-compress") };
  std::vector<std::pair<std::string, Sweep::Pointer>> named;
  for (const auto & sweep : sweeps)
  {
    options.command = WithoutPatient(options.command, *sweep->recording);
    const auto own = FindField(sweep->recording->fields, sweepNameField).value_or(SweepNameOf(*sweep));
    auto name = own;
    for (int copy = 2; std::ranges::count(named, name, &decltype(named)::value_type::first) > 0; ++copy)
    {
      name = fmt::format("{}-{}", own, copy);
    }
    named.emplace_back(name, sweep);
    run.result["sweeps"].push_back(name);
  }
  WriteStudy(named, output, options, run.ProgressBar("Converting"));
}

void RunConvert(Run & run)
{
  const auto & arguments = run.arguments;
  if (arguments.Operands().empty())
  {
    throw UsageError("Name a sweep.");
  }
  const auto name = arguments.Require("output");
  const Target target = TargetOf(name);
  const Path output = target == Target::Folder ? run.OutputFolder(name) : run.Output(name);
  if (target == Target::Folder && std::filesystem::exists(name) && !std::filesystem::is_empty(name))
  {
    throw Error("{} is not empty, and what it holds would mix with the new frames. Name another folder.", name);
  }
  const SweepInput input(run, SweepInput::AsRecorded);
  std::vector<Sweep::Pointer> sweeps;
  std::size_t frames = 0;
  for (const auto & path : arguments.Operands())
  {
    WarnOfUnusedTables(run, path);
    for (const auto & stored : input.OpenAll(path))
    {
      frames += sweeps.emplace_back(PreparedForStoring(run, input, stored, target))->frames.size();
      WarnOfLosses(run, *sweeps.back(), target);
    }
  }
  if (target != Target::Study && sweeps.size() > 1)
  {
    throw Error("There are {} sweeps, and only a study (.h5) holds several. Name one, as {}.", sweeps.size(),
                sweeps[0]->name);
  }
  switch (target)
  {
    case Target::Study:
      WriteAsStudy(run, sweeps, output);
      break;
    case Target::Sequence:
      WriteSweep(*sweeps[0], output,
                 { .compress = !arguments.Has("no-compress"), .progress = run.ProgressBar("Converting") });
      break;
    case Target::Folder:
      WriteFrameFolder(*sweeps[0], output, run.ProgressBar("Converting"));
  }
  run.result["output"] = name;
  run.result["frames"] = frames;
  run.Conclude(fmt::format("Wrote {}: {} frames.", name, frames));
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
           .flags = { output, PosingFlags(), TimeFlags(), clipping, FilterFlags() },
           .example = "loop.dcm --poses tracker.csv --config probe.xml -o study.h5",
           .run = RunConvert };
}
} // namespace sono
