#include "sonoSweepFile.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
using namespace std::string_literals;

std::string MetaImage(const std::string & size, const std::string & fields, const std::string & data,
                      const std::string & type = "MET_UCHAR")
{
  return fmt::format("ObjectType = Image\nNDims = {}\nDimSize = {}   \nElementType = {}\n{}ElementDataFile = LOCAL\n{}",
                     SplitWords(size).size(), size, type, fields, data);
}

std::vector<std::byte> BytesOfFrame(const Sweep & sweep, std::size_t index)
{
  std::vector<std::byte> bytes(sweep.Format().Bytes());
  sweep.pixels->Read(index, bytes);
  return bytes;
}

Sweep::Pointer RandomRecording(std::mt19937 & random, const FrameFormat & format, std::size_t count)
{
  const auto pixels = std::make_shared<MemoryFrames>(format, count);
  auto sweep = Sweep::FromPixels(pixels);
  const auto recording = std::make_shared<Recording>();
  recording->fields = { { "Operator", "A = B: \\n \xC3\xA9" } };
  for (std::size_t index = 0; index < count; ++index)
  {
    std::ranges::generate(pixels->Pixels(index), [&] { return static_cast<std::byte>(random() % 16); });
    sweep->frames[index].timeS = Uniform(random, 0, 1e4);
    sweep->frames[index].status = random() % 4 == 0 ? FrameStatus::NoImage : FrameStatus::Usable;
    recording->tracks[{ "Probe", "Tracker" }].samples.push_back(
      { RandomPlacement(random), static_cast<ToolStatus>(random() % 10) });
    recording->frameFields.push_back({ { "FrameNumber", fmt::to_string(random()) } });
  }
  sweep->recording = recording;
  return sweep;
}

class PlusSequence : public testing::Test
{
protected:
  Sweep::Pointer Read(const std::string & bytes, const char * name = "a.mha") const
  {
    return ReadSweep(folder.Write(name, bytes));
  }
  std::string Refusal(const std::string & bytes, const char * name = "a.mha") const
  {
    return ErrorOf([&] { Read(bytes, name)->pixels->Verify(); });
  }
  std::string Written(const char * name, bool compress = true)
  {
    WriteSweep(*RandomRecording(random, { 64, 48 }, 9), folder / name, { .compress = compress });
    return folder.Read(name);
  }

  TemporaryFolder folder;
  std::mt19937 random{ 1 };
};
} // namespace

TEST_F(PlusSequence, EverythingSurvivesWritingAndReading)
{
  ForSeeds(48,
           [&, turn = 0](auto & seeded) mutable
           {
             const Path path = folder / ("a"s + std::array{ ".mha", ".mhd", ".nrrd", ".nhdr" }[turn++ % 4]);
             const FrameFormat format{ 2 + static_cast<int>(seeded() % 30), 1 + static_cast<int>(seeded() % 20),
                                       seeded() % 2 == 0 ? 1 : 3, static_cast<PixelType>(seeded() % 8) };
             const auto sweep = RandomRecording(seeded, format, 1 + seeded() % 12);
             WriteSweep(*sweep, path, { .compress = seeded() % 2 == 0 });

             const auto read = ReadSweep(path);
             ASSERT_EQ(read->Format(), format);
             ASSERT_EQ(read->frames.size(), sweep->frames.size());
             EXPECT_EQ(read->recording->fields, sweep->recording->fields);
             EXPECT_EQ(read->recording->frameFields, sweep->recording->frameFields);
             for (std::size_t index = 0; index < read->frames.size(); ++index)
             {
               const auto sampleOf = [&](const Sweep & of) {
                 return of.recording->tracks.at({ "Probe", "Tracker" }).samples[index];
               };
               EXPECT_EQ(BytesOfFrame(*read, index), BytesOfFrame(*sweep, index));
               EXPECT_EQ(read->frames[index].timeS, sweep->frames[index].timeS);
               EXPECT_EQ(read->frames[index].status, sweep->frames[index].status);
               EXPECT_EQ(sampleOf(*read).pose.matrix(), sampleOf(*sweep).pose.matrix());
               EXPECT_EQ(sampleOf(*read).status, sampleOf(*sweep).status);
             }
             read->pixels->Verify();
           });
}

