#include "sonoDicomWriting.h"

#include "sonoDicomIdentity.h"
#include "sonoError.h"

#include <boost/uuid/name_generator_sha1.hpp>
#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcfilefo.h>
#include <dcmtk/dcmdata/dcuid.h>
#include <dcmtk/oflog/oflog.h>

#include <algorithm>
#include <sstream>

namespace sono
{
namespace
{
/** How voxels become numbers of 16 bits: value = slope x stored + intercept. */
struct StoredGreys
{
  double least;
  double most;
  bool isSigned = false;
  std::optional<double> slope = std::nullopt; // none if the voxels are stored as they are

  double Stored(float value) const { return slope ? std::round((value - least) / *slope) : value; }
  double Error(float value) const { return slope ? std::abs(*slope * Stored(value) + least - value) : 0; }
};

StoredGreys ChooseGreys(std::span<const float> voxels)
{
  if (!std::ranges::all_of(voxels, [](float value) { return std::isfinite(value); }))
  {
    throw Error("The volume holds NaN or infinity, which DICOM cannot store.");
  }
  const auto [least, most] = std::ranges::minmax(voxels);
  const bool areWhole = std::ranges::all_of(voxels, [](float value) { return value == std::floor(value); });
  if (areWhole && least >= 0 && most <= UINT16_MAX)
  {
    return { least, most };
  }
  if (areWhole && least >= INT16_MIN && most <= INT16_MAX)
  {
    return { least, most, true };
  }
  return { least, most, false, most > least ? (1.0 * most - least) / UINT16_MAX : 1 };
}

/** A decimal string has room for 16 characters (PS3.5, 6.2), which ten digits with a sign and an exponent fill. */
std::string Decimals(std::initializer_list<double> numbers)
{
  return fmt::format("{:.10g}", fmt::join(numbers, "\\"));
}

/** UIDs from the content, as UUIDs under the root 2.25 (PS3.5, B.2). So no two different series share one, and the same
 *  export again is no new series to an archive. */
class ContentUids
{
public:
  void Add(std::span<const std::byte> content)
  {
    m_Digest = boost::uuids::name_generator_sha1(m_Digest)(content.data(), content.size());
  }

