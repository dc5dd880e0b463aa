#include "sonoDicomClock.h"
#include "sonoDicomFrames.h"
#include "sonoDicomGroups.h"
#include "sonoDicomVideo.h"
#include "sonoDicomWriting.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoSweepPlugins.h"

#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcrledrg.h>
#include <dcmtk/dcmjpeg/djdecode.h>
#include <dcmtk/dcmjpls/djdecode.h>
#include <dcmtk/oflog/oflog.h>

#include <numeric>

namespace sono
{
namespace
{
struct TissueRegion
{
  Rectangle area;
  Vector2 pixelMm;
  bool isTissue; // else the colour box
};

/** The 2-D regions that are measured in centimetres, the most fitting first. */
std::vector<TissueRegion> TissueRegionsOf(DcmItem & data)
{
  std::vector<TissueRegion> regions;
  DcmItem * item = nullptr;
  for (int index = 0; data.findAndGetSequenceItem(DCM_SequenceOfUltrasoundRegions, item, index).good(); ++index)
  {
    const auto number = [&](const DcmTagKey & tag) { return DicomNumber(*item, tag).value_or(0); };
    const auto place = [&](const DcmTagKey & tag) { return static_cast<int>(std::clamp(number(tag), -1e6, 1e6)); };
    constexpr int centimetres = 3;
    const Vector2 pixelMm = 10 * Vector2(number(DCM_PhysicalDeltaX), number(DCM_PhysicalDeltaY)).cwiseAbs();
    if (number(DCM_RegionSpatialFormat) == 1 && number(DCM_PhysicalUnitsXDirection) == centimetres &&
        number(DCM_PhysicalUnitsYDirection) == centimetres && pixelMm.minCoeff() > 0)
    {
      regions.push_back(
        { RectangleOf({ Eigen::Vector2i(place(DCM_RegionLocationMinX0), place(DCM_RegionLocationMinY0)),
                        Eigen::Vector2i(place(DCM_RegionLocationMaxX1), place(DCM_RegionLocationMaxY1)) }),
          pixelMm, number(DCM_RegionDataType) == 1 });
    }
  }
  std::ranges::stable_sort(regions, std::greater(),
                           [](const TissueRegion & region)
                           { return std::pair(region.isTissue, 1.0 * region.area.columns * region.area.rows); });
  return regions;
}

void ApplyRegions(DcmItem & data, Sweep & sweep, Recording & recording)
{
  const auto regions = TissueRegionsOf(data);
  if (regions.empty())
  {
    // Converters write 1 where they know none.
    if (const auto pixelMm = DicomPixelSpacing(data); pixelMm && *pixelMm != Vector2::Ones())
    {
      recording.pixelSizeMm = pixelMm;
    }
    return;
  }
  const auto & [area, pixelMm, isTissue] = regions[0];
  const Rectangle inside = area.Intersection(sweep.mask.bounds);
  // Scanners often count the last pixel one too far.
  const bool tooWide = inside.columns + 1 < area.columns;
  const bool tooHigh = inside.rows + 1 < area.rows;
  const auto misfit =
    fmt::format("{}: its ultrasound region, {} x {} pixels at {},{}, does not fit the image of {} x {}.", sweep.name,
                area.columns, area.rows, area.column, area.row, sweep.Format().columns, sweep.Format().rows);
  if ((tooWide && tooHigh) || inside.Empty())
  {
    sweep.warnings.push_back(
      fmt::format("{} The image was probably resized, so neither the region nor its pixel size of {:.4g} mm is used.",
                  misfit, pixelMm.x()));
    return;
  }
  if (tooWide || tooHigh)
  {
    sweep.warnings.push_back(misfit +
                             " The pixel size is right if the image was only cut, and wrong if it was resized.");
  }
  if (regions.size() > 1 && regions[1].isTissue && regions[1].area.Intersection(area) != regions[1].area)
  {
    sweep.warnings.push_back(fmt::format("{} shows several images side by side. The one at {},{} is used.", sweep.name,
                                         area.column, area.row));
  }
  sweep.mask.bounds = inside;
  recording.pixelSizeMm = pixelMm;
}

void ApplyFrameTimes(DcmItem & data, Sweep & sweep)
{
  const std::size_t count = sweep.frames.size();
  auto stepsMs = ParseNumbers(DicomText(data, DCM_FrameTimeVector), "\\ ").value_or(std::vector<double>{ -1 });
  if (!stepsMs.empty() &&
      (stepsMs.size() != count || !std::ranges::all_of(stepsMs, [](double step) { return step >= 0 && step < 1e9; })))
  {
    sweep.warnings.push_back(fmt::format(
      "{}: its frame time vector is not one time for each of {} frames, and is ignored.", sweep.name, count));
    stepsMs.clear();
  }
  if (const double stepMs = DicomNumber(data, DCM_FrameTime).value_or(0); stepsMs.empty() && stepMs > 0)
  {
    stepsMs.assign(count, stepMs);
    stepsMs[0] = 0;
  }
  std::partial_sum(stepsMs.begin(), stepsMs.end(), stepsMs.begin());
  constexpr double rateTolerance = 0.02; // 33 ms may stand for 29.97 frames a second
  if (const auto playedS = sweep.frames.back().timeS;
      playedS && !stepsMs.empty() && std::abs(1000 * *playedS - stepsMs.back()) > rateTolerance * stepsMs.back())
  {
    sweep.warnings.push_back(
      fmt::format("{}: its frame times span {:.4g} s, and its video plays for {:.4g} s. The frame "
                  "times are used.",
                  sweep.name, stepsMs.back() / 1000, *playedS));
  }
  for (std::size_t index = 0; index < stepsMs.size(); ++index)
  {
    sweep.frames[index].timeS = stepsMs[index] / 1000;
  }
}

/** An anonymiser may blank the date and leave the time. */
std::optional<double> ClockOf(DcmItem & data, const DcmTagKey & date, const DcmTagKey & time)
{
  const auto timeS = ParseDicomTime(DicomText(data, time));
  return timeS ? std::optional(ParseDicomDate(DicomText(data, date)).value_or(0) + *timeS) : std::nullopt;
}

FrameFile PlaceInSeries(DcmItem & data, const Sweep::Pointer & sweep)
{
  const auto whole = [&](const DcmTagKey & tag)
  {
    const auto number = DicomNumber(data, tag);
    return number ? std::optional(static_cast<int>(std::clamp<double>(*number, INT_MIN, INT_MAX))) : std::nullopt;
  };
  const auto contentS = ClockOf(data, DCM_ContentDate, DCM_ContentTime);
  auto acquiredS = ParseDicomDateTime(DicomText(data, DCM_AcquisitionDateTime));
  acquiredS = acquiredS ? acquiredS : ClockOf(data, DCM_AcquisitionDate, DCM_AcquisitionTime);
  return { .sweep = sweep,
           .clockS = acquiredS ? acquiredS : contentS,
           .contentClockS = contentS,
           .isDicom = true,
           .series = DicomText(data, DCM_SeriesInstanceUID),
           .seriesNumber = whole(DCM_SeriesNumber),
           .instance = whole(DCM_InstanceNumber) };
}

/** The files of a DICOMDIR's records (PS3.3, F.3). Their own headers tell the rest. */
std::vector<std::string> FilesListedBy(DcmItem & data)
{
  std::vector<std::string> files;
  for (DcmItem * record : DicomItems(data, DCM_DirectoryRecordSequence))
  {
    if (auto file = DicomText(*record, DCM_ReferencedFileID);
        !file.empty() && DicomNumber(*record, DCM_RecordInUseFlag) != 0)
    {
      files.push_back(std::move(file));
    }
  }
  return files;
}

void WarnOfPixelAspect(DcmItem & data, Sweep & sweep)
{
  const auto aspect = ParseNumbers(DicomText(data, DCM_PixelAspectRatio), "\\ ");
  if (!sweep.recording->pixelSizeMm && aspect && aspect->size() == 2 && aspect->front() != aspect->back())
  {
    sweep.warnings.push_back(fmt::format("{}: its pixels are {} wide to {} high. Give `pixelSizeMm` both sizes.",
                                         sweep.name, aspect->back(), aspect->front()));
  }
}

Fields FieldsOf(DcmItem & data, std::initializer_list<DcmTagKey> tags)
{
  Fields fields;
  for (const auto & tag : tags)
  {
    if (auto text = DicomText(data, tag); !text.empty())
    {
      fields.emplace_back(DcmTag(tag).getTagName(), std::move(text));
    }
  }
  return fields;
}

struct Decoders
{
  Decoders()
  {
    OFLog::configure(OFLogger::OFF_LOG_LEVEL);
    DJDecoderRegistration::registerCodecs();
    DJLSDecoderRegistration::registerCodecs();
    DcmRLEDecoderRegistration::registerCodecs();
  }
  ~Decoders()
  {
    DJDecoderRegistration::cleanup();
    DJLSDecoderRegistration::cleanup();
    DcmRLEDecoderRegistration::cleanup();
  }
};

FrameFile ReadDicom(const Path & path, VideoReader readVideo)
{
  static const Decoders decoders;
  if (std::filesystem::file_size(path) > limits::dicomFileBytes)
  {
    throw Error("{} is too large for a DICOM file: the limit is {} GiB.", path.string(), limits::dicomFileBytes >> 30);
  }
  const auto file = std::make_shared<DcmFileFormat>();
  if (const auto status = file->loadFile(path.c_str()); status.bad())
  {
    throw Error("{} is cut off, damaged or not DICOM: {}.", path.string(), status.text());
  }
  DcmDataset & data = *file->getDataset();
  if (!data.tagExists(DCM_PixelData))
  {
    if (data.tagExists(DCM_Rows))
    {
      throw Error("{} is cut off before its pixels.", path.string());
    }
    return { .sweep = nullptr, .listedFiles = FilesListedBy(data) };
  }
  const bool hasPixelSize = !TissueRegionsOf(data).empty() || DicomPixelSpacing(data);
  auto sweep = HoldsVideo(*file) ? OpenDicomVideo(file, { .path = path, .hasPixelSize = hasPixelSize }, readVideo)
                                 : Sweep::FromPixels(OpenDicomFrames(file, path.string()));
  sweep->name = path.string();
  Recording & recording = sweep->EditRecording();
  recording.files = { path.string() };
  recording.imageType = sweep->Format().channels == 3 ? "RGB_COLOR" : recording.imageType;
  recording.fields = FieldsOf(data, { DCM_Manufacturer, DCM_ManufacturerModelName, DCM_TransducerType });
  recording.patient = FieldsOf(data, { DCM_PatientName, DCM_PatientID });
  ApplyRegions(data, *sweep, recording);
  ApplyFrameTimes(data, *sweep);
  ApplyFunctionalGroups(data, *sweep, recording);
  WarnOfPixelAspect(data, *sweep);
  return PlaceInSeries(data, sweep);
}
} // namespace
} // namespace sono

extern "C" const sono::DicomPlugin sonoDicomPlugin{ sono::ReadDicom, sono::WriteDicomSlices };
