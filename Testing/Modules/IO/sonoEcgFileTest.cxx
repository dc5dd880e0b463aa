#include "sonoEcgFile.h"
#include "sonoTesting.h"
#include "sonoWfdb.h"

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
  EXPECT_THAT(ErrorOf([&] { ReadEcg(folder.Write("c.hea", "c 1 250\nr.dat 516\n")); }), HasSubstr("format \"516\""));
  EXPECT_THAT(ErrorOf([&] { ReadEcg(folder.Write("d.hea", "d 1 250\nr.dat 16x-1\n")); }), HasSubstr("whole number"));
}

TEST(Wfdb, RefusesAFileWhoseSignalsStandApart)
{
  const auto parse = [](std::string_view header) {
    return ParseWfdb("r", header, [](const std::string &) { return std::string{ 1, 2, 3, 4 }; });
  };
  const auto ecg = parse("r 3 250 2\na.dat 8 1\na.dat 8 1\nb.dat 8 1\n");
  EXPECT_THAT(ecg.leads.at(1).values, ElementsAre(2, 2 + 4));
  EXPECT_THAT(ErrorOf([&] { parse("r 3 250 2\na.dat 8 1\nb.dat 8 1\na.dat 8 1\n"); }),
              HasSubstr("a.dat must stand on consecutive lines"));
}

TEST(Wfdb, PassesOverTheHeaderOfAMatlabFile)
{
  const TemporaryFolder folder;
  folder.Write("r.hea", "r 1 500 2\nr.mat 16x1+24 1000.0(0)/mV 16 0 0 0 0 I\n");
  const auto ecg = ReadEcg(folder.Write("r.mat", std::string(24, 'M') + "\x10\x27\xF0\xD8"));
  EXPECT_THAT(ecg.leads.at(0).values, ElementsAre(10, -10));
}

TEST(Wfdb, LeadsOfOtherRatesAndSkewsShareTheirTimes)
{
  const TemporaryFolder folder;
  // Three frames: two samples of the first signal, and one each of the others.
  folder.Write("r.dat", std::string{ 1, 1, 10, 5, 1, 1, 10, 2, 1, 1, 10, 2 });
  const auto ecg = ReadEcg(folder.Write("r.hea", "r 3 2\nr.dat 8x2 1\nr.dat 8 1 8 0 100\nr.dat 8:1 1\n"));
  EXPECT_THAT(ecg.timesS, ElementsAre(0, 0.25, 0.5, 0.75, 1, 1.25));
  EXPECT_THAT(ecg.leads.at(0).values, ElementsAre(1, 2, 3, 4, 5, 6));
  EXPECT_THAT(ecg.leads.at(1).values, ElementsAre(110, 115, 120, 125, 130, 130));
  EXPECT_THAT(ecg.leads.at(2).values, ElementsAre(7, 8, 9, testing::IsNan(), testing::IsNan(), testing::IsNan()));
}

TEST(Wfdb, EveryFormatGivesBackWhatWasPacked)
{
  ForSeeds(30,
           [](std::mt19937 & random)
           {
             const auto draw = [&] { return static_cast<int>(random() % 255) - 127; };
             const int a = draw(), b = draw(), c = draw();
             // Words of that many bytes, the lowest first.
             const auto words = [](int bytes, std::initializer_list<std::int64_t> values)
             {
               std::string data;
               for (const auto value : values)
               {
                 for (int byte = 0; byte < bytes; ++byte)
                 {
                   data += static_cast<char>(value >> 8 * byte);
                 }
               }
               return data;
             };
             const std::map<int, std::string> packed{
               { 16, words(2, { a, b, c }) },
               { 24, words(3, { a, b, c }) },
               { 32, words(4, { a, b, c }) },
               { 61, words(1, { a >> 8, a, b >> 8, b, c >> 8, c }) },
               { 80, words(1, { a + 128, b + 128, c + 128 }) },
               { 160, words(2, { a + 32768, b + 32768, c + 32768 }) },
               { 212, words(1, { a, (a >> 8 & 15) + 16 * (b >> 8), b, c, c >> 8 & 15 }) },
               { 310, words(2, { 2 * (a & 1023) + 2048 * (c & 31), 2 * (b & 1023) + 2048 * (c >> 5 & 31) }) },
               { 311, words(4, { (a & 1023) + 1024 * (b & 1023) + 1024 * 1024 * (c & 1023) }) }
             };
             for (const auto & entry : packed)
             {
               const auto ecg = ParseWfdb("r", fmt::format("r 1 250\nr.dat {} 1\n", entry.first),
                                          [&](const std::string &) { return entry.second; });
               EXPECT_THAT(ecg.leads.at(0).values, ElementsAre(a, b, c)) << entry.first;
             }
           });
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