  std::string Of(const std::string & role) const
  {
    __uint128_t number = 0;
    for (const std::uint8_t byte : boost::uuids::name_generator_sha1(m_Digest)(role))
    {
      number = number << CHAR_BIT | byte;
    }
    return fmt::format("2.25.{}", number);
  }

private:
  boost::uuids::uuid m_Digest = {};
};

void Put(DcmDataset & data, std::initializer_list<std::pair<DcmTagKey, std::string>> attributes)
{
  for (const auto & [tag, text] : attributes)
  {
    data.putAndInsertString(tag, text.c_str());
  }
}

/** The classes for ultrasound have no place for a slice's position, or need an enhanced object that few viewers know.
 *  That of MR has one, and claims no unit for its greys. So it is the container, and the modality says what is in it.
 */
void PutKindOfImage(DcmDataset & data, const std::string & productVersion)
{
  constexpr const char * laterThanScannersOwn = "901"; // viewers list series by number
  Put(data, { { DCM_SOPClassUID, UID_MRImageStorage },
              { DCM_Modality, "US" },
              { DCM_ImageType, R"(DERIVED\SECONDARY\OTHER)" },
              { DCM_SeriesNumber, laterThanScannersOwn },
              { DCM_Manufacturer, "Sonoweave" },
              { DCM_SoftwareVersions, productVersion },
              { DCM_DerivationDescription, "Reconstructed from 2-D ultrasound frames. The axes are those of the scan, "
                                           "and not the patient's. For research, not for diagnosis." },
              { DCM_ScanningSequence, "RM" }, // research mode
              { DCM_SequenceVariant, "NONE" } });
  for (const auto & unknown : { DCM_Laterality, DCM_PatientPosition, DCM_PositionReferenceIndicator, DCM_ScanOptions,
                                DCM_MRAcquisitionType, DCM_RepetitionTime, DCM_EchoTime, DCM_EchoTrainLength })
  {
    data.insertEmptyElement(unknown);
  }
}

void PutGrid(DcmDataset & data, const Grid & grid)
{
  constexpr double squareWithin = 1e-4; // as validators and viewers ask of direction cosines
  if (!grid.axes.isUnitary(squareWithin))
  {
    throw Error("The volume's axes are not square to each other, which a DICOM series needs. Resample it.");
  }
  const Matrix3 & axes = grid.axes;
  Put(data, { { DCM_Columns, std::to_string(grid.size.x()) },
              { DCM_Rows, std::to_string(grid.size.y()) },
              { DCM_PixelSpacing, Decimals({ grid.spacingMm.y(), grid.spacingMm.x() }) }, // between rows comes first
              { DCM_SliceThickness, Decimals({ grid.spacingMm.z() }) },
              { DCM_SpacingBetweenSlices, Decimals({ grid.spacingMm.z() }) },
              { DCM_ImageOrientationPatient,
                Decimals({ axes(0, 0), axes(1, 0), axes(2, 0), axes(0, 1), axes(1, 1), axes(2, 1) }) } });
}

void PutPosition(DcmDataset & data, const Grid & grid, int slice)
{
  const Vector3 first = grid.IndexToWorld() * Vector3(0, 0, slice);
  Put(data, { { DCM_InstanceNumber, std::to_string(slice + 1) },
              { DCM_ImagePositionPatient, Decimals({ first.x(), first.y(), first.z() }) },
              { DCM_SliceLocation, Decimals({ first.dot(grid.axes.col(0).cross(grid.axes.col(1))) }) } });
}

void PutGreys(DcmDataset & data, const StoredGreys & greys)
{
  // A window of width w and centre c runs from c - w / 2 to c + w / 2 - 1 (PS3.3, C.11.2.1.2).
  const double width = greys.most - greys.least + 1;
  Put(data, { { DCM_SamplesPerPixel, "1" },
              { DCM_PhotometricInterpretation, "MONOCHROME2" },
              { DCM_BitsAllocated, "16" },
              { DCM_BitsStored, "16" },
              { DCM_HighBit, "15" },
              { DCM_PixelRepresentation, greys.isSigned ? "1" : "0" },
              { DCM_WindowCenter, Decimals({ greys.least + width / 2 }) },
              { DCM_WindowWidth, Decimals({ width }) } });
  if (greys.slope)
  {
    Put(data, { { DCM_RescaleIntercept, Decimals({ greys.least }) },
                { DCM_RescaleSlope, Decimals({ *greys.slope }) },
                { DCM_RescaleType, "US" } }); // unspecified
  }
}

ContentUids UidsFor(DcmDataset & shared, std::span<const float> voxels, const Grid & grid)
{
  std::ostringstream attributes;
  shared.print(attributes);
  attributes << FormatMatrix(grid.IndexToWorld());
  const std::string text = attributes.str();
  ContentUids uids;
  uids.Add(std::as_bytes(std::span(text)));
  uids.Add(std::as_bytes(voxels));
  return uids;
}
} // namespace

DicomSeriesSummary WriteDicomSlices(const Volume & volume, const Path & folder, const DicomSeriesOptions & options)
{
  OFLog::configure(OFLogger::OFF_LOG_LEVEL);
  const Grid grid = Grid::Of(volume);
  const auto voxels = VoxelsOf(volume);
  const StoredGreys greys = ChooseGreys(voxels);
  DcmDataset shared = IdentityOfSeries(options);
  PutKindOfImage(shared, options.productVersion);
  PutGrid(shared, grid);
  PutGreys(shared, greys);

  const ContentUids uids = UidsFor(shared, voxels, grid);
  DicomSeriesSummary summary{ uids.Of("series") };
  // The frame of reference is new even in a study that is joined, whose images lie in another.
  Put(shared, { { DCM_SeriesInstanceUID, summary.seriesUid }, { DCM_FrameOfReferenceUID, uids.Of("frame") } });
  if (!options.join)
  {
    Put(shared, { { DCM_StudyInstanceUID, uids.Of("study") } });
  }

  std::vector<Uint16> pixels(static_cast<std::size_t>(grid.size.x()) * grid.size.y());
  for (int slice = 0; slice < grid.size.z(); ++slice)
  {
    for (std::size_t pixel = 0; pixel < pixels.size(); ++pixel)
    {
      const float value = voxels[slice * pixels.size() + pixel];
      pixels[pixel] = static_cast<Uint16>(static_cast<int>(greys.Stored(value))); // negative ones in two's complement
      summary.roundingError = std::max(summary.roundingError, greys.Error(value));
    }
    DcmFileFormat file(&shared);
    DcmDataset & data = *file.getDataset();
    PutPosition(data, grid, slice);
    Put(data, { { DCM_SOPInstanceUID, uids.Of(fmt::format("slice {}", slice)) } });
    const std::string & name = summary.files.emplace_back(fmt::format("IM{:05}.dcm", slice + 1));
    auto status = data.putAndInsertUint16Array(DCM_PixelData, pixels.data(), pixels.size());
    status = status.good() ? file.saveFile((folder / name).c_str(), EXS_LittleEndianExplicit) : status;
    // DCMTK does not report a disk that fills up as the file is closed.
    if (status.bad() || std::filesystem::file_size(folder / name) <
                          file.calcElementLength(EXS_LittleEndianExplicit, EET_UndefinedLength))
    {
      throw Error("{} cannot be written: {}.", name, status.bad() ? status.text() : "the disk is full");
    }
    options.progress((slice + 1.0) / grid.size.z());
  }
  return summary;
}
} // namespace sono
