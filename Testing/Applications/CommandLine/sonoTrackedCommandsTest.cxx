#include "sonoCommandLineTesting.h"
#include "sonoPictureFile.h"

namespace sono
{
namespace
{
/** sweep.mha has frames of 9 x 5 pixels of 0.25 mm at z = 0, 1, 2 and 3 mm, whose grey is 60 z. The third is lost. */
class Tracked : public CommandLine
{
protected:
  Tracked()
  {
    const auto sweep = SweepOf([](const Vector3 & p) { return 60 * p.z(); }, ParallelPoses({ 0, 1, 2, 3 }, 0.25), 9, 5,
                               PixelType::UInt8);
    const auto recording = std::make_shared<Recording>();
    recording->fields = { { "Probe", "L14" } };
    for (const Pose & pose : ParallelPoses({ 0, 1, 2, 3 }, 1))
    {
      recording->tracks[{ "Probe", "Tracker" }].samples.push_back(
        { pose, pose(2, 3) == 2 ? ToolStatus::OutOfView : ToolStatus::Ok });
    }
    sweep->recording = recording;
    WriteSweep(*sweep, folder / "sweep.mha");
    Configure("");
  }

  void Configure(const std::string & reconstruction) const
  {
    folder.Write("probe.xml", "<PlusConfiguration><CoordinateDefinitions><Transform From='Image' To='Probe' "
                              "Matrix='0.25 0 0 0  0 0.25 0 0  0 0 0.25 0  0 0 0 1'/>"
                              "</CoordinateDefinitions>" +
                                reconstruction + "</PlusConfiguration>");
  }

  /** The voxels along z through the middle of a volume. */
  std::vector<float> Profile(const char * name) const
  {
    const auto volume = ReadVolume(folder / name);
    const Grid grid = Grid::Of(*volume);
    std::vector<float> profile(grid.size.z());
    for (int z = 0; z < grid.size.z(); ++z)
    {
      profile[z] = VoxelsOf(*volume)[grid.Offset({ grid.size.x() / 2, grid.size.y() / 2, z })];
    }
    return profile;
  }