TEST_F(PlusSequence, CompressedFramesCanBeReadInAnyOrder)
{
  const auto sweep = RandomRecording(random, { 400, 300 }, 40);
  WriteSweep(*sweep, folder / "a.nrrd");
  const auto read = ReadSweep(folder / "a.nrrd");
  for (const std::size_t index : { 39, 0, 20, 19, 38, 9, 9, 30 })
  {
    EXPECT_TRUE(BytesOfFrame(*read, index) == BytesOfFrame(*sweep, index)) << index;
  }
}

TEST_F(PlusSequence, EveryOrientationComesOutAsMarkedAndFar)
{
  for (const auto & [orientation, stored] : { std::pair("MF", "\1\2\3\4\5\6"),
                                              { "UFD", "\3\2\1\6\5\4" },
                                              { "mn", "\4\5\6\1\2\3" },
                                              { "UNA", "\6\5\4\3\2\1" } })
  {
    const auto sweep = Read(MetaImage("3 2 1", "UltrasoundImageOrientation = "s + orientation + "\n", stored));
    const Plane frame = sweep->pixels->ReadGrey(0);
    EXPECT_THAT(frame.values, ElementsAre(1, 2, 3, 4, 5, 6)) << orientation;
    const Vector3 first = sweep->recording->storedToImage * Vector3::Zero();
    EXPECT_EQ(Sample(frame, first.x(), first.y()), stored[0]);
  }
  EXPECT_THAT(Refusal(MetaImage("3 2 1", "UltrasoundImageOrientation = FM\n", "123456")),
              HasSubstr("orientation is \"FM\""));
}

TEST_F(PlusSequence, FlippingKeepsTheOrderOfColours)
{
  const auto sweep =
    Read(MetaImage("2 1 1", "ElementNumberOfChannels = 3\nUltrasoundImageOrientation = UF\n", "RGBrgb"));
  EXPECT_EQ(std::string_view(reinterpret_cast<const char *>(BytesOfFrame(*sweep, 0).data()), 6), "rgbRGB");
}

TEST_F(PlusSequence, TheByteOrderIsObeyed)
{
  EXPECT_THAT(
    Read(MetaImage("2 1 1", "BinaryDataByteOrderMSB = True\n", "\1\2\0\3"s, "MET_USHORT"))->pixels->ReadGrey(0).values,
    ElementsAre(258, 3));
  EXPECT_THAT(
    Read("NRRD0004\r\ntype: short\r\ndimension: 2\r\nsizes: 2 1\r\nendian: big\r\nencoding: raw\r\n\r\n\xFF\xFE\0\3"s,
         "a.nrrd")
      ->pixels->ReadGrey(0)
      .values,
    ElementsAre(-2, 3));
}

TEST_F(PlusSequence, AMatrixWithoutStatusIsValidAndAFrameWithoutMatrixIsNot)
{
  const auto sweep = Read(MetaImage("2 1 3",
                                    "Seq_Frame0000_AToBTransform = 1 0 0 7 0 1 0 0 0 0 1 0 0 0 0 1\n"
                                    "Seq_Frame0001_AToBTransformStatus = OK\n"
                                    "Seq_Frame00002_AToBTransformStatus = out_of_view\n"
                                    "Seq_Frame00002_AToBTransform = 1 0 0 7 0 1 0 0 0 0 1 0 0 0 0 1\n",
                                    "123456"));
  const auto & samples = sweep->recording->tracks.at({ "A", "B" }).samples;
  EXPECT_EQ(samples[0].pose.translation().x(), 7);
  EXPECT_EQ(samples[0].status, ToolStatus::Ok);
  EXPECT_EQ(samples[1].status, ToolStatus::NotRecorded);
  EXPECT_EQ(samples[2].status, ToolStatus::OutOfView);
}

