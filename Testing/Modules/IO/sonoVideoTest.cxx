#include "sonoFlatVideo.h"
#include "sonoSweepFile.h"
#include "sonoTesting.h"
#include "sonoTracking.h"

namespace sono
{
TEST(Video, KeepsUnevenTimestampsAndNoticesRepeats)
{
  const TemporaryFolder folder;
  for (const auto * name : { "a.mp4", "a.mov", "a.avi" })
  {
    SCOPED_TRACE(name);
    WriteFlatVideo(folder / name, AV_CODEC_ID_MPEG4, { 20, 80, 80, 200, 140 }, { 0, 4, 8, 20, 24 });
    const auto sweep = ReadSweep(folder / name);
    EXPECT_THAT(FrameTimesOf(*sweep), Pointwise(DoubleNear(1e-6), { 0.0, 0.04, 0.08, 0.2, 0.24 }));
    EXPECT_EQ(sweep->Format(), (FrameFormat{ 48, 32 }));
    for (std::size_t index = 0; index < 5; ++index)
    {
      EXPECT_EQ(sweep->recording->FieldOf(index, repeatField).has_value(), index == 2);
    }
  }
}

TEST(Video, FramesCanBeReadInAnyOrder)
{
  const TemporaryFolder folder;
  std::vector<int> greys(40);
  std::ranges::generate(greys, [grey = 0]() mutable { return grey += 6; });
  WriteFlatVideo(folder / "a.mp4", AV_CODEC_ID_MPEG4, greys, greys);
  const auto sweep = ReadSweep(folder / "a.mp4");
  ForSeeds(60,
           [&](std::mt19937 & random)
           {
             const std::size_t index = random() % greys.size();
             EXPECT_NEAR(sweep->pixels->ReadGrey(index)(20, 20), greys[index], 2.9);
           });
}

TEST(Video, RefusesAFileThatIsCutOff)
{
  const TemporaryFolder folder;
  WriteFlatVideo(folder / "a.mp4", AV_CODEC_ID_MPEG4, { 20, 80 }, { 0, 1 });
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder.Write("b.mp4", folder.Read("a.mp4").substr(0, 100))); }),
              AllOf(HasSubstr("b.mp4"), HasSubstr("cut off")));
}

TEST(Video, GreysAreTheSameInEitherRangeAndDepth)
{
  const TemporaryFolder folder;
  const std::vector greys{ 0, 16, 128, 240, 255 };
  for (const bool tenBits : { false, true })
  {
    for (const bool fullRange : { false, true })
    {
      WriteFlatVideo(folder / "a.mkv", AV_CODEC_ID_FFV1, greys, { 0, 1, 2, 3, 4 },
                     { .tenBits = tenBits, .fullRange = fullRange });
      const auto sweep = ReadSweep(folder / "a.mkv");
      for (std::size_t index = 0; index < greys.size(); ++index)
      {
        EXPECT_NEAR(sweep->pixels->ReadGrey(index)(20, 20) / (tenBits ? 257 : 1), greys[index], fullRange ? 0.2 : 1.1)
          << tenBits << fullRange;
      }
    }
  }
}

TEST(Video, NoticesTheCodecsPixelShapeAndInterlacing)
{
  const TemporaryFolder folder;
  const auto warningsOf = [&](const FlatVideoOptions & options)
  {
    WriteFlatVideo(folder / "a.mpg", AV_CODEC_ID_MPEG2VIDEO, { 20, 80, 140 }, { 0, 1, 2 }, options);
    return ReadSweep(folder / "a.mpg")->warnings;
  };
  // 48 x 32 pixels of 8 to 9 fill a screen of 4 to 3.
  EXPECT_THAT(warningsOf({ .codedAspect = { 8, 9 }, .stampsPerSecond = 25 }),
              ElementsAre(HasSubstr("8 wide to 9 high")));
  EXPECT_THAT(warningsOf({ .interlaced = true, .stampsPerSecond = 25 }), ElementsAre(HasSubstr("interlaced")));
  EXPECT_THAT(warningsOf({ .stampsPerSecond = 25 }), IsEmpty());
}

TEST(Video, MpegStreamsAreReadUnderAnyNameAndInAnyOrder)
{
  const TemporaryFolder folder;
  std::vector<int> stamps(40);
  std::iota(stamps.begin(), stamps.end(), 0);
  std::vector<int> greys(stamps.size());
  std::ranges::transform(stamps, greys.begin(), [](int stamp) { return 6 * stamp; });
  for (const auto & kind : { std::pair("a.mpg", "mpegts"),
                             { "a.ts", "mpegts" },
                             { "a.MTS", "mpegts" },
                             { "a.m2ts", "mpegts" },
                             { "b.mpg", "mpeg2video" } })
  {
    SCOPED_TRACE(kind.first);
    WriteFlatVideo(folder / kind.first, AV_CODEC_ID_MPEG2VIDEO, greys, stamps,
                   { .container = kind.second, .stampsPerSecond = 50 });
    const auto sweep = ReadSweep(folder / kind.first);
    ASSERT_EQ(sweep->frames.size(), greys.size());
    EXPECT_NEAR(FrameTimesOf(*sweep).back(), 39.0 / 50, 1e-6);
    ForSeeds(15,
             [&](std::mt19937 & random)
             {
               const std::size_t index = random() % greys.size();
               EXPECT_NEAR(sweep->pixels->ReadGrey(index)(20, 20), greys[index], 2.9);
             });
  }
}
} // namespace sono
