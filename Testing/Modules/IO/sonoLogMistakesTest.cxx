#include "sonoLogTesting.h"

namespace sono
{
namespace
{
class LogMistakes : public testing::Test
{
protected:
  std::string Refusal(const std::string & header, std::string_view row, const LogOptions & options = {}) const
  {
    return ErrorOf([&] { ParsePoseLog("log", tool.Log(header, row), { options }); });
  }

  static std::vector<int> LostRows(const PoseLog & log)
  {
    std::vector<int> lost;
    for (int i = 0; i < std::ssize(log.rows); ++i)
    {
      lost.insert(lost.end(), log.rows[i].storedToWorld ? 0 : 1, i);
    }
    return lost;
  }

  /** `rowAt` gives each of the 20 rows. */
  static PoseLog Parsed(std::string text, const std::function<std::string(int)> & rowAt)
  {
    for (int i = 0; i < GlidingTool::samples; ++i)
    {
      text += rowAt(i);
    }
    return ParsePoseLog("log", text, {});
  }

  /** For frames at 10 Hz from 0 s, or without times. */
  static PoseLog Matched(const PoseTable & rows, int frames, bool timed = true,
                         std::optional<MatchBy> match = std::nullopt)
  {
    const auto sweep = SweepOf([](const Vector3 &) { return 0; }, ParallelPoses(EvenSteps(frames, 1), 1), 2, 2);
    std::ranges::for_each(sweep->frames, [&](Frame & frame) { frame.timeS = timed ? frame.timeS : std::nullopt; });
    return MatchedToFrames({ "log", rows }, *sweep, match);
  }

  static PoseTable Numbered(int count, std::size_t first, std::optional<double> rateHz, double startS = 0)
  {
    PoseTable rows(count);
    for (int i = 0; i < count; ++i)
    {
      rows[i] = { "", first + i, rateHz ? std::optional(startS + i / *rateHz) : std::nullopt };
    }
    return rows;
  }

