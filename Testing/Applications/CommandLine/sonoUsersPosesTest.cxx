#include "sonoCommandLineTesting.h"
#include "sonoPictureFile.h"
#include "sonoPoseTableFile.h"

namespace sono
{
namespace
{
/** Five grey pictures of 21 x 10 pixels, stored in colour, and a probe that moves 2 mm along z with each. */
class UsersPoses : public CommandLine
{
protected:
  UsersPoses()
  {
    std::filesystem::create_directory(folder / "frames");
    std::string rows = "x y z qx qy qz qw\n";
    for (int frame = 0; frame < 5; ++frame)
    {
      WritePicture({ 21, 10, 3 }, std::vector(630, std::byte{ 90 }),
                   folder / "frames" / fmt::format("{:.3f}.png", 50 + 0.25 * frame));
      rows += fmt::format("100 0 {} 0 0 0 1\n", 2 * frame);
    }
    folder.Write("rows.txt", rows);
    folder.Write("times.csv",
                 "Time (ms),X (cm),Y (cm),Z (cm),qx,qy,qz,qw\n50000,10,0,0,0,0,0,1\n51000,10,0,0.8,0,0,0,1\n");
    folder.Write("mount.txt", "0.5 0 0 7\n0 0.5 0 0\n0 0 0.5 0\n0 0 0 1\n");
  }

  /** Where a pixel of a frame lands. */
  Vector3 PlaceOf(const std::string & flags, int frame, double column, double row) const
  {
    Result("convert frames -o out/ " + flags);
    const Pose pose = *ReadPoseTable(folder / "out" / "poses.csv").at(frame).storedToWorld;
    std::filesystem::remove_all(folder / "out");
    return pose * Vector3(column, row, 0);
  }

  std::string Warnings(const std::string & flags) const
  {
    return Result("compound frames -o v.mha --spacing 1 --force " + flags)["warnings"].dump();
  }