TEST_F(PlusSequence, ATrackerAloneHasFramesButNoImages)
{
  for (const auto & bytes :
       { MetaImage("0 0 2", "UltrasoundImageOrientation = XX\n", "", "MET_OTHER"), MetaImage("1 1 2", "", "00") })
  {
    WriteSweep(*Read(bytes), folder / "b.nrrd");
    const auto sweep = ReadSweep(folder / "b.nrrd");
    EXPECT_EQ(sweep->frames.size(), 2);
    EXPECT_EQ(sweep->Format().columns, 0);
    EXPECT_THAT(ErrorOf([&] { sweep->RequirePictures(); }), HasSubstr("`tracker`"));
  }
}

TEST_F(PlusSequence, AFileThatIsCutOffAnywhereIsRefusedOnOpening)
{
  for (const auto & [name, compress] :
       { std::pair("a.mha", true), { "a.mha", false }, { "a.nrrd", true }, { "a.nrrd", false } })
  {
    const auto whole = Written(name, compress);
    for (std::size_t length = whole.size() - 1; length > 100; length = length * 9 / 10)
    {
      EXPECT_THAT(ErrorOf([&, name = name] { Read(whole.substr(0, length), name); }), HasSubstr("cut off"))
        << name << length;
    }
  }
}

TEST_F(PlusSequence, DamagedPixelsFailTheChecksum)
{
  for (const char * name : { "a.mha", "a.nrrd" })
  {
    auto bytes = Written(name);
    bytes[bytes.size() - 500] ^= 0x10;
    EXPECT_THAT(Refusal(bytes, name), testing::AnyOf(HasSubstr("damaged"), HasSubstr("bytes of pixels")));
  }
}

TEST_F(PlusSequence, ErrorsNameTheLineAndTheCause)
{
  EXPECT_THAT(Refusal(MetaImage("2 1 1", "Seq_Frame0000_AToBTransform = 1 0 0\n", "12")),
              AllOf(HasSubstr("a.mha, line 5"), HasSubstr("16 numbers")));
  EXPECT_THAT(Refusal(MetaImage("2 -1 1", "", "12")), HasSubstr("line 3: DimSize"));
  EXPECT_THAT(Refusal(MetaImage("99999 99999 99999", "", "12")), HasSubstr("sides of up to"));
  EXPECT_THAT(Refusal(MetaImage("2 2 2 2", "", "")), HasSubstr("3-D frames"));
  EXPECT_THAT(Refusal(""), HasSubstr("empty"));
  EXPECT_THAT(Refusal("NDims = 2\nDimSize = 2 1\nElementType = MET_UCHAR\nElementDataFile = gone.raw", "a.mhd"),
              HasSubstr("gone.raw cannot be read"));
}

TEST_F(PlusSequence, AUsersTextCannotChangeTheHeader)
{
  const auto sweep = RandomRecording(random, { 4, 3 }, 2);
  const auto recording = std::make_shared<Recording>(*sweep->recording);
  recording->fields = { { "DimSize", "1 1 1" },
                        { "Note", "x\nElementDataFile = other.raw\n\nsizes: 1" },
                        { "data file: x", "y" } };
  sweep->recording = recording;
  for (const char * name : { "a.mha", "a.nrrd" })
  {
    WriteSweep(*sweep, folder / name);
    const auto read = ReadSweep(folder / name);
    EXPECT_EQ(BytesOfFrame(*read, 1), BytesOfFrame(*sweep, 1));
    EXPECT_EQ(read->recording->fields.size(), 3);
  }
}

TEST_F(PlusSequence, AnyDamageGivesASweepOrAnErrorThatNamesTheFile)
{
  const std::array wholes{ Written("a.mha"), Written("a.nrrd") };
  ForSeeds(400,
           [&](auto & seeded)
           {
             const auto which = seeded() % 2;
             auto bytes = wholes[which];
             for (int edit = 0; edit < 3; ++edit)
             {
               bytes[seeded() % (edit == 0 ? 300 : 4000)] = std::string_view("09 -.\n=:x\xFF")[seeded() % 10];
             }
             EXPECT_THAT(Refusal(bytes, which == 0 ? "b.mha" : "b.nrrd"),
                         testing::AnyOf("no error", HasSubstr((folder / "").string())));
           });
}
} // namespace sono
