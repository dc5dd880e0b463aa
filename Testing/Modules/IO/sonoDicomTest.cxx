#include "sonoSweepFile.h"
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
  auto coded = folder.Read("coded");
  coded.resize(coded.size() + coded.size() % 2);
  auto * fragments = new DcmPixelSequence(DCM_PixelSequenceTag);
  auto * fragment = new DcmPixelItem(DCM_PixelItemTag);
  fragment->putUint8Array(reinterpret_cast<const Uint8 *>(coded.data()), coded.size());
  fragments->insert(new DcmPixelItem(DCM_PixelItemTag));
  fragments->insert(fragment);
  auto * pixels = new DcmPixelData(DCM_PixelData);
  pixels->putOriginalRepresentation(EXS_JPEG2000LosslessOnly, nullptr, fragments);
  data.insert(pixels, true);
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
} // namespace sono
