#include "sonoPlusConfiguration.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
PlusConfiguration Configuration(const std::string & body)
{
  const TemporaryFolder folder;
  return ReadPlusConfiguration(folder.Write("plus.xml", "<PlusConfiguration>\n" + body + "\n</PlusConfiguration>"));
}

PlusReconstruction Reconstruction(const std::string & attributes)
{
  return *Configuration("<VolumeReconstruction " + attributes + "/>").reconstruction;
}
} // namespace

TEST(PlusConfiguration, TransformsSurviveWritingAndReading)
{
  const TemporaryFolder folder;
  std::mt19937 random(1);
  const ToolSample sample{ RandomPlacement(random), ToolStatus::Invalid };
  WritePlusConfiguration({ { { "Image", "<Probe&\">" }, sample } }, folder / "a.xml");
  const auto read = ReadPlusConfiguration(folder / "a.xml");
  EXPECT_EQ(read.transforms.at({ "Image", "<Probe&\">" }).pose.matrix(), sample.pose.matrix());
  EXPECT_EQ(read.transforms.begin()->second.status, ToolStatus::Invalid);
  EXPECT_FALSE(read.reconstruction);
}

TEST(PlusConfiguration, TheClipRectangleIncludesItsFarEdge)
{
  EXPECT_EQ(Reconstruction("ClipRectangleOrigin='10 20' ClipRectangleSize='30 40'").clip,
            (Rectangle{ 10, 20, 31, 41 }));
  EXPECT_FALSE(Reconstruction("ClipRectangleOrigin='10 20' ClipRectangleSize='0 0'").clip);
}

TEST(PlusConfiguration, OldNamesWork)
{
  using enum PlusReconstruction::Mode;
  EXPECT_EQ(Reconstruction("Calculation='maximum' Compounding='On'").mode, Maximum);
  EXPECT_EQ(Reconstruction("Compounding='Off'").mode, Latest);
  EXPECT_EQ(Reconstruction("CompoundingMode='MEAN' Compounding='Off'").mode, Mean);
  const Fan fan = *Reconstruction("FanAngles='30 -20' FanOrigin='5 6' FanDepth='70'").fan;
  EXPECT_THAT((std::array{ fan.apex.x(), fan.apex.y(), fan.fromDeg, fan.toDeg, fan.innerRadius, fan.outerRadius }),
              ElementsAre(5, 6, -20, 30, 0, 70));
}

TEST(PlusConfiguration, ReadsTheFillingListInsideAServersDevice)
{
  const auto filling =
    Configuration("<DataCollection><Device><VolumeReconstruction FillHoles='ON'><HoleFilling>"
                  "<HoleFillingElement Type='GAUSSIAN' Size='5' Stdev='0.7' MinimumKnownVoxelsRatio='0.5'/>"
                  "<HoleFillingElement Type='stick' StickLengthLimit='9' NumberOfSticksToUse='2'/>"
                  "</HoleFilling></VolumeReconstruction></Device></DataCollection>")
      .reconstruction->holeFilling;
  using enum PlusHoleFillingElement::Type;
  EXPECT_THAT(filling,
              ElementsAre(testing::FieldsAre(Gaussian, 5, 0.5, 0.7, 0, 0), testing::FieldsAre(Stick, 0, 0, 0, 9, 2)));
}

TEST(PlusConfiguration, WarnsOfEachSettingThatIsIgnored)
{
  EXPECT_THAT(
    Configuration("<VolumeReconstruction OutputSpacing='1 1 1' Optimization='FULL' Interpolaton='LINEAR'/>").warnings,
    ElementsAre(HasSubstr("line 2: Optimization is ignored"), HasSubstr("Interpolaton is ignored")));
}

TEST(PlusConfiguration, ErrorsNameTheLineAndTheRule)
{
  EXPECT_THAT(ErrorOf([] { Reconstruction("OutputSpacing='0,5 0,5 0,5'"); }),
              AllOf(HasSubstr("plus.xml, line 2: OutputSpacing"), HasSubstr("decimal points")));
  EXPECT_THAT(ErrorOf([] { Reconstruction("Interpolation='CUBIC'"); }), HasSubstr("one of NEAREST_NEIGHBOR, LINEAR"));
  EXPECT_THAT(ErrorOf([] { Reconstruction("FillHoles='ON'"); }), HasSubstr("HoleFillingElement"));
  EXPECT_THAT(ErrorOf([] { Configuration("\n<Open>"); }), HasSubstr("line 4: this is not well-formed"));
}

TEST(DecodeText, TakesWhatWindowsSaves)
{
  using namespace std::string_literals;
  for (const auto & bytes : { "a\xC3\xA9"s,
                              "\xEF\xBB\xBF"
                              "a\xC3\xA9"s,
                              "a\xE9"s,
                              "\xFF\xFE"
                              "a\0\xE9\0"s,
                              "\xFE\xFF\0a\0\xE9"s, "a\0\xE9\0"s })
  {
    EXPECT_EQ(DecodeText(bytes), "a\xC3\xA9");
  }
}
} // namespace sono
