#include "sonoDicomClock.h"
#include "sonoFlatVideo.h"
#include "sonoFrameFiles.h"
#include "sonoSweepFile.h"
#include "sonoSweepNames.h"
#include "sonoTesting.h"

#include "sonoTracking.h"
#include <dcmtk/dcmdata/dcpxitem.h>
#include <dcmtk/dcmdata/dcrleerg.h>
#include <dcmtk/dcmdata/dctk.h>
#include <dcmtk/dcmjpeg/djencode.h>
#include <dcmtk/dcmjpls/djencode.h>
#include <openjpeg.h>

namespace sono
{
namespace
{
class Dicom : public testing::Test
{
protected:
  static constexpr int columns = 16;
  static constexpr int rows = 8;

  void Describe(const char * model, int channels, int frames, const std::vector<Uint8> & pixels)
  {
    Set({ { DCM_SOPClassUID, UID_UltrasoundMultiframeImageStorage },
          { DCM_SOPInstanceUID, "1.2.3" },
          { DCM_PhotometricInterpretation, model },
          { DCM_SamplesPerPixel, std::to_string(channels) },
          { DCM_NumberOfFrames, std::to_string(frames) },
          { DCM_Columns, "16" },
          { DCM_Rows, "8" },
          { DCM_BitsAllocated, "8" },
          { DCM_BitsStored, "8" },
          { DCM_HighBit, "7" },
          { DCM_PixelRepresentation, "0" },
          { DCM_PlanarConfiguration, "0" } });
    data.putAndInsertUint8Array(DCM_PixelData, pixels.data(), pixels.size());
  }

  void Set(const std::vector<std::pair<DcmTagKey, std::string>> & values, DcmItem * item = nullptr)
  {
    for (const auto & [tag, value] : values)
    {
      ASSERT_TRUE((item ? item : &data)->putAndInsertString(tag, value.c_str()).good());
    }
  }

  void AddRegion(int lastColumn, int lastRow)
  {
    DcmItem * item = nullptr;
    data.findOrCreateSequenceItem(DCM_SequenceOfUltrasoundRegions, item);
    Set({ { DCM_RegionSpatialFormat, "1" },
          { DCM_RegionDataType, "1" },
          { DCM_PhysicalUnitsXDirection, "3" },
          { DCM_PhysicalUnitsYDirection, "3" },
          { DCM_PhysicalDeltaX, "0.01" },
          { DCM_PhysicalDeltaY, "0.02" },
          { DCM_RegionLocationMinX0, "2" },
          { DCM_RegionLocationMinY0, "1" },
          { DCM_RegionLocationMaxX1, std::to_string(lastColumn) },
          { DCM_RegionLocationMaxY1, std::to_string(lastRow) } },
        item);
  }

  Path Save(const Path & name = "image.dcm", E_TransferSyntax syntax = EXS_LittleEndianExplicit)
  {
    DcmRLEEncoderRegistration::registerCodecs();
    DJEncoderRegistration::registerCodecs();
    DJLSEncoderRegistration::registerCodecs();
    EXPECT_TRUE(data.chooseRepresentation(syntax, nullptr).good());
    EXPECT_TRUE(file.saveFile((folder / name).c_str(), syntax).good());
    DcmRLEEncoderRegistration::cleanup();
    DJEncoderRegistration::cleanup();
    DJLSEncoderRegistration::cleanup();
    return folder / name;
  }

  void Encapsulate(std::string coded, E_TransferSyntax syntax, std::size_t fragmentBytes = 1 << 20)
  {
    coded.resize(coded.size() + coded.size() % 2);
    auto * fragments = new DcmPixelSequence(DCM_PixelSequenceTag);
    fragments->insert(new DcmPixelItem(DCM_PixelItemTag));
    for (std::size_t start = 0; start < coded.size(); start += fragmentBytes)
    {
      auto * fragment = new DcmPixelItem(DCM_PixelItemTag);
      fragment->putUint8Array(reinterpret_cast<const Uint8 *>(&coded[start]),
                              std::min(fragmentBytes, coded.size() - start));
      fragments->insert(fragment);
    }
    auto * pixels = new DcmPixelData(DCM_PixelData);
    pixels->putOriginalRepresentation(syntax, nullptr, fragments);
    data.insert(pixels, true);
  }

