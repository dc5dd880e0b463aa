#include "sonoContourFile.h"
#include "sonoTesting.h"

namespace sono
{
TEST(ContourTable, KeepsAnUncertaintyToAMicrometre)
{
  const TemporaryFolder folder;
  const std::vector<Contour> contours{ { .frame = 0, .points = { { 1, 2 } }, .uncertaintyMm = 0.0474 },
                                       { .frame = 1, .points = { { 1, 2 } } } };
  WriteContourTable(contours, folder / "contours.csv");
  const auto read = ParseContourTable("contours.csv", folder.Read("contours.csv"));
  EXPECT_EQ(read.at(0).uncertaintyMm, 0.047);
  EXPECT_FALSE(read.at(1).uncertaintyMm);
}

TEST(ContourTable, NeedsNoUncertainty)
{
  EXPECT_FALSE(ParseContourTable("c.csv", "frame,vessel,boundary,column,row\n0,CCA,wall,1,2\n").at(0).uncertaintyMm);
}

TEST(ContourTable, RefusesAnUncertaintyThatIsNoLength)
{
  for (const char * value : { "-0.1", "nan", "inf", "wide" })
  {
    const auto text = fmt::format("frame,vessel,boundary,column,row,uncertainty_mm\n0,CCA,wall,1,2,{}\n", value);
    EXPECT_THAT(ErrorOf([&] { ParseContourTable("c.csv", text); }), HasSubstr("c.csv, line 2: uncertainty_mm"));
  }
}
} // namespace sono
