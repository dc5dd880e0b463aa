#include "sonoStudyFile.h"
#include "sonoSweepFile.h"
#include "sonoTesting.h"
#include "sonoTracking.h"

#include <hdf5.h>

namespace sono
{
namespace
{
Pose StudyPose(double step)
{
  return Rigid({ 0, 0.1 * step, 0 }, { step, 2, 3 });
}

/** Data/study-v1.h5 holds this sweep with three frames of 4 x 3 bytes, as "left" and as "right". */
Sweep::Pointer KnownSweep(const FrameFormat & format, std::size_t frames)
{
  const auto pixels = std::make_shared<MemoryFrames>(format, frames);
  auto sweep = Sweep::FromPixels(pixels);
  Recording & recording = sweep->EditRecording();
  recording.ecg.leads = { { "I" }, { "II" } };
  for (std::size_t index = 0; index < frames; ++index)
  {
    const auto step = static_cast<double>(index);
    std::ranges::generate(pixels->Pixels(index),
                          [value = 20 * index]() mutable { return static_cast<std::byte>(value++ % 101); });
    sweep->frames[index].timeS = 10 + step / 4;
    recording.tracks[{ "Probe", "Tracker" }].samples.push_back(
      { StudyPose(step), index == 1 ? ToolStatus::OutOfView : ToolStatus::Ok });
    recording.rawTracks[{ "Probe", "Tracker" }].samples.push_back({ StudyPose(step + 0.5), ToolStatus::Ok });
    recording.rawTracks[{ "Probe", "Tracker" }].timesS.push_back(10.125 + step / 4);
    recording.frameFields.push_back({ { "Note", fmt::format("frame \"{}\"\n", index) } });
    recording.ecg.timesS.push_back(10 + step / 8);
    recording.ecg.leads[0].values.push_back(static_cast<float>(step));
    recording.ecg.leads[1].values.push_back(static_cast<float>(-step));
  }
  SetFrameTimes(*sweep, FrameTimesOf(*sweep));
  sweep->EditRecording().calibration[{ "Image", "Probe" }] = { Pose(Eigen::Scaling(0.25)), ToolStatus::Ok };
  sweep->EditRecording().pixelSizeMm = Vector2(0.25, 0.5);
  sweep->EditRecording().fields = { { "Probe", "linear \xC2\xB5" } };
  sweep->mask.bounds = { 1, 0, format.columns - 1, format.rows };
  sweep->frames.back().LeaveOut(FrameStatus::NoImage, "the image is marked invalid");
  return sweep;
}

void ExpectSameTracks(const PoseTracks & read, const PoseTracks & written)
{
  ASSERT_EQ(read.size(), written.size());
  for (const auto & [name, track] : written)
  {
    ASSERT_EQ(read.at(name).timesS, track.timesS);
    for (std::size_t index = 0; index < track.samples.size(); ++index)
    {
      EXPECT_THAT(read.at(name).samples[index].pose, IsCloseTo(track.samples[index].pose, 1e-14));
      EXPECT_EQ(read.at(name).samples[index].status, track.samples[index].status);
    }
  }
}

void ExpectSameSweep(const Sweep & read, const Sweep & written)
{
  ASSERT_EQ(read.Format(), written.Format());
  ASSERT_EQ(FrameTimesOf(read), FrameTimesOf(written));
  for (std::size_t index = 0; index < written.frames.size(); ++index)
  {
    EXPECT_EQ(read.pixels->ReadStored(index), written.pixels->ReadStored(index));
  }
  EXPECT_EQ(read.FramesLeftOut(), written.FramesLeftOut());
  EXPECT_EQ(read.mask.bounds, written.mask.bounds);
  const Recording & ours = *read.recording;
  const Recording & theirs = *written.recording;
  ExpectSameTracks(ours.tracks, theirs.tracks);
  ExpectSameTracks(ours.rawTracks, theirs.rawTracks);
  EXPECT_THAT(ours.calibration.at({ "Image", "Probe" }).pose,
              IsCloseTo(theirs.calibration.at({ "Image", "Probe" }).pose, 0));
  EXPECT_EQ(ours.pixelSizeMm, theirs.pixelSizeMm);
  EXPECT_EQ(ours.frameFields, theirs.frameFields);
  EXPECT_THAT(ours.fields, testing::IsSupersetOf(theirs.fields));
  EXPECT_EQ(ours.ecg.timesS, theirs.ecg.timesS);
  EXPECT_EQ(ours.ecg.leads.at(1).name, "II");
  EXPECT_EQ(ours.ecg.leads.at(1).values, theirs.ecg.leads[1].values);
}

void WriteTwice(const Sweep::Pointer & sweep, const Path & path, bool compress = true)
{
  WriteStudy(std::vector<std::pair<std::string, Sweep::Pointer>>{ { "left", sweep }, { "right", sweep } }, path,
             { "0.1.0", "a sample", compress });
}
} // namespace

TEST(Study, GivesBackWhatWasStored)
{
  ForSeeds(12,
           [](std::mt19937 & random)
           {
             const TemporaryFolder folder;
             const auto sweep = KnownSweep({ static_cast<int>(2 + random() % 30), static_cast<int>(1 + random() % 30),
                                             random() % 2 == 0 ? 1 : 3, static_cast<PixelType>(random() % 8) },
                                           1 + random() % 20);
             WriteTwice(sweep, folder / "study.h5", random() % 2 == 0);
             ExpectSameSweep(*ReadSweep(folder / "study.h5:right"), *sweep);
           });
}

TEST(Study, TheSampleOfVersion1OpensWhole)
{
  const auto sweeps = ReadStudy(Path(SONOWEAVE_DATA) / "study-v1.h5");
  ASSERT_EQ(sweeps.size(), 2U);
  ExpectSameSweep(*sweeps[0], *KnownSweep({ 4, 3 }, 3));
  EXPECT_THAT(sweeps[1]->recording->fields,
              testing::IsSupersetOf(
                Fields{ { sweepNameField, "right" }, { productVersionField, "0.1.0" }, { commandField, "a sample" } }));
}

TEST(Study, SaysWhatIsWrong)
{
  const TemporaryFolder folder;
  const Path path = folder / "study.h5";
  WriteTwice(KnownSweep({ 4, 3 }, 3), path);
  EXPECT_THAT(ErrorOf([&] { ReadSweep(path); }), HasSubstr("holds 2 sweeps"));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder / "study.h5:up"); }), HasSubstr("It has left, right"));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder.Write("cut.h5", folder.Read("study.h5").substr(0, 3000))); }),
              HasSubstr("damaged"));

  const hid_t file = H5Fopen(path.c_str(), H5F_ACC_RDWR, H5P_DEFAULT);
  const hid_t attribute = H5Aopen(file, "format_version", H5P_DEFAULT);
  const int later = 99;
  H5Awrite(attribute, H5T_NATIVE_INT, &later);
  H5Aclose(attribute);
  H5Fclose(file);
  EXPECT_THAT(ErrorOf([&] { ReadStudy(path); }), HasSubstr("format version 99"));
}
} // namespace sono
