#include "sonoDicomTesting.h"

namespace sono
{
TEST_F(Dicom, AFolderIsInNaturalOrderWithoutStrayFiles)
{
  for (const Uint8 number : { 10, 2 })
  {
    Describe("MONOCHROME2", 1, 1, std::vector<Uint8>(columns * rows, number));
    Save(fmt::format("IM{}", number));
  }
  folder.Write("Thumbs.db", "stray");
  const auto sweep = ReadSweep(folder / "");
  ASSERT_EQ(sweep->frames.size(), 2U);
  EXPECT_THAT(StoredOf(*sweep, 0), Each(2));
  EXPECT_THAT(StoredOf(*sweep, 1), Each(10));
}

TEST_F(Dicom, AFolderNamedByUidGoesByInstanceNumberOrTime)
{
  for (const bool numbered : { true, false })
  {
    for (int index = 0; index < 4; ++index)
    {
      // The sweep runs through midnight.
      SaveFlat(fmt::format("2.25.{}", (3 * index + 2) % 4), index,
               { { DCM_InstanceNumber, numbered ? std::to_string(index + 1) : "1" },
                 { DCM_ContentDate, index < 2 ? "20240229" : "20240301" },
                 { DCM_ContentTime, std::array{ "235959.5", "235959.75", "000000", "000000.25" }[index] } });
    }
    const auto sweep = ReadSweep(folder / "");
    EXPECT_THAT(GreysOf(*sweep), ElementsAre(0, 1, 2, 3));
    EXPECT_THAT(FrameTimesOf(*sweep), ElementsAre(0, 0.25, 0.5, 0.75));
    EXPECT_THAT(sweep->warnings, IsEmpty());
  }
}

TEST_F(Dicom, ADoubtfulOrderOrAMissingInstanceIsTold)
{
  const auto read = [&](const std::array<int, 3> & instances, const std::array<int, 3> & seconds)
  {
    for (int index = 0; index < 3; ++index)
    {
      SaveFlat(fmt::format("2.25.{}.dcm", index), index,
               { { DCM_InstanceNumber, std::to_string(instances[index]) },
                 { DCM_AcquisitionTime, fmt::format("1200{:02}", seconds[index]) } });
    }
    return ReadSweep(folder / "");
  };
  EXPECT_THAT(read({ 1, 1, 1 }, { 0, 0, 0 })->warnings, ElementsAre(HasSubstr("order")));
  EXPECT_THAT(read({ 5, 1, 2 }, { 0, 0, 0 })->warnings,
              ElementsAre(HasSubstr("2 files are missing between instance 2")));
  const auto contrary = read({ 1, 2, 3 }, { 2, 0, 1 });
  EXPECT_THAT(contrary->warnings, ElementsAre(AllOf(HasSubstr("order"), HasSubstr("the times are followed"))));
  EXPECT_THAT(GreysOf(*contrary), ElementsAre(1, 2, 0));
}

TEST_F(Dicom, LoopsApartAndOtherSeriesAreSweepsOfTheirOwn)
{
  std::filesystem::create_directory(folder / "1.2");
  const auto loop = [&](const char * name, int grey, const char * series, const char * time)
  {
    SaveFlat(Path("1.2") / name, grey,
             { { DCM_SeriesInstanceUID, series },
               { DCM_AcquisitionDateTime, fmt::format("20240301{}+0100", time) },
               { DCM_FrameTime, "500" } },
             2);
  };
  loop("a", 30, "1.1", "120500");
  loop("b", 10, "1.1", "120000");
  loop("c", 20, "1.1", "120001");
  loop("d", 40, "1.0", "120501");
  const auto sweeps = ReadSweeps(folder / "1.2/");
  ASSERT_EQ(sweeps.size(), 3U);
  EXPECT_THAT(GreysOf(*sweeps[0]), ElementsAre(10, 11, 20, 21));
  EXPECT_THAT(FrameTimesOf(*sweeps[0]), ElementsAre(0, 0.5, 1, 1.5));
  EXPECT_THAT(GreysOf(*sweeps[2]), ElementsAre(40, 41));
  EXPECT_EQ(SweepNameOf(*sweeps[1]), "1:2");
  EXPECT_THAT(GreysOf(*ReadListedSweeps(sweeps[1]->name).at(0)), ElementsAre(30, 31));
  EXPECT_THAT(ErrorOf([&] { ReadListedSweeps(folder / "1.2:4"); }), HasSubstr("1.2:3"));
}

TEST_F(Dicom, SingleFramesArePartedOnlyWhereALoopPauses)
{
  const auto sweepsAt = [&](const std::array<const char *, 4> & times)
  {
    for (int index = 0; index < 4; ++index)
    {
      SaveFlat(fmt::format("IM{}", index), index, { { DCM_ContentTime, times[index] } });
    }
    return ReadSweeps(folder / "").size();
  };
  EXPECT_EQ(sweepsAt({ "120000.0", "120000.1", "120500.0", "120500.1" }), 2U);
  EXPECT_EQ(sweepsAt({ "120000", "120020", "120500", "120520" }), 1U); // stored by hand
}

TEST_F(Dicom, AnIndexLeadsToItsImages)
{
  std::filesystem::create_directory(folder / "images");
  DcmFileFormat index;
  for (const int number : { 1, 2, 3 })
  {
    SaveFlat(fmt::format("images/im{}", number), number, { { DCM_InstanceNumber, std::to_string(number) } });
    auto * record = new DcmDirectoryRecord();
    Set({ { DCM_ReferencedFileID, fmt::format("IMAGES\\IM{}", number) } }, record);
    index.getDataset()->insertSequenceItem(DCM_DirectoryRecordSequence, record);
  }
  ASSERT_TRUE(index.saveFile((folder / "DICOMDIR").c_str(), EXS_LittleEndianExplicit).good());
  EXPECT_THAT(GreysOf(*ReadSweep(folder / "")), ElementsAre(1, 2, 3));
  std::filesystem::remove(folder / "images/im3");
  const auto sweep = ReadListedSweeps(folder / "DICOMDIR").at(0);
  EXPECT_THAT(GreysOf(*sweep), ElementsAre(1, 2));
  EXPECT_THAT(sweep->warnings, ElementsAre(HasSubstr("1 are missing")));
}

TEST(DicomClock, ReadsAnyTimeInBothSpellings)
{
  ForSeeds(100,
           [](std::mt19937 & random)
           {
             const int ms = static_cast<int>(random() % 86'400'000);
             const char * mark = random() % 2 == 0 ? ":" : "";
             const auto time = fmt::format("{:02}{}{:02}{}{:02}.{:03}", ms / 3'600'000, mark, ms / 60'000 % 60, mark,
                                           ms / 1000 % 60, ms % 1000);
             EXPECT_NEAR(ParseDicomDateTime("19700201" + time + "-0500").value_or(0), 31 * 86400 + ms / 1000.0, 1e-6);
           });
  EXPECT_FALSE(ParseDicomDateTime("20230229120000"));
  EXPECT_FALSE(ParseDicomTime("1200"));
}
} // namespace sono
