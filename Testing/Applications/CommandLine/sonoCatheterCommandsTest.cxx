#include "sonoCatheterScene.h"
#include "sonoCommandLineTesting.h"
#include "sonoContourFile.h"
#include "sonoStudyFile.h"

namespace sono
{
class CatheterCommands : public CommandLine
{
protected:
  void SetUp() override
  {
    WriteStudy(std::vector{ std::pair(std::string("raw"), scene.Scan()) }, folder / "raw.h5", {});
  }

  /** The lumen of frame 2, in a picture whose pixels are `scale` times as many. */
  void ExpectTheLumen(const std::string & arguments, double scale = 1) const
  {
    Result("segment " + arguments + " --force -o contours.csv");
    const Contour lumen = ParseContourTable("contours.csv", folder.Read("contours.csv")).at(5);
    Eigen::AlignedBox2d box;
    std::ranges::for_each(lumen.points, [&](const Vector2 & point) { box.extend(point); });
    const SceneOval truth = scene.LumenIn(2);
    EXPECT_THAT(Vector2(box.center() / scale), IsCloseTo(Vector2(scene.Centre() + truth.centreMm / scene.pixelMm), 2));
    EXPECT_THAT(Vector2(box.sizes() / scale * scene.pixelMm / 2), IsCloseTo(truth.radiiMm, 0.15));
    EXPECT_GT(lumen.uncertaintyMm, 0);
  }

  const CatheterScene scene{ .frames = 6, .offCentre = 1 };
};

TEST_F(CatheterCommands, APullbackRecordsItsCatheterThroughScalingAndConverting)
{
  const std::string pullback = "pullback raw.h5 --pixel-size 0.05 --frame-distance 1 --spacing 0.5 --force -o v.mha ";
  Result(pullback + "--sweep-out clean.h5");
  ExpectTheLumen("clean.h5");
  ExpectTheLumen("clean.h5 --scale 0.5");
  Result("convert clean.h5 --scale 2 -o large.igs.mha");
  ExpectTheLumen("large.igs.mha", 2);
  Result(pullback + "--keep-ring --sweep-out ringed.h5");
  ExpectTheLumen("ringed.h5");
}

TEST_F(CatheterCommands, AFlagNamesTheCatheterInOtherFrames)
{
  ExpectTheLumen("raw.h5 --pixel-size 0.05 --catheter centre");
  ExpectTheLumen("raw.h5 --pixel-size 0.05 --catheter 100,100 --crop 10,20,190,170");
}

TEST_F(CatheterCommands, ABadCatheterIsRefused)
{
  const std::string segment = "segment raw.h5 --pixel-size 0.05 -o contours.csv --catheter ";
  EXPECT_THAT(Refusal(2, segment + "middle"), HasSubstr("a column and a row"));
  EXPECT_THAT(Refusal(2, segment + "900,100"), HasSubstr("inside the image"));
  EXPECT_THAT(Refusal(2, segment + "nan,100"), HasSubstr("inside the image"));
  EXPECT_THAT(Refusal(2, segment + "centre --seed 0,100,100"), HasSubstr("--seed"));
}
} // namespace sono
