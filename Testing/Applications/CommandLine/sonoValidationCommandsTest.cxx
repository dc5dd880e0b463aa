#include "sonoCommandLineTesting.h"
#include "sonoValidation.h"

namespace sono
{
namespace
{
/** One test for each group, so that none comes near the limit on its time. */
class ValidateHolds : public CommandLine, public testing::WithParamInterface<std::string>
{
};

std::vector<std::string> NamesOfValidationGroups()
{
  const std::string list = ListValidationGroups();
  const auto names = SplitWords(list, ", ");
  return { names.begin(), names.end() };
}
} // namespace

INSTANTIATE_TEST_SUITE_P(, ValidateHolds, testing::ValuesIn(NamesOfValidationGroups()),
                         [](const auto & test) { return test.param; });

TEST_P(ValidateHolds, InGroup)
{
  const auto figures = Result("validate --only " + GetParam())["figures"];
  EXPECT_FALSE(figures.empty());
  for (const auto & figure : figures)
  {
    EXPECT_TRUE(figure["holds"]) << figure;
  }
}

TEST_F(CommandLine, SpoiledPosesMakeValidateFail)
{
  for (const std::string group : { "tracking", "carotid", "channels" })
  {
    const auto outcome = Run("validate --spoil-poses 1 --only " + group);
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.output, HasSubstr("SHORT")) << group;
    EXPECT_THAT(outcome.messages, HasSubstr("fall short"));
  }
}

TEST_F(CommandLine, BothFormsOfASimulatedSweepGiveItsTrueVolume)
{
  const std::string simulate =
    "simulate spheres --ideal --pixel-size 0.25 --spacing 0.5 --frames 100 --unsteadiness 0.3 ";
  Result(simulate + "-o a");
  Result(simulate + "--format png -o b");
  Result("compound a/sweep.igs.mha --config a/probe.xml --like a/truth.mha -o a.mha");
  Result("compound b/sweep --poses b/sweep-tracker.csv --like a/truth.mha -o b.mha");
  EXPECT_LT(Result("compare a.mha b.mha")["rmse"], 0.1);
  EXPECT_GT(Result("compare a.mha a/labels.mha --label 1 --dark --margin 2")["dice"], 0.95);
  EXPECT_LT(Result("compare b/sweep-tracker.csv b/poses.csv")["point_error_mm"]["largest"], 1e-9);
  EXPECT_LT(Result("evaluate spheres a.mha --known a/spheres.csv")["error_mm"]["largest"], 0.1);
  EXPECT_EQ(
    Result("evaluate leave-one-out a/sweep.igs.mha --config a/probe.xml --spacing 0.5 --trials 3")["frames_tested"], 3);
}

TEST_F(CommandLine, TheLineFitShowsALatencyThatIsNotCorrected)
{
  Result(
    "simulate channels --frames 60 --pixel-size 0.2 --spacing 1 --unsteadiness 2 --latency 100 --heart-rate 60 -o a");
  const std::string line = "evaluate line a/sweep.igs.mha --config a/probe.xml --diameter 6 ";
  EXPECT_GT(Result(line)["distance_mm"]["rms"], 0.2);
  EXPECT_LT(Result(line + "--latency 100")["distance_mm"]["rms"], 0.1);
  EXPECT_THAT(folder.Read("a/ecg.csv"), testing::StartsWith("time_s,"));
}

TEST_F(CommandLine, RegisterWritesWhatBringsTheMovingVolumeBack)
{
  Result("simulate carotid --frames 1 --spacing 0.5 -o a");
  const auto truth = ReadVolume(folder / "a/truth.mha");
  Grid grid = Grid::Of(*truth);
  grid.originMm += Vector3(3, -4, 0);
  grid.Describe(*truth);
  WriteVolume(*truth, folder / "moved.nrrd");
  EXPECT_NEAR(Result("register a/truth.mha moved.nrrd -o t.tfm --resampled back.mha")["shift_mm"], 5, 0.02);
  EXPECT_LT(Result("compare back.mha a/truth.mha")["rmse"], 1);
  EXPECT_LT(Result("compare moved.nrrd a/truth.mha --align")["rmse"], 1);
  EXPECT_GT(Result("register a/truth.mha moved.nrrd --initial t.tfm -o u.tfm")["mutual_information_before_bits"], 2);
}

TEST_F(CommandLine, SimulateRefusesWhatCannotBe)
{
  EXPECT_THAT(Refusal(2, "simulate liver -o a"), HasSubstr("carotid, neck, limb, tube, channels"));
  EXPECT_THAT(Refusal(2, "simulate tube --stenosis 50 -o a"), HasSubstr("not for the scene tube"));
  EXPECT_THAT(Refusal(2, "simulate carotid --stenosis 120 -o a"), HasSubstr("from 0 to 100"));
  EXPECT_THAT(Refusal(1, "simulate carotid --size 5,5 -o a"), HasSubstr("16 to 4096"));
  EXPECT_THAT(Refusal(1, "simulate carotid --spacing 0.001 -o a"), HasSubstr("of memory"));
  EXPECT_THAT(Refusal(1, "simulate carotid --size 4000,4000 --frames 2000000 -o a"), HasSubstr("of memory"));
  EXPECT_THAT(Refusal(1, "simulate spheres --heart-rate 60 -o a"), HasSubstr("Nothing can pulse"));
  EXPECT_THAT(Refusal(1, "simulate gone.stl -o a"), HasSubstr("gone.stl cannot be read"));
}

TEST_F(CommandLine, SeveralSeedsGiveTheWorstValueAndTheSeedsThatMiss)
{
  const auto figuresOf = [&](const std::string & flags)
  { return nlohmann::json::parse(Run("validate --only tracking --json " + flags).output)["figures"]; };
  const auto both = figuresOf("--seed 4 --seeds 2 --spoil-poses 1");
  const std::array each{ figuresOf("--seed 4 --spoil-poses 1"), figuresOf("--seed 5 --spoil-poses 1") };
  ASSERT_EQ(both.size(), each[0].size());
  EXPECT_EQ(both.at(0)["missed_seeds"], nlohmann::json::array({ 4, 5 }));
  for (std::size_t row = 0; row < both.size(); ++row)
  {
    ASSERT_EQ(both[row]["sense"], "at most");
    EXPECT_EQ(both[row]["value"], std::max(each[0][row]["value"], each[1][row]["value"]));
    EXPECT_EQ(both[row]["runs"], 2);
  }
}
} // namespace sono
