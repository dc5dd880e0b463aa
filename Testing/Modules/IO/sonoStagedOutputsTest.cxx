#include "sonoStagedOutputs.h"
#include "sonoTesting.h"

namespace sono
{
TEST(StagedOutputs, NothingIsLeftOrReplacedWithoutACommit)
{
  const TemporaryFolder folder;
  folder.Write("old", "kept");
  {
    StagedOutputs outputs(true);
    WriteText(outputs.Stage(folder / "old"), "half");
    WriteText(outputs.Stage(folder / "new"), "half");
  }
  EXPECT_THAT(folder.Names(), ElementsAre("old"));
  EXPECT_EQ(folder.Read("old"), "kept");
}

TEST(StagedOutputs, ADataFileThatExistsStopsItsHeaderToo)
{
  const TemporaryFolder folder;
  folder.Write("a.raw", "kept");
  StagedOutputs outputs(false);
  const Path header = outputs.Stage(folder / "a.mhd");
  WriteText(header, "new");
  WriteText(header.parent_path() / "a.raw", "new");
  EXPECT_THAT(ErrorOf([&] { outputs.Commit(); }), HasSubstr("a.raw exists. Pass `force`"));
  EXPECT_THAT(folder.Names(), Not(Contains("a.mhd")));
  EXPECT_EQ(folder.Read("a.raw"), "kept");
}

TEST(StagedOutputs, RefusesAnInputUnderAnyNameAndADestinationNamedTwice)
{
  const TemporaryFolder folder;
  StagedOutputs outputs(true);
  outputs.ProtectInput(folder.Write("input", "kept"));
  std::filesystem::create_symlink(folder / "input", folder / "link");
  EXPECT_THAT(ErrorOf([&] { outputs.Stage(folder / "link"); }), HasSubstr("is an input"));
  outputs.Stage(folder / "a");
  EXPECT_THAT(ErrorOf([&] { outputs.Stage(folder / "./a"); }), HasSubstr("two outputs"));
  EXPECT_THAT(ErrorOf([&] { outputs.Stage(folder / "missing/a"); }), HasSubstr("folder does not exist"));
}
} // namespace sono