  void WriteConfiguration(const std::string & from, const std::string & matrix) const
  {
    folder.Write("probe.xml", fmt::format("<PlusConfiguration><CoordinateDefinitions><Transform From='{}' To='Probe' "
                                          "Matrix='{}'/></CoordinateDefinitions></PlusConfiguration>",
                                          from, matrix));
  }
};
} // namespace

TEST_F(UsersPoses, ALogAndAPlainMatrixPlaceTheFrames)
{
  for (const std::string poses : { "rows.txt", "times.csv --times names --max-gap 1000" })
  {
    EXPECT_THAT(PlaceOf("--calibration mount.txt --poses " + poses, 3, 2, 4), IsCloseTo(Vector3(108, 2, 6), 1e-9));
    EXPECT_EQ(Warnings("--calibration mount.txt --poses " + poses), "[]");
  }
}

TEST_F(UsersPoses, AMotorSlidesTiltsOrTurns)
{
  EXPECT_THAT(PlaceOf("--pixel-size 0.5 --frame-distance -2", 3, 2, 4), IsCloseTo(Vector3(1, 2, -6), 1e-9));
  EXPECT_THAT(PlaceOf("--pixel-size 0.5 --frame-tilt 45 --axis-depth -4", 4, 2, 4), IsCloseTo(Vector3(1, -4, 6), 1e-9));
  EXPECT_THAT(PlaceOf("--pixel-size 0.5 --frame-turn 30", 3, 2, 4), IsCloseTo(Vector3(5, 2, 4), 1e-9));
  EXPECT_THAT(Refusal(2, "info frames --frame-turn 2 --frame-tilt 2"), HasSubstr("exclude each other"));
}

TEST_F(UsersPoses, InfoAndCompoundSayWhatTheyUnderstood)
{
  for (const std::string command : { "info", "compound -o v.mha" })
  {
    const auto understood = Result(
      command + " frames --poses times.csv --times names --max-gap 1000 --calibration mount.txt")["understood"][0];
    EXPECT_EQ(understood["lengths"], "centimetres");
    EXPECT_EQ(understood["matched"], "by time");
    EXPECT_EQ(understood["chain"], "ProbeToReference * ImageToProbe");
  }
}

TEST_F(UsersPoses, WhatIsGivenAndNotUsedGetsAWarning)
{
  WriteConfiguration("US", "0.5 0 0 7 0 0.5 0 0 0 0 0.5 0 0 0 0 1");
  EXPECT_THAT(Warnings("--poses rows.txt --pixel-size 0.5 --config probe.xml"),
              HasSubstr("calibration is not used. It has USToProbe"));
  EXPECT_THAT(Warnings("--poses rows.txt --pixel-size 0.5 --angles zyx --frame-rate 9"),
              AllOf(HasSubstr("--angles is not used"), HasSubstr("times are not used")));
  EXPECT_THAT(Warnings("--frame-distance 1 --pixel-size 0.5 --tool probe"), HasSubstr("--tool is not used"));
}

TEST_F(UsersPoses, CompoundWarnsOfHasteAndOfCorrectionsWithNothingToGoOn)
{
  const auto result =
    Result("compound frames --poses rows.txt --pixel-size 0.4 --refine --poses-out used.csv -o v.mha");
  EXPECT_THAT(result["warnings"].dump(), AllOf(HasSubstr("about 2.0 mm apart"), HasSubstr("--refine changes nothing")));
  const PoseRow used = ReadPoseTable(folder / "used.csv").at(4);
  EXPECT_EQ(used.sweep, "frames");
  EXPECT_THAT(*used.storedToWorld * Vector3(5, 0, 0), IsCloseTo(Vector3(102, 0, 8), 1e-9));
  EXPECT_THAT(Refusal(1, "vessel frames --poses rows.txt --pixel-size 0.4 --times names --latency auto -o v"),
              HasSubstr("there and back"));
}

TEST_F(UsersPoses, AnErrorNamesTheRealCause)
{
  const std::string run = "compound frames -o v.mha --config probe.xml --poses ";
  WriteConfiguration("Image", "0.5 0 0 0 0 0.5 0 0 0 0 0.5 0 7 0 0 1");
  EXPECT_THAT(Refusal(1, run + "rows.txt"), HasSubstr("transposed"));
  WriteConfiguration("Image", "0.0005 0 0 0.007 0 0.0005 0 0 0 0 0.0005 0 0 0 0 1");
  EXPECT_THAT(Refusal(1, run + "rows.txt"), HasSubstr("metres"));
  WriteConfiguration("Image", "0.5 0 0 7 0 0.5 0 0 0 0 0.5 0 0 0 0 1");
  EXPECT_THAT(Run(run + "times.csv --frame-rate 4 --start-time 00:00:50.1").messages, HasSubstr("raise --max-gap"));
}

TEST_F(UsersPoses, ASequencesOwnTransformsMayBeInMetresOrMissTheCalibration)
{
  const auto sweep = SweepOf([](const Vector3 &) { return 9; }, ParallelPoses(EvenSteps(5, 0.002), 1), 21, 10);
  auto & tracks = sweep->EditRecording().tracks;
  tracks = { { { "Probe", "Tracker" }, tracks.begin()->second } };
  WriteSweep(*sweep, folder / "s.mha");
  EXPECT_THAT(Refusal(1, "info s.mha --calibration mount.txt"), HasSubstr("--pose-unit m"));
  EXPECT_NEAR(Result("info s.mha --calibration mount.txt --pose-unit m")["length_mm"], 8, 1e-6);
  const auto aside = Result("info s.mha --calibration mount.txt --pose-unit m --transform ProbeToTracker");
  EXPECT_THAT(aside["warnings"].dump(), HasSubstr("calibration is not used"));
  EXPECT_TRUE(aside["pixel_size_source"].is_null());
}

TEST_F(UsersPoses, PosesThatAreNotUsedStillGiveThePixelSize)
{
  const Field ripples = [](const Vector3 & mm) { return 100 + 50 * std::sin(mm.x()) * std::cos(mm.y()); };
  WriteSweep(*SweepOf(ripples, ParallelPoses(EvenSteps(4, 1), 0.25), 40, 40), folder / "s.mha");
  Result("align s.mha --crop 0,0,40,40 --poses-out p.csv");
  EXPECT_THAT(PixelSizeMm(*ReadPoseTable(folder / "p.csv")[0].storedToWorld), IsCloseTo(Vector2(0.25, 0.25), 1e-9));
}
} // namespace sono
