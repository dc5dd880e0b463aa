#include "sonoEcgFile.h"
#include "sonoTesting.h"

namespace sono
{
TEST(Wfdb, UnpacksFormat212)
{
  const TemporaryFolder folder;
  folder.Write("r.hea", "r 2 500 2\nr.dat 212 100(1)/mV 12 0 0 0 0 lead I\nr.dat 212 200 12 0\n");
  // 0x123 and 0xFFE, then 0x800, which is no sample, and 0x001.
  folder.Write("r.dat", std::string("\x23\xF1\xFE\x00\x08\x01", 6));
  for (const auto * name : { "r", "r.hea", "r.dat" })
  {
    const auto ecg = ReadEcg(folder / name);
    EXPECT_THAT(ecg.timesS, ElementsAre(0, 0.002));
    EXPECT_EQ(ecg.leads.at(0).name, "lead I");
    EXPECT_THAT(ecg.leads[0].values, ElementsAre(2.9F, testing::IsNan()));
    EXPECT_THAT(ecg.leads.at(1).values, ElementsAre(-0.01F, 0.005F));
  }
}

TEST(Wfdb, ReadsFormat16AndNamesWhatItCannot)
{
  const TemporaryFolder folder;
  folder.Write("r.dat", std::string("\x10\x27\xF0\xD8", 4));
  EXPECT_THAT(ReadEcg(folder.Write("a.hea", "a 1 250\nr.dat 16 1000\n")).leads.at(0).values, ElementsAre(10, -10));
  EXPECT_THAT(ErrorOf([&] { ReadEcg(folder.Write("b.hea", "b 1 250 9\nr.dat 16\n")); }), HasSubstr("2 of 9 samples"));
  EXPECT_THAT(ErrorOf([&] { ReadEcg(folder.Write("c.hea", "c 1 250\nr.dat 310\n")); }), HasSubstr("format \"310\""));
}

TEST(EcgTable, HasALeadForEachColumnOfNumbers)
{
  const auto ecg = ParseEcgTable("ecg.csv", "note;Time_S;I\nrest;0,5;1,5\nrest;0,6;\n");
  EXPECT_THAT(ecg.timesS, ElementsAre(0.5, 0.6));
  ASSERT_EQ(ecg.leads.size(), 1U);
  EXPECT_THAT(ecg.leads[0].values, ElementsAre(1.5F, testing::IsNan()));
  EXPECT_THAT(ErrorOf([] { ParseEcgTable("ecg.csv", "time_s,I\n2,1\n1,1\n"); }), HasSubstr("line 3"));
}
} // namespace sono
