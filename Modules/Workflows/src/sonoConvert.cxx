#include "sonoRecordings.h"

#include "sonoGate.h"
#include "sonoSweepInput.h"

namespace sono
{
namespace
{
Sweep::Pointer PreparedForStoring(const Job & job, const SweepInput & input, Sweep::Pointer sweep,
                                  const ConvertOptions & options)
{
  const Preprocessor & preprocessor = input.Preprocessing();
  if (options.form == SweepForm::Folder && sweep->Format().Pixels() > 0 && input.CanPose(*sweep))
  {
    sweep = input.Pose(sweep);
  }
  else
  {
    AttachTracking(*sweep, input.PosingFor(*sweep));
  }
  if (options.ecg.IsGiven())
  {
    sweep->EditRecording().ecg = OpenEcg(job, options.ecg);
  }

  // A frame without a pose is stored like any other, so only the selection decides.
  const auto faults = sweep->frames;
  std::ranges::for_each(sweep->frames, [](Frame & frame) { frame.status = FrameStatus::Usable; });
  sweep = preprocessor.Select(sweep, true);
  job.Account(*sweep);
  for (std::size_t index = 0; index < faults.size(); ++index)
  {
    if (sweep->frames[index].IsUsable())
    {
      sweep->frames[index] = faults[index];
    }
  }

  sweep = preprocessor.ForHandingOn(sweep, options.input.crop || options.input.findImage, options.keepPatient);
  if (options.keepPatient)
  {
    Recording & recording = sweep->EditRecording();
    std::ranges::copy(std::exchange(recording.patient, {}), std::back_inserter(recording.fields));
  }
  return sweep;
}

/** Those that convert wrote beside a folder's pictures count only when an option names them. */
void WarnOfUnusedTables(const Job & job, const Path & folder, const ConvertOptions & options)
{
  std::vector<std::string> unused;
  for (const auto & [option, given] : { std::pair("poses", options.input.poses.IsGiven()),
                                        { "times", options.input.times.IsGiven() },
                                        { "ecg", options.ecg.IsGiven() } })
  {
    const Path table = folder / fmt::format("{}.csv", option);
    if (std::error_code absent; !given && std::filesystem::exists(table, absent))
    {
      unused.push_back(fmt::format("`{}={}`", option, table.string()));
    }
  }
  if (!unused.empty())
  {
    job.Warn(fmt::format("Only the pictures of {} are read. For its tables, pass {}.", folder.string(),
                         fmt::join(unused, " ")));
  }
}

void WarnOfLosses(const Job & job, const Sweep & sweep, SweepForm form, const std::string & output)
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
       { std::pair("the image area", masked && form != SweepForm::Study),
         { "the ECG", !recording.ecg.Empty() && form == SweepForm::Sequence },
         { "the tracker's samples between the frames", !recording.rawTracks.empty() && form == SweepForm::Sequence },
         { "the pixel size", recording.pixelSizeMm && sweep.PosedFrames().empty() && form == SweepForm::Folder },
         { "the fields of the header", !recording.fields.empty() && form == SweepForm::Folder },
         { "the fields of the frames", hasFrameFields && form == SweepForm::Folder },
         { "the marks on invalid images", hasInvalid && form == SweepForm::Folder } })
  {
    if (isLost)
    {
      lost.emplace_back(what);
    }
  }
  if (!lost.empty())
  {
    job.Warn(fmt::format("{} has no place for {}. A study (.h5) has.", output, fmt::join(lost, ", ")));
  }
}
} // namespace

SweepsResult Convert(const std::vector<SweepSource> & sweeps, const ConvertOptions & options, Context & context)
{
  if (sweeps.empty())
  {
    throw OptionError("Name a sweep.");
  }
  RejectGate(options.input);
  Job job(context);
  const SweepInput input(job, options.input, SweepInput::AsRecorded);
  std::vector<Sweep::Pointer> converted;
  std::size_t frames = 0;
  for (const auto & source : sweeps)
  {
    if (source.file)
    {
      WarnOfUnusedTables(job, *source.file, options);
    }
    for (const auto & stored : input.OpenAll(source))
    {
      converted.push_back(PreparedForStoring(job, input, stored, options));
      frames += converted.back()->frames.size();
      WarnOfLosses(job, *converted.back(), options.form, options.output);
    }
  }
  if (options.form != SweepForm::Study && converted.size() > 1)
  {
    throw Error("There are {} sweeps, and only a study (.h5) holds several. Name one, as {}.", converted.size(),
                converted[0]->name);
  }
  job.figures["frames"] = frames;
  return { job.Found(), converted };
}
} // namespace sono