  std::mt19937 random{ 3 };
  const GlidingTool tool{ random };
  const std::string plain = "time_s,x,y,z,qx,qy,qz,qw";
};
} // namespace

TEST_F(LogMistakes, TwoReadingsAreAnErrorThatNamesTheMend)
{
  EXPECT_THAT(Refusal("time_s,x,y,z,rx,ry,rz", "{s},{mm},{vector}"), HasSubstr("`angles=zyx`"));
  EXPECT_THAT(Refusal("time_s,x,y,z,yaw,pitch,roll", "{s},{mm},{zyxRad}"), HasSubstr("degrees or radians"));
  EXPECT_THAT(Refusal("time_s,x,y,z,q1,q2,q3,q4", "{s},{mm},{xyzw}"), HasSubstr("scalar"));
  EXPECT_THAT(Refusal("time_s,x,y,z,azimuth,elevation,roll", "{s},{in},{zyx}"), HasSubstr("`poseUnit`"));
  EXPECT_THAT(Refusal("time,timestamp,x,y,z,qx,qy,qz,qw", "{s},{ms},{mm},{xyzw}"), HasSubstr("two columns give time"));
  EXPECT_THAT(Refusal("time,x,y,z,qx,qy,qz,qw", "{i},{mm},{xyzw}"), HasSubstr("time_ms"));
  EXPECT_THAT(Refusal("x (ft),y (ft),z (ft),qx,qy,qz,qw", "{mm},{xyzw}"), HasSubstr("(ft)"));
  EXPECT_THAT(Refusal("", "{s},{mm},{xyzw}"), HasSubstr("`columns`"));
  EXPECT_THAT(Refusal("", "{s},{mm},{xyzw}", { .columns = { "x", "y", "z", "qx", "qy", "qz", "qw" } }),
              HasSubstr("8 columns of data"));
  EXPECT_THAT(Refusal("", "{s},{mm}", { .columns = { "when", "x", "y", "z" } }), HasSubstr("\"when\""));
}

TEST_F(LogMistakes, ToolsMustBeChosen)
{
  const std::string turns = "probe 1,{s},{mm},{xyzw}\nprobe 2,{s},0,0,100,0,0,0,1";
  EXPECT_THAT(Refusal("tool," + plain, turns), AllOf(HasSubstr("\"probe 2\""), HasSubstr("`tool`")));
  EXPECT_THAT(Refusal("tool," + plain, turns, { .tool = "probe" }), HasSubstr("several"));
  EXPECT_THAT(Refusal("tool," + plain, turns, { .tool = "3" }), HasSubstr("none"));
  EXPECT_THAT(Refusal("note," + plain, turns), HasSubstr("2 tools took turns"));
  EXPECT_THAT(ParsePoseLog("log", tool.Log("tool," + plain, turns), { { .tool = "1" } }).warnings,
              ElementsAre(HasSubstr("\"probe 2\" are not used")));
  EXPECT_THAT(ParsePoseLog("log", tool.Log("tool," + plain, turns), { { .tool = "2" } }).warnings,
              Contains(HasSubstr("moves by only 0.0 mm")));
}

TEST_F(LogMistakes, ALostToolHasNoPoseHoweverItIsWritten)
{
  for (const char * lost :
       { "{s},,,,,,,", "{s},nan,nan,nan,nan,nan,nan,nan", "{s},0,0,0,0,0,0,0", "{s},0,0,0,0,0,0,1",
         "{s},-3.697314E28,-3.697314E28,-3.697314E28,-3.697314E28,-3.697314E28,-3.697314E28,-3.697314E28" })
  {
    const auto log =
      Parsed(plain + "\n", [&](int i) { return tool.Row(i, i == 4 || i == 5 ? lost : "{s},{mm},{xyzw}"); });
    EXPECT_THAT(LostRows(log), ElementsAre(4, 5)) << lost;
    EXPECT_THAT(log.warnings, ElementsAre(HasSubstr("lines 6 to 7"))) << lost;
  }
  const auto said = Parsed("State," + plain + "\n", [&](int i)
                           { return tool.Row(i, i == 9 ? "Bad Fit,{s},{mm},{xyzw}" : "OK,{s},{mm},{xyzw}"); });
  EXPECT_THAT(LostRows(said), ElementsAre(9));
  EXPECT_THAT(said.warnings, ElementsAre(HasSubstr("State is \"Bad Fit\"")));
}

TEST_F(LogMistakes, AHeldPoseIsLostOnlyIfTheToolThenJumps)
{
  const auto lostIf = [&](const std::function<int(int)> & poseAt)
  { return LostRows(Parsed("x,y,z,qx,qy,qz,qw\n", [&](int i) { return tool.Row(poseAt(i), "{mm},{xyzw}"); })); };
  EXPECT_THAT(lostIf([](int i) { return i > 8 && i < 12 ? 8 : i; }), ElementsAre(9, 10, 11));
  EXPECT_THAT(lostIf([](int i) { return i > 8 ? std::max(8, i - 3) : i; }), IsEmpty()) << "a robot that rests";
  EXPECT_THAT(lostIf([](int i) { return i / 4 * 4; }), IsEmpty()) << "a log that is faster than its tracker";
}

TEST_F(LogMistakes, RowsMayBeInAnyOrderButAClockMayNotStartAgain)
{
  const auto row = [&](int time, int place)
  { return fmt::format("{},{}", 0.02 * time, tool.Row(place, "{mm},{xyzw}")); };
  EXPECT_EQ(ErrorOf([&] { Parsed(plain + "\n", [&](int i) { return row(7 * i % 20, 7 * i % 20); }); }), "no error");
  EXPECT_THAT(ErrorOf([&] { Parsed(plain + "\n", [&](int i) { return row(i % 10, i); }); }),
              HasSubstr("line 12: the time goes back"));
}

TEST_F(LogMistakes, ALastRowThatIsCutOffIsLeftOut)
{
  const auto log = ParsePoseLog("log", tool.Log(plain, "{s},{mm},{xyzw}") + "0.4,12.5,3", {});
  tool.ExpectIn(log);
  EXPECT_THAT(log.warnings, ElementsAre(HasSubstr("cut off")));
}

TEST_F(LogMistakes, ACounterIsNoFrameNumber)
{
  EXPECT_EQ(Matched(Numbered(8, 0, 10), 10).rows[3].frame, 3U);
  EXPECT_EQ(Matched(Numbered(8, 0, 10, 500), 10).rows[3].frame, 3U) << "on another clock";
  EXPECT_EQ(Matched(Numbered(10, 1, std::nullopt), 10).rows[3].frame, 3U) << "counted from 1";
  EXPECT_EQ(Matched(Numbered(10, 70, 10), 10, false).rows[3].frame, 3U);
  EXPECT_FALSE(Matched(Numbered(8, 0, 8), 10).rows[3].frame);
  EXPECT_FALSE(Matched(Numbered(60, 0, 60), 10).rows[3].frame);
  EXPECT_THAT(ErrorOf([] { Matched(Numbered(8, 0, 10, 0.2), 10); }), HasSubstr("`match=time`"));
  EXPECT_FALSE(Matched(Numbered(8, 0, 10, 0.2), 10, true, MatchBy::Time).rows[3].frame);
  EXPECT_THAT(ErrorOf([] { Matched(Numbered(60, 0, std::nullopt), 10); }), HasSubstr("`trackerRateHz`"));
  EXPECT_THAT(ErrorOf([] { Matched(PoseTable(9), 10); }), HasSubstr("9 poses for the 10 frames"));
}
} // namespace sono