  /** Flat frames, whose greys count up from `grey`. */
  void SaveFlat(const Path & name, int grey, const std::vector<std::pair<DcmTagKey, std::string>> & values,
                int frames = 1)
  {
    std::vector<Uint8> pixels;
    for (int frame = 0; frame < frames; ++frame)
    {
      pixels.insert(pixels.end(), columns * rows, grey + frame);
    }
    Describe("MONOCHROME2", 1, frames, pixels);
    Set(values);
    Save(name);
  }

  /** In a frame's own functional groups, or in the shared ones for frame -1. */
  void SetInGroup(int frame, const DcmTagKey & group, const DcmTagKey & tag, const std::string & value)
  {
    DcmItem * holder = nullptr;
    DcmItem * item = nullptr;
    data.findOrCreateSequenceItem(frame < 0 ? DCM_SharedFunctionalGroupsSequence : DCM_PerFrameFunctionalGroupsSequence,
                                  holder, std::max(frame, 0));
    holder->findOrCreateSequenceItem(group, item);
    Set({ { tag, value } }, item);
  }

  static std::vector<int> GreysOf(const Sweep & sweep)
  {
    std::vector<int> greys(sweep.frames.size());
    std::ranges::generate(greys, [&, frame = 0]() mutable { return StoredOf(sweep, frame++)[0]; });
    return greys;
  }

  static std::vector<Uint8> Ramp(int count)
  {
    std::vector<Uint8> values(count);
    std::iota(values.begin(), values.end(), 0);
    return values;
  }

  static std::vector<int> StoredOf(const Sweep & sweep, std::size_t frame)
  {
    std::vector<int> values;
    std::ranges::transform(sweep.pixels->ReadStored(frame), std::back_inserter(values),
                           [](std::byte value) { return static_cast<int>(value); });
    return values;
  }

