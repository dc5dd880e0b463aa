#include "sonoCommandLineTesting.h"
#include "sonoCompound.h"
#include "sonoMeasureVessel.h"

namespace sono
{
TEST_F(CommandLine, GivesWhatTheWorkflowsGive)
{
  Result("simulate carotid --stenosis 50 --pixel-size 0.2 --frames 60 --spacing 2 -o scan");
  const Path sweep = folder / "scan/sweep.igs.mha";
  const InputOptions input{ .config = folder / "scan/probe.xml", .latencyS = 0.02, .firstFrame = 2, .median = 1 };
  const std::string flags = " scan/sweep.igs.mha --config scan/probe.xml --latency 20 --frames 2: --median 1 ";
  Context context;

  Result("compound" + flags + "--spacing 0.5 --type float -o volume.mha");
  const auto compounded = Compound({ sweep }, { input, { Vector3::Constant(0.5) } }, context);
  EXPECT_EQ(ValuesOf(*ReadVolume(folder / "volume.mha")), ValuesOf(*compounded.volume));

  Result("vessel" + flags + "-o vessel");
  auto stored = ReadVesselFolder(folder / "vessel").measurements;
  auto measured = MeasureVessel(sweep, { input }, context).measurements;
  stored.erase("warnings"); // they name the file by another path
  measured.erase("warnings");
  EXPECT_EQ(stored, measured);
}

TEST_F(CommandLine, ValidateMeasuresWhatTheCommandsWould)
{
  Result("simulate channels --frames 60 --size 400,300 --tracker-noise 0.05,0.03 --spacing 2 -o scan");
  const double byCommand =
    Result("evaluate line scan/sweep.igs.mha --config scan/probe.xml --diameter 2")["distance_mm"]["rms"];
  EXPECT_NEAR(Result("validate --only channels")["figures"][0]["value"], byCommand, 1e-9);
}

TEST_F(CommandLine, WordsOptionsAsFlagsAndLeavesOtherTextAlone)
{
  EXPECT_THAT(Refusal(2, "compound a.mha --radius 1 -o v.mha"), HasSubstr("--radius belongs to --method distance."));
  EXPECT_THAT(Refusal(1, "info 'a `nonsense`.mha'"), HasSubstr("`nonsense`.mha"));
}
} // namespace sono
