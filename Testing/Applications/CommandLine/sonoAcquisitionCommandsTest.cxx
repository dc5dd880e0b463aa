#include "sonoCommandLineTesting.h"
#include "sonoIgtlCodec.h"
#include "sonoIgtlServer.h"
#include "sonoSweepFile.h"
#include "sonoVolumeFile.h"

#include "sonoPlusConfiguration.h"
#include <future>
#include <thread>

namespace sono
{
namespace
{
class Recorder : public CommandLine
{
protected:
  /** Shell text that starts a replay on a free port, and puts its address in $source. */
  static std::string Replaying(const std::string & flags)
  {
    return fmt::format("{{ timeout 60 '{}' replay --port 0 {} 2>replay.log & }} && "
                       "timeout 60 sh -c 'until grep -qs . replay.log; do sleep 0.05; done' && source=$(grep -o "
                       "'127[0-9.:]*' replay.log) && ",
                       SONOWEAVE_PROGRAM, flags);
  }

  void SimulatePulsing() const
  {
    Result(
      "simulate carotid --size 40,60 --extent 40 --pixel-size 0.5 --frames 300 --heart-rate 80 --spacing 1 -o scan");
  }

  /** Runs `record` against a server that sends frames of noise, and then calls `after`. */
  Outcome RecordNoise(const std::string & flags, const std::string & before, int frames,
                      const std::function<void(IgtlServer &)> & after) const
  {
    std::optional<IgtlServer> server(std::in_place, "127.0.0.1", 0);
    auto outcome = std::async(
      std::launch::async, [&, port = server->Port()]
      { return Run(fmt::format("record -o study.h5 --json --source 127.0.0.1:{} {}", port, flags), before); });
    while (server->Clients() == 0 && outcome.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready)
    {
    }
    std::mt19937 random(1);
    std::vector<std::byte> pixels(200 * 200);
    for (int frame = 0; frame < frames && server->Clients() > 0; ++frame)
    {
      std::ranges::generate(pixels, [&] { return static_cast<std::byte>(random()); });
      server->Send(EncodeIgtlImage("Image_Image", 1 + frame / 30.0, { 200, 200 }, 1, Pose::Identity(), pixels));
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    after(*server);
    server.reset();
    return outcome.get();
  }

  /** Waits until the study has that many frames, and sends the signal to the process in the file "pid". */
  void SignalAt(int frames, int signal) const
  {
    for (int tries = 0;
         tries < 300 &&
         Run("info study.h5 --json").output.find(fmt::format("\"frames\": {},", frames)) == std::string::npos;
         ++tries)
    {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    kill(std::stoi(folder.Read("pid")), signal);
  }

  const std::string withPid = R"(sh -c 'echo $$ >pid; exec "$0" "$@"')";
};
} // namespace

TEST_F(Recorder, FromReplayToAGatedVolume)
{
  SimulatePulsing();
  const auto recorded =
    Result("record --source $source --until-closed --config scan/probe.xml -o study.h5 --volume live.mha --spacing 0.6",
           Replaying("scan/sweep.igs.mha --ecg scan/ecg.csv --speed 10"));
  EXPECT_EQ(recorded["frames_stored"], 300);
  EXPECT_EQ(recorded["frames_without_pose"], 0);
  Result("compound study.h5 --like live.mha --method pixel-nearest --fill none -o offline.mha");
  // A mean of exactly n + 0.5 may be rounded either way.
  EXPECT_THAT(ValuesOf(*ReadVolume(folder / "live.mha")),
              Pointwise(FloatNear(1), ValuesOf(*ReadVolume(folder / "offline.mha"))));

  EXPECT_NEAR(Result("ecg study.h5")["heart_rate_per_minute"], 80, 3);
  for (const std::string name : { "cycle.mha", "cycle.nrrd", "cycle.nii.gz" })
  {
    Result("compound study.h5 --phases 4 --spacing 0.6 -o " + name);
    const auto phases = ReadPhases(folder / name);
    ASSERT_EQ(phases.size(), 4U);
    Result("compound study.h5 --gate-phase 25 --spacing 0.6 --force -o quarter.mha");
    EXPECT_EQ(ValuesOf(*phases[1]), ValuesOf(*ReadVolume(folder / "quarter.mha")));
    EXPECT_THAT(Grid::Of(*phases[1]).IndexToWorld(), IsCloseTo(ReadGrid(folder / "quarter.mha").IndexToWorld(), 1e-4));
  }
}

TEST_F(Recorder, StepAndHoldKeepsWhatIsNotDeleted)
{
  SimulatePulsing();
  const auto result = Result("record --source $source --until-closed --hold --config scan/probe.xml -o held.h5",
                             Replaying("scan/sweep.igs.mha --ecg scan/ecg.csv --speed 2") + R"(printf '\n\nd\nq\n' |)");
  ASSERT_EQ(result["captures"].size(), 1U);
  EXPECT_THAT(result["warnings"].dump(), HasSubstr("better delete it"));
  EXPECT_EQ(Result("compound held.h5 --gate-delay 200 -o slice.mha")["frames_used"], 1);
}

TEST_F(Recorder, AKilledRecordingOpens)
{
  RecordNoise("", withPid, 20, [&](IgtlServer &) { SignalAt(20, SIGKILL); });
  EXPECT_EQ(Result("convert study.h5 -o out.mha")["frames"], 20);
}

TEST_F(Recorder, ASignalEndsItCleanly)
{
  const auto outcome = RecordNoise("", withPid, 20, [&](IgtlServer &) { SignalAt(20, SIGTERM); });
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.messages, AllOf(HasSubstr("stored 20 frames"), HasSubstr("No tracker")));
}

TEST_F(Recorder, AFullDiskKeepsWhatWasRecorded)
{
  const auto outcome = RecordNoise("--until-closed", "prlimit --fsize=3000000", 200, [](IgtlServer &) {});
  EXPECT_EQ(outcome.status, 1);
  const int stored = nlohmann::json::parse(outcome.output)["frames_stored"];
  EXPECT_THAT(stored, AllOf(testing::Gt(0), testing::Lt(75)));
  EXPECT_EQ(Result("convert study.h5 -o out.mha")["frames"], stored);
}

TEST_F(Recorder, ConnectsAgainAfterNonsense)
{
  const auto outcome = RecordNoise(
    "", withPid, 3,
    [&](IgtlServer & server)
    {
      server.Send(std::string(100, 'x'));
      SignalAt(3, 0);
      for (int tries = 0; tries < 500 && server.Clients() == 0; ++tries)
      {
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
      }
      server.Send(EncodeIgtlImage("Image_Image", 9, { 200, 200 }, 1, Pose::Identity(), std::vector<std::byte>(40'000)));
      SignalAt(4, SIGTERM);
    });
  EXPECT_THAT(outcome.messages, AllOf(HasSubstr("not OpenIGTLink"), HasSubstr("stored 4 frames")));
}

TEST_F(CommandLine, AnEcgWithoutBeatsIsRefused)
{
  std::string table = "time_s,I\n";
  for (int sample = 0; sample < 2000; ++sample)
  {
    table += fmt::format("{},0.2\n", sample / 200.0);
  }
  folder.Write("flat.csv", table);
  EXPECT_THAT(Refusal(1, "ecg flat.csv -o beats.csv"), HasSubstr("no usable ECG signal"));
}

TEST_F(CommandLine, ACalibrationKeepsTheRestOfItsConfiguration)
{
  folder.Write("phantom.xml",
               "<PlusConfiguration><!-- a note --><CoordinateDefinitions><Transform From='Reference' To='Phantom' "
               "Matrix='1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1'/></CoordinateDefinitions><PhantomDefinition>"
               "<Landmark Position='0 0 0'/><Landmark Position='50 0 0'/><Landmark Position='0 30 0'/>"
               "</PhantomDefinition></PlusConfiguration>");
  folder.Write("points.csv", "x,y,z\n1,2,3\n51,2,3\n1,32,3\n");
  Result("calibrate landmarks points.csv --config phantom.xml -o placed.xml");
  const auto placed = ReadPlusConfiguration(folder / "placed.xml");
  EXPECT_THAT(placed.transforms.at({ "Phantom", "Reference" }).pose,
              IsCloseTo(Pose(Eigen::Translation3d(1, 2, 3)), 1e-9));
  EXPECT_EQ(placed.landmarks.size(), 3U);
  EXPECT_THAT(folder.Read("placed.xml"), HasSubstr("a note"));
}
} // namespace sono