  TemporaryFolder folder;
  DcmFileFormat file;
  DcmDataset & data = *file.getDataset();
};
} // namespace

TEST_F(Dicom, LosslessCodingsGiveTheSamePixels)
{
  const auto ramp = Ramp(2 * columns * rows);
  for (const auto syntax :
       { EXS_LittleEndianImplicit, EXS_BigEndianExplicit, EXS_RLELossless, EXS_JPEGProcess14SV1, EXS_JPEGLSLossless })
  {
    Describe("MONOCHROME2", 1, 2, ramp);
    const auto sweep = ReadSweep(Save("image.dcm", syntax));
    ASSERT_EQ(sweep->frames.size(), 2U);
    EXPECT_THAT(StoredOf(*sweep, 1), ElementsAreArray(ramp.data() + columns * rows, columns * rows)) << syntax;
  }
}

TEST_F(Dicom, ReadsJpeg2000)
{
  const auto ramp = Ramp(columns * rows);
  opj_image_cmptparm_t component{ 1, 1, columns, rows, 0, 0, 8, 8, 0 };
  opj_image_t * image = opj_image_create(1, &component, OPJ_CLRSPC_GRAY);
  image->x1 = columns;
  image->y1 = rows;
  std::ranges::copy(ramp, image->comps[0].data);
  opj_cparameters_t parameters;
  opj_set_default_encoder_parameters(&parameters);
  parameters.numresolution = 2;
  opj_codec_t * codec = opj_create_compress(OPJ_CODEC_J2K);
  opj_stream_t * stream = opj_stream_create_default_file_stream((folder / "coded").c_str(), OPJ_FALSE);
  ASSERT_TRUE(opj_setup_encoder(codec, &parameters, image) && opj_start_compress(codec, image, stream) &&
              opj_encode(codec, stream) && opj_end_compress(codec, stream));
  opj_stream_destroy(stream);
  opj_destroy_codec(codec);
  opj_image_destroy(image);

  Describe("MONOCHROME2", 1, 1, ramp);
  Encapsulate(folder.Read("coded"), EXS_JPEG2000LosslessOnly);
  EXPECT_THAT(StoredOf(*ReadSweep(Save("image.dcm", EXS_JPEG2000LosslessOnly)), 0), ElementsAreArray(ramp));
}

TEST_F(Dicom, ColourModelsBecomeRgb)
{
  const auto firstPixel = [&]
  {
    auto values = StoredOf(*ReadSweep(Save()), 0);
    values.resize(3);
    return values;
  };
  std::vector<Uint8> pixels(3 * columns * rows);
  std::ranges::copy(std::array{ 100, 128, 178 }, pixels.begin());
  Describe("YBR_FULL", 3, 1, pixels);
  EXPECT_THAT(firstPixel(), ElementsAre(170, 64, 100)); // 100 + 1.402 * 50, 100 - 0.714 * 50

  pixels[columns * rows] = 7;
  pixels[2 * columns * rows] = 9;
  Describe("RGB", 3, 1, pixels);
  Set({ { DCM_PlanarConfiguration, "1" } });
  EXPECT_THAT(firstPixel(), ElementsAre(100, 7, 9));

  Describe("PALETTE COLOR", 1, 1, std::vector<Uint8>(columns * rows, 11));
  for (Uint16 channel = 0; channel < 3; ++channel)
  {
    data.putAndInsertUint16Array(DcmTag(0x0028, 0x1101 + channel, EVR_US), std::array<Uint16, 3>{ 2, 10, 16 }.data(),
                                 3);
    data.putAndInsertUint16Array(DcmTag(0x0028, 0x1201 + channel, EVR_OW),
                                 std::array<Uint16, 2>{ 0, static_cast<Uint16>(256 * (50 + channel)) }.data(), 2);
  }
  EXPECT_THAT(firstPixel(), ElementsAre(50, 51, 52));
}

TEST_F(Dicom, TheRegionGivesAreaAndPixelSizeIfItFits)
{
  Describe("MONOCHROME2", 1, 1, Ramp(columns * rows));
  AddRegion(11, 6);
  auto sweep = ReadSweep(Save());
  EXPECT_EQ(sweep->mask.bounds, (Rectangle{ 2, 1, 10, 6 }));
  EXPECT_THAT(*sweep->recording->pixelSizeMm, IsCloseTo(Vector2(0.1, 0.2), 1e-9));
  EXPECT_THAT(sweep->warnings, IsEmpty());

  AddRegion(40, 30);
  sweep = ReadSweep(Save());
  EXPECT_THAT(sweep->warnings, ElementsAre(HasSubstr("does not fit")));
  EXPECT_FALSE(sweep->recording->pixelSizeMm);
}

TEST_F(Dicom, TimesComeFromTheVectorBeforeTheFrameTime)
{
  Describe("MONOCHROME2", 1, 3, Ramp(3 * columns * rows));
  Set({ { DCM_FrameTime, "40" } });
  EXPECT_THAT(FrameTimesOf(*ReadSweep(Save())), Pointwise(DoubleNear(1e-9), { 0.0, 0.04, 0.08 }));
  Set({ { DCM_FrameTimeVector, "0\\10\\30" } });
  EXPECT_THAT(FrameTimesOf(*ReadSweep(Save())), Pointwise(DoubleNear(1e-9), { 0.0, 0.01, 0.04 }));
}

TEST_F(Dicom, AFolderIsInNaturalOrderWithoutStrayFiles)
{
  for (const Uint8 number : { 10, 2 })
  {
    Describe("MONOCHROME2", 1, 1, std::vector<Uint8>(columns * rows, number));
    Save(fmt::format("IM{}", number));
  }
  folder.Write("Thumbs.db", "stray");
  const auto sweep = ReadSweep(folder / "");
  ASSERT_EQ(sweep->frames.size(), 2U);
  EXPECT_THAT(StoredOf(*sweep, 0), Each(2));
  EXPECT_THAT(StoredOf(*sweep, 1), Each(10));
}

TEST_F(Dicom, AFolderNamedByUidGoesByInstanceNumberOrTime)
{
  for (const bool numbered : { true, false })
  {
    for (int index = 0; index < 4; ++index)
    {
      // The sweep runs through midnight.
      SaveFlat(fmt::format("2.25.{}", (3 * index + 2) % 4), index,
               { { DCM_InstanceNumber, numbered ? std::to_string(index + 1) : "1" },
                 { DCM_ContentDate, index < 2 ? "20240229" : "20240301" },
                 { DCM_ContentTime, std::array{ "235959.5", "235959.75", "000000", "000000.25" }[index] } });
    }
    const auto sweep = ReadSweep(folder / "");
    EXPECT_THAT(GreysOf(*sweep), ElementsAre(0, 1, 2, 3));
    EXPECT_THAT(FrameTimesOf(*sweep), ElementsAre(0, 0.25, 0.5, 0.75));
    EXPECT_THAT(sweep->warnings, IsEmpty());
  }
}

TEST_F(Dicom, ADoubtfulOrderOrAMissingInstanceIsTold)
{
  const auto read = [&](const std::array<int, 3> & instances, const std::array<int, 3> & seconds)
  {
    for (int index = 0; index < 3; ++index)
    {
      SaveFlat(fmt::format("2.25.{}.dcm", index), index,
               { { DCM_InstanceNumber, std::to_string(instances[index]) },
                 { DCM_AcquisitionTime, fmt::format("1200{:02}", seconds[index]) } });
    }
    return ReadSweep(folder / "");
  };
  EXPECT_THAT(read({ 1, 1, 1 }, { 0, 0, 0 })->warnings, ElementsAre(HasSubstr("order")));
  EXPECT_THAT(read({ 5, 1, 2 }, { 0, 0, 0 })->warnings,
              ElementsAre(HasSubstr("2 files are missing between instance 2")));
  const auto contrary = read({ 1, 2, 3 }, { 2, 0, 1 });
  EXPECT_THAT(contrary->warnings, ElementsAre(AllOf(HasSubstr("order"), HasSubstr("the times are followed"))));
  EXPECT_THAT(GreysOf(*contrary), ElementsAre(1, 2, 0));
}

TEST_F(Dicom, LoopsApartAndOtherSeriesAreSweepsOfTheirOwn)
{
  std::filesystem::create_directory(folder / "1.2");
  const auto loop = [&](const char * name, int grey, const char * series, const char * time)
  {
    SaveFlat(Path("1.2") / name, grey,
             { { DCM_SeriesInstanceUID, series },
               { DCM_AcquisitionDateTime, fmt::format("20240301{}+0100", time) },
               { DCM_FrameTime, "500" } },
             2);
  };
  loop("a", 30, "1.1", "120500");
  loop("b", 10, "1.1", "120000");
  loop("c", 20, "1.1", "120001");
  loop("d", 40, "1.0", "120501");
  const auto sweeps = ReadSweeps(folder / "1.2/");
  ASSERT_EQ(sweeps.size(), 3U);
  EXPECT_THAT(GreysOf(*sweeps[0]), ElementsAre(10, 11, 20, 21));
  EXPECT_THAT(FrameTimesOf(*sweeps[0]), ElementsAre(0, 0.5, 1, 1.5));
  EXPECT_THAT(GreysOf(*sweeps[2]), ElementsAre(40, 41));
  EXPECT_EQ(SweepNameOf(*sweeps[1]), "1:2");
  EXPECT_THAT(GreysOf(*ReadListedSweeps(sweeps[1]->name).at(0)), ElementsAre(30, 31));
  EXPECT_THAT(ErrorOf([&] { ReadListedSweeps(folder / "1.2:4"); }), HasSubstr("1.2:3"));
}

TEST_F(Dicom, SingleFramesArePartedOnlyWhereALoopPauses)
{
  const auto sweepsAt = [&](const std::array<const char *, 4> & times)
  {
    for (int index = 0; index < 4; ++index)
    {
      SaveFlat(fmt::format("IM{}", index), index, { { DCM_ContentTime, times[index] } });
    }
    return ReadSweeps(folder / "").size();
  };
  EXPECT_EQ(sweepsAt({ "120000.0", "120000.1", "120500.0", "120500.1" }), 2U);
  EXPECT_EQ(sweepsAt({ "120000", "120020", "120500", "120520" }), 1U); // stored by hand
}

TEST_F(Dicom, AnIndexLeadsToItsImages)
{
  std::filesystem::create_directory(folder / "images");
  DcmFileFormat index;
  for (const int number : { 1, 2, 3 })
  {
    SaveFlat(fmt::format("images/im{}", number), number, { { DCM_InstanceNumber, std::to_string(number) } });
    auto * record = new DcmDirectoryRecord();
    Set({ { DCM_ReferencedFileID, fmt::format("IMAGES\\IM{}", number) } }, record);
    index.getDataset()->insertSequenceItem(DCM_DirectoryRecordSequence, record);
  }
  ASSERT_TRUE(index.saveFile((folder / "DICOMDIR").c_str(), EXS_LittleEndianExplicit).good());
  EXPECT_THAT(GreysOf(*ReadSweep(folder / "")), ElementsAre(1, 2, 3));
  std::filesystem::remove(folder / "images/im3");
  const auto sweep = ReadListedSweeps(folder / "DICOMDIR").at(0);
  EXPECT_THAT(GreysOf(*sweep), ElementsAre(1, 2));
  EXPECT_THAT(sweep->warnings, ElementsAre(HasSubstr("1 are missing")));
}

TEST_F(Dicom, AVideoInsideIsReadWithTheFilesTimesAndPixelSize)
{
  // A transport stream is only known by a run of packets, so it must not be too short.
  std::vector<int> stamps(21);
  std::iota(stamps.begin(), stamps.end(), 0);
  std::vector<int> greys(stamps.size());
  std::ranges::transform(stamps, greys.begin(), [](int stamp) { return 10 * stamp; });
  for (const auto * container : { "mpeg2video", "mpegts", "mp4" })
  {
    SCOPED_TRACE(container);
    WriteFlatVideo(folder / "coded", AV_CODEC_ID_MPEG2VIDEO, greys, stamps,
                   { .container = container, .codedAspect = { 8, 9 }, .stampsPerSecond = 25 });
    Describe("YBR_PARTIAL_420", 3, 21, {});
    Set({ { DCM_Columns, "48" }, { DCM_Rows, "32" }, { DCM_FrameTime, "40" } });
    AddRegion(40, 30);
    Encapsulate(folder.Read("coded"), EXS_MPEG2MainProfileAtMainLevel, 100);
    const auto sweep = ReadSweep(Save("image.dcm", EXS_MPEG2MainProfileAtMainLevel));
    EXPECT_THAT(GreysOf(*sweep), Pointwise(DoubleNear(2.9), greys));
    EXPECT_NEAR(FrameTimesOf(*sweep).back(), 20 * 0.04, 1e-9);
    EXPECT_THAT(*sweep->recording->pixelSizeMm, IsCloseTo(Vector2(0.1, 0.2), 1e-9));
    EXPECT_THAT(sweep->warnings, IsEmpty());
  }
  Set({ { DCM_NumberOfFrames, "90" }, { DCM_FrameTime, "20" } });
  EXPECT_THAT(ReadSweep(Save("image.dcm", EXS_MPEG2MainProfileAtMainLevel))->warnings,
              ElementsAre(HasSubstr("promises 90 frames"), HasSubstr("plays for 0.8 s")));
}

TEST_F(Dicom, FunctionalGroupsGivePixelSizeTimesAndPlaces)
{
  Describe("MONOCHROME2", 1, 3, Ramp(3 * columns * rows));
  SetInGroup(-1, DCM_PixelMeasuresSequence, DCM_PixelSpacing, "0.25\\0.5");
  SetInGroup(-1, DCM_PlaneOrientationVolumeSequence, DCM_ImageOrientationVolume, R"(0\1\0\0\0\1)");
  for (int frame = 0; frame < 3; ++frame)
  {
    SetInGroup(frame, DCM_FrameContentSequence, DCM_FrameAcquisitionDateTime, "20240301120000");
    SetInGroup(frame, DCM_TemporalPositionSequence, DCM_TemporalPositionTimeOffset, fmt::to_string(1 + 0.25 * frame));
    SetInGroup(frame, DCM_PlanePositionVolumeSequence, DCM_ImagePositionVolume, fmt::format(R"({}\5\7)", 2 * frame));
    SetInGroup(frame, DCM_ImageDataTypeSequence, DCM_DataType, frame == 1 ? "FLOW_VELOCITY" : "TISSUE_INTENSITY");
  }
  const auto sweep = ReadSweep(Save());
  EXPECT_THAT(*sweep->recording->pixelSizeMm, IsCloseTo(Vector2(0.5, 0.25), 1e-9));
  EXPECT_THAT(FrameTimesOf(*sweep), ElementsAre(0, 0.25, 0.5));
  EXPECT_THAT(sweep->UsableFrames(), ElementsAre(0, 2));
  const Pose last = sweep->recording->tracks.at({ "Image", "Reference" }).samples.at(2).pose;
  EXPECT_THAT(Vector3(last * Vector3(2, 8, 0)), IsCloseTo(Vector3(4, 5 + 2 * 0.5, 7 + 8 * 0.25), 1e-9));
  EXPECT_THAT(sweep->warnings, IsEmpty());
}

TEST_F(Dicom, RefusesWhatIsCutOffOrTooLarge)
{
  Describe("MONOCHROME2", 1, 5, Ramp(columns * rows));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(Save()); }), HasSubstr("promises 5 frames"));
  Set({ { DCM_Columns, "60000" } });
  EXPECT_THAT(ErrorOf([&] { ReadSweep(Save()); }), HasSubstr("60000 columns"));
  const auto whole = folder.Read("image.dcm");
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder.Write("cut.dcm", whole.substr(0, whole.size() - 20))); }),
              HasSubstr("cut off"));
}

