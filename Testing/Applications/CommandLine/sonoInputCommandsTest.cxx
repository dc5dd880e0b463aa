#include "sonoCommandLineTesting.h"
#include "sonoPictureFile.h"
#include "sonoSweepFile.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
/** Six frames of 20 x 10 pixels in the folder "frames": grey, with a red square from pixel 4,4 to 7,7. */
class Inputs : public CommandLine
{
protected:
  Inputs()
  {
    std::filesystem::create_directory(folder / "frames");
    for (int frame = 0; frame < 6; ++frame)
    {
      std::vector<std::byte> pixels(600, static_cast<std::byte>(50 + 10 * frame));
      for (int i = 0; i < 16; ++i)
      {
        std::memcpy(&pixels[3 * (20 * (4 + i / 4) + 4 + i % 4)], "\xC8\0\0", 3);
      }
      WritePicture({ 20, 10, 3 }, pixels, folder / "frames" / fmt::format("IMG{}.png", 7 + frame));
    }
    folder.Write("frames/Thumbs.db", "stray");
    // 5 mm a second along z, sampled between the frames, in metres.
    std::string table = "time_s;x;y;z;qx;qy;qz;qw\n";
    for (int sample = -1; sample < 10; ++sample)
    {
      table += fmt::format("{};0;0;{};0;0;0;1\n", 100 + 0.0625 * sample, 0.005 * 0.0625 * sample);
    }
    folder.Write("poses.csv", table);
  }

  const std::string posed = "frames --poses poses.csv --pose-unit m --frame-rate 10 --start-time 100 --pixel-size 0.5";
};
} // namespace

TEST_F(Inputs, InfoMeasuresTheSweep)
{
  const auto info = Result("info " + posed);
  EXPECT_EQ(info["frames_posed"], 6);
  EXPECT_NEAR(info["length_mm"], 2.5, 1e-6);
  EXPECT_NEAR(info["speed_mm_per_s"], 5, 1e-6);
  EXPECT_NEAR(info["largest_gap_mm"], 0.5, 1e-6);
}

TEST_F(Inputs, TimesOfAStudyCanBeShiftedAndALatencyIsRemembered)
{
  Result("convert -o study.h5 --latency 20 " + posed);
  EXPECT_EQ(Result("info study.h5")["applied_latency_ms"], 20);
  EXPECT_THAT(Run("info study.h5 --latency 20").messages, HasSubstr("come on top"));
  EXPECT_NEAR(Result("compound study.h5 --start-time 100.2 -o v.mha")["origin_mm"][2], 1, 1e-6);
}

TEST_F(Inputs, OneTableByFrameServesOneSweep)
{
  Result("convert -o again " + posed);
  EXPECT_THAT(Refusal(1, "compound frames again --poses again/poses.csv -o v.mha"), HasSubstr("poses of one sweep"));
  EXPECT_THAT(Run("convert again -o back.h5").messages, HasSubstr("--poses again/poses.csv"));
}

TEST_F(Inputs, TheStudyOfAnEcgIsNotReplaced)
{
  folder.Write("ecg.csv", "time_s,I\n100,0\n101,1\n");
  Result("convert -o study.h5 --ecg ecg.csv " + posed);
  EXPECT_THAT(Refusal(1, "convert frames --ecg study.h5:frames -o study.h5 --force"), HasSubstr("is an input"));
}

TEST_F(Inputs, OneColumnMayHaveDecimalCommas)
{
  folder.Write("times.csv", "time_s\n0\n0,5\n1\n1,5\n2\n2,5\n");
  EXPECT_EQ(Result("info frames --times times.csv")["frame_rate_hz"], 2);
}

TEST_F(Inputs, EachMistakeNamesItsFlag)
{
  EXPECT_THAT(Refusal(1, "info frames --poses poses.csv"), HasSubstr("--pose-unit m"));
  EXPECT_THAT(Refusal(1, "info frames --poses poses.csv --pose-unit m"), HasSubstr("--frame-rate"));
  EXPECT_THAT(Refusal(1, "info frames --poses poses.csv --pose-unit m --frame-rate 10"), HasSubstr("--start-time"));
  EXPECT_THAT(Run("info frames --poses poses.csv --pose-unit m --frame-rate 10 --start-time 100").messages,
              HasSubstr("pass --pixel-size"));
  EXPECT_THAT(Refusal(2, "compound -o v.mha --frames 3 " + posed), HasSubstr("colon"));
  EXPECT_THAT(Refusal(1, "convert frames frames -o two.mha"), HasSubstr("only a study"));
}

TEST_F(Inputs, TheVolumeIsTheSameFromEveryForm)
{
  const auto volumeOf = [&](const std::string & sweep)
  {
    Result("compound --force --spacing 0.5 -o v.mha " + sweep);
    return ValuesOf(*ReadVolume(folder / "v.mha"));
  };
  const auto direct = volumeOf(posed);
  EXPECT_EQ(direct.size(), 20U * 10 * 6);
  Result("convert -o study.h5 " + posed);
  Result("convert study.h5 -o sweep.igs.nrrd");
  Result("convert sweep.igs.nrrd -o again");
  for (const auto * form : { "study.h5", "sweep.igs.nrrd", "again --poses again/poses.csv" })
  {
    EXPECT_EQ(volumeOf(form), direct) << form;
  }
  EXPECT_THAT(Result("info study.h5")["made_by"]["command"], HasSubstr("sonoweave convert -o study.h5 frames"));
}

TEST_F(Inputs, AStoredCutKeepsItsPlace)
{
  Result("convert -o cut.h5 --crop 4,2,8,6 --frames 2: " + posed);
  EXPECT_EQ(ReadSweep(folder / "cut.h5")->Format(), (FrameFormat{ 8, 6, 3 }));
  EXPECT_THAT(Result("compound cut.h5 -o v.mha")["origin_mm"].get<std::vector<double>>(),
              Pointwise(DoubleNear(1e-6), { 2.0, 1.0, 1.0 }));
}

TEST_F(Inputs, FlowIsCompoundedBesideTheTissue)
{
  Result("compound --spacing 0.5 --method pixel-nearest -o grey.mha --flow flow.mha " + posed);
  const auto grey = ReadVolume(folder / "grey.mha");
  const auto flow = ReadVolume(folder / "flow.mha");
  EXPECT_EQ(grey->GetPixel({ 5, 5, 2 }), 0);
  EXPECT_EQ(grey->GetPixel({ 12, 5, 2 }), 70);
  EXPECT_EQ(std::ranges::count(ValuesOf(*flow), 100), 16 * 6);
  EXPECT_EQ(flow->GetPixel({ 12, 5, 2 }), 0);
}
} // namespace sono
