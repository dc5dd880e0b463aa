#include "sonoCommandLineTesting.h"

namespace sono
{
namespace
{
class Untracked : public CommandLine
{
protected:
  Untracked()
  {
    Result("simulate carotid --excised --stenosis 60 --orthogonal --frames 12,9 --pixel-size 0.2 --spacing 2 -o a");
  }

  const std::string fuse = "fuse --transversal a/transversal --longitudinal a/longitudinal ";
};
} // namespace

TEST_F(Untracked, FuseWritesTheVolumeThePosesAndEachFramesFit)
{
  const auto result = Result(fuse + "--pixel-size 0.2 -o v.mha --poses-out p.csv");
  EXPECT_EQ(result["frames_used"], 21);
  EXPECT_EQ(result["spacing_mm"].dump(), "[0.2,0.2,0.2]");
  EXPECT_EQ(result["longitudinal"]["frames"][8]["file"], "frame0008.png");
  EXPECT_GT(result["longitudinal"]["frames"][8]["uncertainty_mm"], 0);
  EXPECT_LT(Result("compare p.csv a/poses.csv --align")["point_error_mm"]["rms"], 0.6);
  EXPECT_EQ(Result("compound a/transversal a/longitudinal --poses p.csv --spacing 1 -o w.mha")["frames_used"], 21);
  EXPECT_LT(Result(fuse + "--pixel-size 0.2 --spacing 1 --method sequential -o s.mha")["agreement"],
            result["agreement"]);
}

TEST_F(Untracked, FuseTakesAnAngleAndAPixelSizeForEachSweep)
{
  Result("simulate carotid --excised --stenosis 60 --orthogonal --frames 12,9 --pixel-size 0.15 --spacing 2 --marks 30 "
         "-o b");
  const auto outcome = Run("fuse --transversal a/transversal --longitudinal b/longitudinal --pixel-size 0.2 "
                           "--longitudinal-pixel-size 0.15 --angle 90 --spacing 1 -o v.mha --json");
  ASSERT_EQ(outcome.status, 0) << outcome.messages;
  const auto result = nlohmann::json::parse(outcome.output);
  EXPECT_EQ(result["angle_source"], "given");
  EXPECT_NEAR(result["transversal"]["span_mm"], 40, 2.5);
  EXPECT_THAT(outcome.messages, HasSubstr("b/longitudinal: painted over"));
  EXPECT_THAT(Refusal(2, fuse + "--pixel-size 0.2 --angle 30 -o w.mha"), HasSubstr("--angle"));
}

TEST_F(CommandLine, FusePlacesAllFramesOfClipsAndUsesThoseOfDiastole)
{
  Result("simulate carotid --stenosis 60 --orthogonal --motion freehand --frames 220,110 --rate 25 --heart-rate 70 "
         "--pixel-size 0.2 --spacing 2 -o a");
  const auto result = Result("fuse --transversal a/transversal.igs.mha --longitudinal a/longitudinal.igs.mha "
                             "--pixel-size 0.2 --spacing 1 -o v.mha --poses-out p.csv");
  EXPECT_EQ(result["frames_placed"], 330);
  EXPECT_NEAR(result["frames_used"], 0.44 * 330, 20);
  EXPECT_NEAR(result["transversal"]["pulse_per_minute"], 70, 4);
  EXPECT_LT(Result("compare p.csv a/poses.csv --align")["point_error_mm"]["rms"], 0.35);
}

TEST_F(Untracked, FuseSortsAMixedFolder)
{
  const auto result =
    Result("fuse mixed --pixel-size 0.2 --spacing 1 -o v.mha",
           "mkdir mixed && cp a/transversal/* mixed && for f in a/longitudinal/*; do cp $f mixed/x${f##*/}; done &&");
  EXPECT_EQ(result["transversal"]["frames"].size(), 12);
  EXPECT_EQ(result["longitudinal"]["frames"].size(), 9);
}

TEST_F(Untracked, FuseSaysWhatItLacks)
{
  EXPECT_THAT(Refusal(1, fuse + "-o v.mha"), HasSubstr("--pixel-size"));
  EXPECT_THAT(Refusal(1, fuse + "--pixel-size 0.2 --step 4 -o v.mha"), HasSubstr("too few"));
  EXPECT_THAT(Refusal(2, "fuse --transversal a/transversal -o v.mha"), HasSubstr("--longitudinal is missing"));
  EXPECT_THAT(Refusal(2, "fuse --transversal a/transversal --longitudinal a/transversal/ -o v.mha"),
              HasSubstr("name it alone"));
}

TEST_F(Untracked, AlignGivesPosesThatCompoundTakes)
{
  EXPECT_EQ(Result("align a/transversal --pixel-size 0.2 --frame-distance 3 --poses-out p.csv")["frames_used"], 12);
  EXPECT_EQ(Result("compound a/transversal --poses p.csv --method morph --spacing 1 -o v.mha")["size"][2], 34);
}
} // namespace sono