  const std::string compound = "compound sweep.mha --config probe.xml ";
};
} // namespace

TEST_F(Tracked, ConvertKeepsWhatAReconstructionWouldLeaveOut)
{
  Configure(
    "<VolumeReconstruction OutputSpacing='1 1 1' SkipInterval='2' ClipRectangleOrigin='1 1' ClipRectangleSize='2 2'/>");
  EXPECT_EQ(Result("convert sweep.mha --config probe.xml -o study.h5")["frames"], 4);
  EXPECT_THAT(ReadSweep(folder / "study.h5")->pixels->ReadGrey(3).values, Each(180));
}

TEST_F(Tracked, AStoredCalibrationFollowsTheFlags)
{
  Result("convert sweep.mha --config probe.xml --pixel-size 0.5 -o larger.mha");
  EXPECT_EQ(Result("info larger.mha")["pixel_size_mm"].dump(), "[0.5,0.5]");
  const auto replaced = Result("info larger.mha --config probe.xml");
  EXPECT_EQ(replaced["pixel_size_mm"].dump(), "[0.25,0.25]");
  EXPECT_THAT(replaced["warnings"].dump(), HasSubstr("replaces the file's"));
}

TEST_F(Tracked, CutFramesKeepTheirPlaceInAFolder)
{
  Result("convert sweep.mha --config probe.xml --crop 4,2,3,3 -o cut");
  EXPECT_EQ(Result("compound cut --config cut/probe.xml --poses cut/ProbeToTracker.csv -o v.mha")["origin_mm"].dump(),
            "[1.0,0.5,0.0]");
}

TEST_F(Tracked, TheWorldCanBeTurnedForSlicer)
{
  EXPECT_EQ(Result(compound + "--negate-xy -o v.mha")["origin_mm"].dump(), "[-2.0,-1.0,0.0]");
}

TEST_F(Tracked, AnEarlyFailureIsJsonToo)
{
  EXPECT_THAT(nlohmann::json::parse(Run("info sweep.mha --unknown --json").output)["error"].dump(),
              HasSubstr("--unknown"));
}

TEST_F(Tracked, InfoGivesTheSizeAndThePixelSizeOnceItIsKnown)
{
  const auto info = Result("info sweep.mha");
  EXPECT_THAT((std::array<int, 3>{ info["frames"], info["columns"], info["rows"] }), ElementsAre(4, 9, 5));
  EXPECT_TRUE(info["pixel_size_mm"].is_null());
  EXPECT_EQ(Result("info sweep.mha --config probe.xml")["pixel_size_mm"].dump(), "[0.25,0.25]");
  EXPECT_THAT(Run("info sweep.mha").output, HasSubstr("ProbeToTracker, valid in 3 of 4 frames"));
}

TEST_F(Tracked, CompoundCountsTheFrameThatItLeavesOut)
{
  const auto result = Result(compound + "--spacing 0.5 -o v.nrrd");
  EXPECT_EQ(result["frames_used"], 3);
  EXPECT_EQ(result["frames_left_out"].dump(),
            R"([{"frame":2,"reason":"ProbeToTracker is OUT_OF_VIEW","sweep":"sweep.mha"}])");
  EXPECT_THAT(std::span<const float>(Profile("v.nrrd")).subspan(1, 5), ElementsAre(30, 60, 90, 120, 150));
  EXPECT_THAT(folder.Read("v.nrrd"), AllOf(HasSubstr("type: uint8"), HasSubstr("encoding: gzip")));
}

TEST_F(Tracked, AConvertedSweepGivesTheSameVolume)
{
  Result("convert sweep.mha -o other.nhdr");
  Result(compound + "-o a.mha");
  Result("compound other.nhdr --config probe.xml --threads 3 -o b.mha");
  EXPECT_EQ(folder.Read("a.mha"), folder.Read("b.mha"));
}

TEST_F(Tracked, AConfigurationSetsTheMethodAndFlagsOverrideIt)
{
  Configure("<VolumeReconstruction OutputSpacing='0.5 0.5 0.5' Optimization='FULL' FillHoles='ON'><HoleFilling>"
            "<HoleFillingElement Type='STICK' StickLengthLimit='3' "
            "NumberOfSticksToUse='1'/></HoleFilling></VolumeReconstruction>");
  EXPECT_THAT(Result(compound + "-o a.mha")["warnings"].dump(), HasSubstr("Optimization is ignored"));
  EXPECT_THAT(Profile("a.mha"), ElementsAre(0, 30, 60, 0, 0, 0, 180));
  Result(compound + "--fill stick -o b.mha");
  EXPECT_THAT(Profile("b.mha"), ElementsAre(0, 30, 60, 90, 120, 150, 180));
  Result(compound + "--fill stick:3,grow:3 -o c.mha");
  EXPECT_THAT(Profile("c.mha"), ElementsAre(0, 30, 60, 60, 0, 180, 180));
  Result(compound + "--fill none --spacing 1 --step 3 -o d.mha");
  EXPECT_THAT(Profile("d.mha"), ElementsAre(0, 0, 0, 180));
}

TEST_F(Tracked, TheFlagsOfPlusWork)
{
  Configure("<VolumeReconstruction OutputSpacing='0.25 0.25 1' CompoundingMode='IMPORTANCE_MASK'/>");
  EXPECT_THAT(Refusal(1, compound + "-o v.mha"), HasSubstr("no mask is named"));
  WritePicture(Plane(9, 5, 51), folder / "mask.png");
  Result("compound --config-file=probe.xml --source-seq-file=sweep.mha --output-volume-file=v.mha "
         "--image-to-reference-transform=ImageToTracker "
         "--output-volume-accumulation-file=a.mha --importance-mask-file=mask.png --disable-compression "
         "--output-frame-file=f.nrrd --save-custom-headers Probe --verbose=3");
  EXPECT_THAT(Profile("a.mha"), ElementsAre(51, 51, 0, 51));
  EXPECT_THAT(folder.Read("v.mha"), AllOf(HasSubstr("CompressedData = False"), HasSubstr("Probe = L14")));
  EXPECT_EQ(ReadGrid(folder / "f_3.nrrd").originMm, Vector3(0, 0, 3));
}

TEST_F(Tracked, CanUseTheGridOfAnotherVolumeAndWriteTheCoverage)
{
  WriteVolume(*MakeVolume({ { 1, 1, 2 }, { 9, 9, 2 }, { 0, 0, 0.5 } }), folder / "grid.nii.gz");
  Result(compound + "--like grid.nii.gz --method pixel-nearest --crop 1,1,4,2 --type float --coverage c.mha -o v.mha");
  EXPECT_THAT(Profile("v.mha"), ElementsAre(30, 180));
  EXPECT_THAT(Profile("c.mha"), ElementsAre(16, 8));
}

TEST_F(Tracked, AnOutputIsOnlyReplacedOnRequestAndAnInputNever)
{
  folder.Write("v.mha", "kept");
  EXPECT_THAT(Refusal(1, compound + "-o v.mha"), HasSubstr("--force"));
  EXPECT_THAT(Refusal(1, "compound sweep.mha -o v.mha --force"), HasSubstr("Those that exist: ProbeToTracker"));
  EXPECT_EQ(folder.Read("v.mha"), "kept");
  const auto sweep = folder.Read("sweep.mha");
  EXPECT_THAT(Refusal(1, compound + "-o ./sweep.mha --force"), HasSubstr("is an input"));
  EXPECT_EQ(folder.Read("sweep.mha"), sweep);
  Result(compound + "-o v.mha --force");
  EXPECT_THAT(folder.Read("v.mha"), HasSubstr("ObjectType"));
}

TEST_F(Tracked, AWriteThatFailsLeavesNothingBehind)
{
  for (const char * name : { "v.mha", "v.nii" })
  {
    EXPECT_THAT(Refusal(1, compound + "--spacing 0.02 --no-compress -o " + name, "ulimit -f 100;"), HasSubstr(name));
  }
}

TEST_F(Tracked, WrongUsageEndsWithStatus2AndNamesTheFlag)
{
  for (const char * flags : { "--spacing 0", "--spacing 0,5", "--spacing nan", "--method best", "--fill grow:4",
                              "--fill stick:x", "--threads 0", "--crop 1,2,3", "--combine maximum", "--radius 1",
                              "--spac 1", "--transform Image", "--fan-contact" })
  {
    EXPECT_THAT(Refusal(2, compound + "-o v.mha " + flags), HasSubstr(std::string(SplitWords(flags)[0])));
  }
  EXPECT_THAT(Refusal(2, compound + "-o v.png"), HasSubstr(".nii.gz"));
  EXPECT_THAT(Refusal(2, compound), HasSubstr("--output is missing"));
  EXPECT_THAT(Refusal(2, "compund"), HasSubstr("no command"));
}

TEST_F(CommandLine, AFailureIsStillOneJsonObjectWhateverTheFilesName)
{
  const auto outcome = Run("info 'a\"\xFF\x1B.mha' --json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(nlohmann::json::parse(outcome.output)["error"].get<std::string>(), HasSubstr("cannot be read"));
  EXPECT_THAT(outcome.messages, Not(HasSubstr("\x1B")));
}

TEST_F(CommandLine, EveryCommandExplainsItself)
{
  for (const std::string command : { "info", "convert", "compound", "fuse", "align", "register", "simulate", "compare",
                                     "evaluate leave-one-out", "evaluate line", "evaluate spheres", "validate" })
  {
    EXPECT_THAT(Run("--help").output, HasSubstr("\n  " + command));
    EXPECT_THAT(Run(command + " --help").output,
                AllOf(HasSubstr("usage: sonoweave " + command), HasSubstr("--threads N"), HasSubstr("Example:")));
  }
}
} // namespace sono
