#include "sonoArteryFinding.h"

#include "sonoCatheter.h"
#include "sonoContourFile.h"
#include "sonoCorrections.h"
#include "sonoFrameList.h"
#include "sonoGate.h"
#include "sonoSegmentation.h"
#include "sonoVesselModel.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
Sweep::Pointer SlicesForArtery(const Job & job, const SweepInput & input, const Volume & volume,
                               const std::string & name, std::span<const Contour> contours)
{
  if (input.Options().negateXy)
  {
    throw OptionError("`negateXy` is for a sweep. Pass it to compound, when it makes the volume.");
  }
  auto slices = SliceAcrossArtery(volume, contours);
  slices->name = name;
  job.Conclude(
    fmt::format("{} is a volume. Frames and pixels are those of {} slices across it.", name, slices->frames.size()));
  return slices;
}

Sweep::Pointer ClippedForArtery(Job & job, SweepInput & input, const SweepOrVolume & scan,
                                const std::optional<CorrectionOptions> & corrections, std::span<const Contour> contours)
{
  const auto slicesOf = [&](const Volume & volume, const std::string & name)
  {
    if (corrections && (corrections->findLatency || corrections->unpress || corrections->refine))
    {
      throw OptionError("{} is a volume, and corrections are for a sweep. Pass them to compound.", name);
    }
    return SlicesForArtery(job, input, volume, name, contours);
  };
  if (const auto * volume = scan.value ? std::get_if<Volume::ConstPointer>(&*scan.value) : nullptr)
  {
    return slicesOf(*OpenVolume(job, *volume), "The input");
  }
  const auto stored = input.Open(Alternative<Sweep::ConstPointer>(scan));
  const bool posed = input.CanPose(*stored);
  if (!posed && scan.file && IsVolume(*scan.file))
  {
    return slicesOf(*ReadVolume(*scan.file), scan.file->string());
  }
  if (corrections)
  {
    return CorrectAndCheck(job, PoseAndClipAll(job, input, { &stored, 1 }, *corrections), *corrections)[0];
  }
  return posed ? input.PoseAndClip(stored) : input.SelectAndClip(stored);
}

Sweep::Pointer WithCatheter(const Sweep & sweep, const ArteryOptions::Catheter & catheter)
{
  const auto & pixel = catheter.pixel;
  const Vector3 centre =
    pixel ? sweep.recording->storedToImage * Vector3(pixel->x(), pixel->y(), 0) : sweep.mask.bounds.Centre();
  if (!IsInImage(sweep, centre.head<2>()))
  {
    throw OptionError("`catheter` must be inside the image.");
  }
  // A ring that was painted over cannot be found again, so the recorded one stays.
  auto marked = sweep.Copy();
  RecordCatheter(marked->EditRecording(), { centre.head<2>(), CatheterOf(sweep).value_or(Catheter{}).ring });
  return marked;
}

void ReportContours(Job & job, const Segmentation & found)
{
  job.Account(*found.sweep);
  std::vector<double> confidences;
  std::set<std::size_t> doubtful;
  for (const Contour & contour : found.contours)
  {
    confidences.push_back(*contour.confidence);
    if (*contour.confidence < doubtfulConfidence)
    {
      doubtful.insert(contour.frame);
    }
  }
  job.figures["frames_with_contours"] = found.sweep->UsableFrames().size();
  job.figures["fork_frame"] = OrNull(found.forkFrame);
  job.figures["median_confidence"] = Median(confidences);
  if (!doubtful.empty())
  {
    job.Warn(fmt::format("Look at the contours of {}: their confidence is below {}.",
                         DescribeFrames(std::vector(doubtful.begin(), doubtful.end())), doubtfulConfidence));
  }
  job.Conclude(
    fmt::format("Found the artery in {} frames, {}.", found.sweep->UsableFrames().size(),
                found.forkFrame ? fmt::format("with its fork at frame {}", *found.forkFrame) : "without a fork"));
}
} // namespace

Sweep::Pointer OpenForArtery(Job & job, SweepInput & input, const SweepOrVolume & scan,
                             const std::optional<CorrectionOptions> & corrections, std::span<const Contour> contours)
{
  const Gate gate(job, input.Options().gate);
  const auto clipped = ClippedForArtery(job, input, scan, corrections, contours);
  return gate.Phases(input.Preprocessing().Filter(clipped))[0]; // colour stays, since flow marks the lumen
}

std::vector<Contour> FindArtery(Job & job, const SweepInput & input, const Sweep & sweep, const ArteryOptions & options)
{
  RejectTogether(options.catheter && options.seed, "catheter", "seed");
  RequirePositive(options.diameterMm, "`diameterMm`");
  SegmentationOptions segmenting{ .pixelSizeMm = sweep.PosedFrames().empty() ? input.RequirePixelSize(sweep)
                                                                             : sweep.PosedPixelSizeMm(),
                                  .usualRadiusMm = options.diameterMm / 2,
                                  .single = options.name,
                                  .narrowerIsInternal = options.icaIsNarrower };
  if (options.seed)
  {
    segmenting.seed = { options.seed->frame, options.seed->pixel };
  }
  const auto marked = options.catheter ? WithCatheter(sweep, *options.catheter) : sweep.Copy();
  const auto found = SegmentArtery(*marked, segmenting, job.ProgressBar("Segmenting"));
  ReportContours(job, found);
  return ParseContourTable("The contours", FormatContourTable(found.contours));
}

ContourResult FindContours(const SweepOrVolume & scan, const ContourOptions & options, Context & context)
{
  Job job(context);
  SweepInput input(job, options.input);
  auto contours = FindArtery(job, input, *OpenForArtery(job, input, scan, std::nullopt), options.artery);
  return { job.Found(), std::move(contours) };
}
} // namespace sono
