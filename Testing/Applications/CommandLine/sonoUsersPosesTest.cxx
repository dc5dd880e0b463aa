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

TEST_F(UsersPoses, OtherColumnsAndNotesDoNotMisleadTheReader)
{
  // Each log has the probe at x = 100 mm, not turned, and 2 mm further along z in each row.
  const std::vector<std::array<std::string, 2>> logs{
    { "x,y,z,yaw,pitch,roll,vx,vy,vz", "100,0,{mm},0,0,0,0.3,0.2,0.1" },
    { "# units: cm\nx,y,z,qx,qy,qz,qw", "10,0,{cm},0,0,0,1" },
    { "x,y,z,qx,qy,qz,qw,unit", "10,0,{cm},0,0,0,1,cm" },
    { "X,Y,Z,A,B,C,S,T", "100,0,{mm},0,0,0,6,27" },
    { "frame,sensor,x,y,z,qx,qy,qz,qw", "{row},{mm},100,0,{mm},0,0,0,1" },
    { "0,1,2,3,4,5,6,7,8,9,10,11", "1,0,0,100,0,1,0,0,0,0,1,{mm}" },
  };
  for (const auto & [header, line] : logs)
  {
    std::string text = header;
    for (int row = 0; row < 5; ++row)
    {
      text += '\n' +
              fmt::format(fmt::runtime(line), fmt::arg("row", row), fmt::arg("mm", 2 * row), fmt::arg("cm", 0.2 * row));
    }
    folder.Write("log.csv", text + '\n');
    EXPECT_THAT(PlaceOf("--calibration mount.txt --poses log.csv", 3, 2, 4), IsCloseTo(Vector3(108, 2, 6), 1e-9))
      << header;
  }
}

TEST_F(UsersPoses, RowsThatOnlyHappenToBeAsManyAreNotPairedWithTheFrames)
{
  std::string numbered = "frame,x,y,z,qx,qy,qz,qw\n";
  std::string backwards = "time_s,x,y,z,qx,qy,qz,qw\n";
  for (int row = 0; row < 5; ++row)
  {
    numbered += fmt::format("{},0,0,{},0,0,0,1\n", row + 3, 2 * row);
    backwards += fmt::format("{},0,0,{},0,0,0,1\n", 1 - 0.1 * row, 2 * row);
  }
  folder.Write("numbered.csv", numbered);
  folder.Write("backwards.csv", backwards);
  const std::string run = "compound frames -o v.mha --pixel-size 0.5 --poses ";
  EXPECT_THAT(Refusal(1, run + "numbered.csv"), HasSubstr("a row for frame 7"));
  EXPECT_THAT(Refusal(1, run + "backwards.csv"), HasSubstr("no time"));
}

TEST_F(UsersPoses, APoseThatIsRelativeToTheReferenceAlreadyStaysAsItIs)
{
  std::string text = "header.stamp,header.frame_id,child_frame_id,x,y,z,qx,qy,qz,qw\n";
  for (int row = 0; row < 5; ++row)
  {
    text += fmt::format("{0},camera,patient,3,2,1,0,0,0,1\n{0},patient,probe,0.1,0,{1},0,0,0,1\n",
                        (200 + row) * 250'000'000LL, 0.002 * row);
  }
  folder.Write("tf.csv", text);
  EXPECT_THAT(PlaceOf("--calibration mount.txt --poses tf.csv --times names --max-gap 1000 --tool probe "
                      "--reference-tool patient",
                      3, 2, 4),
              IsCloseTo(Vector3(108, 2, 6), 1e-6));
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
  EXPECT_THAT(Warnings("--frame-distance 1 --calibration mount.txt"), HasSubstr("position and rotation are not used"));
  EXPECT_THAT(Warnings("--poses rows.txt --calibration mount.txt --pixel-size 0.4"), HasSubstr("replaces the 0.5 mm"));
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
