#include "sonoCommandLineTesting.h"

namespace sono
{
TEST_F(CommandLine, AReportStandsAloneAndKeepsTextAsText)
{
  Result("simulate carotid --pixel-size 0.5 --frames 150 --heart-rate 90 --drop-outs 10 --spacing 2 -o scan");
  std::filesystem::rename(folder / "scan/sweep.igs.mha", folder / "<img src=x>&.mha");
  Result(
    "compound '<img src=x>&.mha' --config scan/probe.xml --ecg scan/ecg.csv --gate-delay 100 -o v.mha --report r.html");
  const auto page = folder.Read("r.html");
  EXPECT_THAT(page, AllOf(HasSubstr("&#60;img src=x&#62;&#38;.mha"), Not(HasSubstr("<img")), Not(HasSubstr("<script")),
                          HasSubstr("data:image/png;base64,iVBORw0KGgo")));
  std::size_t before = 0;
  for (const char * part : { "class=\"warnings\"", "The volume", "Coverage", "Frames left out",
                             "another phase of the heart", "sonoweave compound" })
  {
    EXPECT_NE(before = page.find(part, before), std::string::npos) << part;
  }
  EXPECT_THAT(page, HasSubstr("frames used</span>"));
}

TEST_F(CommandLine, AValidationThatFallsShortStillHasItsReport)
{
  EXPECT_EQ(Run("validate --only tracking --spoil-poses 1 --report r.html").status, 1);
  EXPECT_THAT(folder.Read("r.html"), HasSubstr("SHORT"));
}
} // namespace sono