TEST_F(Dicom, ThePatientStaysOutOfWhatIsWritten)
{
  Describe("MONOCHROME2", 1, 1, Ramp(columns * rows));
  Set({ { DCM_PatientName, "Phantom^Gelatine" }, { DCM_PatientID, "ID4711" } });
  const auto sweep = ReadSweep(Save());
  WriteSweep(*sweep, folder / "out.mha");
  EXPECT_THAT(folder.Read("out.mha"), AllOf(Not(HasSubstr("Gelatine")), Not(HasSubstr("4711"))));
  EXPECT_EQ(WithoutPatient("scans/gelatine_id4711.dcm", *sweep->recording), "scans/X_X.dcm");
}

TEST_F(Dicom, ANameIsFoundInOtherSpellings)
{
  const auto hidden = [](const char * name, const char * text)
  {
    Recording recording;
    recording.patient = { { "PatientName", name } };
    return WithoutPatient(text, recording);
  };
  EXPECT_EQ(hidden("K\xFCrbis^Agar", "K\xC3\xBCrbis kuerbis Kurbis-agar.dcm"), "X X X-X.dcm");
  EXPECT_EQ(hidden("Ab^Cd", "ab_CD table.dcm"), "X_X table.dcm");
  EXPECT_EQ(hidden("Water-Tank^D'Agar", "DAgar_Water_Tank"), "DX_X_X");
}

