#include "sonoDicomTesting.h"

namespace sono
{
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
} // namespace sono