TEST_F(Dicom, APatientThatWasKeptOnceIsNotHandedOn)
{
  const auto sweep = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 2, 2 }, 1));
  sweep->EditRecording().fields = { { "PatientName", "Phantom^Gelatine" } };
  WriteSweep(*sweep, folder / "kept.mha");
  WriteSweep(*ReadSweep(folder / "kept.mha"), folder / "later.mha");
  EXPECT_THAT(folder.Read("kept.mha"), HasSubstr("Gelatine"));
  EXPECT_THAT(folder.Read("later.mha"), Not(HasSubstr("Gelatine")));
}

TEST(DicomClock, ReadsAnyTimeInBothSpellings)
{
  ForSeeds(100,
           [](std::mt19937 & random)
           {
             const int ms = static_cast<int>(random() % 86'400'000);
             const char * mark = random() % 2 == 0 ? ":" : "";
             const auto time = fmt::format("{:02}{}{:02}{}{:02}.{:03}", ms / 3'600'000, mark, ms / 60'000 % 60, mark,
                                           ms / 1000 % 60, ms % 1000);
             EXPECT_NEAR(ParseDicomDateTime("19700201" + time + "-0500").value_or(0), 31 * 86400 + ms / 1000.0, 1e-6);
           });
  EXPECT_FALSE(ParseDicomDateTime("20230229120000"));
  EXPECT_FALSE(ParseDicomTime("1200"));
}
} // namespace sono
