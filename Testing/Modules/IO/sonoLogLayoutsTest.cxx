#include "sonoClockText.h"
#include "sonoLogTesting.h"
#include "sonoPoseTableFile.h"

namespace sono
{
namespace
{
struct LayoutCase
{
  std::string header;
  std::string row;
  LogOptions options = {};
  std::string gap = ",";
};

const std::string ndiTitles = "Frame,Time [sec],Face,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz,Error,Markers,State,Tx,Ty,Tz";
const std::string motiveTop = "Format Version,1.23,Rotation Type,Quaternion,Length Units,Centimeters\n\n";
} // namespace

TEST(PoseLog, EachLayoutGivesThePosesAndTimesThatWereWritten)
{
  const std::vector<LayoutCase> cases{
    { "time_s,x,y,z,qx,qy,qz,qw", "{s},{mm},{xyzw}" },
    { "Time,X,Y,Z,qx,qy,qz,qw\nms,in,in,in,,,,", "{ms},{in},{xyzw}" },
    { "TimeStamp;PosX [cm];PosY [cm];PosZ [cm];RotW;RotX;RotY;RotZ", "{ns};{cm};{wxyz}", {}, ";" },
    { "t (ms)  x (m)  y (m)  z (m)  quat_x quat_y quat_z quat_w", "  {ms}\t{m} {xyzw} ", {}, " " },
    { "time_s,T11,T12,T13,T14,T21,T22,T23,T24,T31,T32,T33,T34", "{s},{m34}" },
    { "time,x,y,z,yaw,pitch,roll", "{s},{mm},{zyx}" },
    { "time,x,y,z,yaw_rad,pitch_rad,roll_rad", "{s},{mm},{zyxRad}" },
    { "time,x,y,z,rx,ry,rz", "{s},{mm},{vector}", { .angles = "vector" } },
    { "time,ref_x,ref_y,ref_z,ref_qx,ref_qy,ref_qz,ref_qw,probe_x,probe_y,probe_z,probe_qx,probe_qy,probe_qz,probe_qw",
      "{s},1,2,3,0,0,0,1,{mm},{xyzw}",
      { .tool = "Probe" } },
    // The first tool has more markers than the header says.
    { "Tools,Port 0x01: wand s/n:2," + ndiTitles + ",Port 0x0A: linear s/n:1," + ndiTitles,
      "2,Port 0x01: wand s/n:2,65{i},{s},1,OK,1,0,0,0,1,2,3,0.1,2,OK,1,2,3,OK,4,5,6,Port 0x0A: linear "
      "s/n:1,65{i},{s},1,OK,{wxyz},{mm},0.1,1,Missing,0,0,0",
      { .tool = "10" } },
    { "Tools,Port 1,Frame,Face,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz,Error",
      "1,Port 1,{ms},1,OK,{wxyz},{mm},0.1",
      { .trackerRateHz = 1000 } },
    { motiveTop + ",Type,Marker,Marker,Marker,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid "
                  "Body,Rigid Body\n"
                  ",Name,a,a,a,L9,L9,L9,L9,L9,L9,L9,L9\n,ID,7,7,7,1,1,1,1,1,1,1,1\n"
                  ",,Position,Position,Position,Rotation,Rotation,Rotation,Rotation,Position,Position,Position,Mean "
                  "Marker Error\n"
                  "Frame,Time (Seconds),X,Y,Z,X,Y,Z,W,X,Y,Z,",
      "{i},{s},,,,{xyzw},{cm},0.1" },
    { "Sensor ID,Status,X (in),Y (in),Z (in),Azimuth,Elevation ,Roll,Time (ms)",
      "1,0,9,9,9,0,0,0,{ms}\n2,0x0000,{in},{zyx},{ms}",
      { .tool = "2" } },
    { "timestamp target_TCP_pose_0 actual_TCP_pose_0 actual_TCP_pose_1 actual_TCP_pose_2 actual_TCP_pose_3 "
      "actual_TCP_pose_4 actual_TCP_pose_5",
      "{s} 7 {m} {vector}",
      {},
      " " },
    { "ID,time,X1,Y1,Z1,Qw1,Qx1,Qy1,Qz1,X2,Y2,Z2,Qw2,Qx2,Qy2,Qz2",
      "{i},{s},1,2,3,1,0,0,0,{mm},{wxyz}",
      { .tool = "2" } },
    { "Name,time,x,y,z,qx,qy,qz,qw", "wand,{s},1,2,3,0,0,0,1\nprobe,{s},{mm},{xyzw}", { .tool = "probe" } },
    { "header.stamp.sec,header.stamp.nanosec,pose.position.x,pose.position.y,pose.position.z,"
      "pose.orientation.x,pose.orientation.y,pose.orientation.z,pose.orientation.w",
      "0,{ns},{m},{xyzw}" },
    { "Time,X,Y,Z,A,B,C,A1,A2,A3", "{ms},{mm},{zyx},1,2,3" },
    { "%time,field.header.seq,field.header.stamp,field.header.frame_id,field.pose.position.x,field.pose.position.y,"
      "field.pose.position.z,"
      "field.pose.orientation.x,field.pose.orientation.y,field.pose.orientation.z,field.pose.orientation.w",
      "9{ns},{i},{ns},base,{m},{xyzw}" },
    { "%time,field.transforms0.header.stamp,field.transforms0.header.frame_id,field.transforms0.child_frame_id,"
      "field.transforms0.transform.translation.x,field.transforms0.transform.translation.y,field.transforms0.transform."
      "translation.z,"
      "field.transforms0.transform.rotation.x,field.transforms0.transform.rotation.y,field.transforms0.transform."
      "rotation.z,field.transforms0.transform.rotation.w",
      "5,{ns},base,elbow,1,1,1,0,0,0,1\n5,{ns},base,probe,{m},{xyzw}",
      { .tool = "probe" } },
    { "# a trajectory\n# timestamp tx ty tz qx qy qz qw", "{s} {m} {xyzw}", {}, " " },
    { "",
      "{i}  {ms}  {mm}  {zyx}",
      { .columns = { "_", "time_ms", "x", "y", "z", "rz", "ry", "rx" }, .angles = "zyx" },
      "  " },
    { "a,b,c,d,e,f,g",
      "{s},{cm},{zyxRad}",
      { .columns = { "time_s", "x_cm", "y_cm", "z_cm", "angle1", "angle2", "angle3" }, .angles = "zyx-rad" } }
  };
  ForSeeds(3,
           [&](std::mt19937 & random)
           {
             const GlidingTool tool(random);
             for (const auto & [header, row, options, gap] : cases)
             {
               SCOPED_TRACE(header);
               EXPECT_EQ(ErrorOf([&, text = tool.Log(header, row, gap), request = LogRequest{ options }]
                                 { tool.ExpectIn(ParsePoseLog("log", text, request)); }),
                         "no error");
             }
           });
}

TEST(PoseLog, MotivesAnglesAreRxRyRz)
{
  const auto log = ParsePoseLog(
    "log",
    "Format Version,1.23,Rotation Type,XYZ,Length Units,Millimeters\n\n"
    ",,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body\n,,a,a,a,a,a,a\n,,1,1,1,1,1,1\n"
    ",,Rotation,Rotation,Rotation,Position,Position,Position\nFrame,Time,X,Y,Z,X,Y,Z\n0,0,90,90,0,1,2,3\n1,0.1,,,,,,\n",
    {});
  // Ry takes z to x, which Rx leaves. The other order would take z to -y.
  EXPECT_THAT(*log.rows[0].storedToWorld * Vector3::UnitZ(), IsCloseTo(Vector3(2, 2, 3), 1e-12));
  EXPECT_FALSE(log.rows[1].storedToWorld);
}

TEST(PoseLog, MatricesNeedNoHeader)
{
  std::mt19937 random(1);
  const GlidingTool tool(random);
  const TemporaryFolder folder;
  std::string fourLines, threeLines;
  for (int i = 0; i < GlidingTool::samples; ++i)
  {
    std::ostringstream matrix;
    matrix << tool.At(i).affine().format(Eigen::IOFormat(17, 0, " ", "\n", "[", "]")) << "\n";
    threeLines += matrix.str();
    fourLines += fmt::format("Frame {}\n{}0 0 0 1\n\n", i, matrix.str());
    folder.Write(fmt::format("pose{}.txt", i), matrix.str());
  }
  for (const auto & text :
       { tool.Log("", "{m34}"), tool.Log("# poses", "{m44}", " "), tool.Log("", "{m44T}"), fourLines, threeLines })
  {
    tool.ExpectIn(ParsePoseLog("log", text, {}), false);
  }
  tool.ExpectIn(ReadPoseLog(folder / "", {}), false);
  EXPECT_THAT(ParsePoseLog("log", tool.Log("", "{m44T}"), {}).warnings, ElementsAre(HasSubstr("transposed")));
}

TEST(PoseLog, AReferenceToolTakesOutThePatientsMotion)
{
  ForSeeds(5,
           [](std::mt19937 & random)
           {
             const GlidingTool probe(random), patient(random);
             std::string text = "tool,time_s,x,y,z,qx,qy,qz,qw\n";
             for (int i = 0; i < GlidingTool::samples; ++i)
             {
               text += patient.Row(i, "neck,{s},{mm},{xyzw}") + probe.Row(i, "L9,{s},{mm},{xyzw}");
             }
             const auto log = ParsePoseLog("log", text, { { .referenceTool = "neck" } });
             EXPECT_THAT(log.warnings, IsEmpty());
             EXPECT_THAT(patient.At(7) * *log.rows.at(7).storedToWorld, IsCloseTo(probe.At(7), 1e-9));
           });
}

TEST(PoseLog, ColumnsOfOtherProgramsDoNotDisturbOurOwn)
{
  std::mt19937 random(2);
  const GlidingTool tool(random);
  const auto rows = ParsePoseTable(
    "log", tool.Log("frame,timestamp,status,tx,x,y,z,qx,qy,qz,qw,a,b,c", "{i},Monday,sweeping,0,{mm},{xyzw},1,2,3"));
  EXPECT_EQ(rows.at(5).frame, 5U);
  EXPECT_THAT(*rows.at(5).storedToWorld, IsCloseTo(tool.At(5), 1e-9));
}

TEST(Calibration, IsAMatrixOrAScaleWithARigidOne)
{
  const TemporaryFolder folder;
  std::vector<std::string> warnings;
  for (const char * text :
       { "0 -0.2 0 10\n0.1 0 0 20\n0 0 1 30\n0 0 0 1\n", "[[0, -0.2, 0, 10],\n [0.1, 0, 0, 20],\n [0, 0, 1, 30]]",
         "scaling\n0.1,0,0,0\n0,0.2,0,0\n0,0,1,0\n0,0,0,1\nspatial_calibration,,,\n0,-1,0,10\n1,0,0,20\n0,0,1,30\n0,0,"
         "0,1\n" })
  {
    EXPECT_THAT(ReadCalibration(folder.Write("c.txt", text), warnings) * Vector3(10, 10, 0),
                IsCloseTo(Vector3(8, 21, 30), 1e-12))
      << text;
  }
  EXPECT_THAT(warnings, IsEmpty());
}

TEST(Clock, ReadsTimesOfDayAndDates)
{
  EXPECT_EQ(ParseClock("12:03:44.125"), 43424.125);
  EXPECT_EQ(ParseClock("1:00:00,5 PM"), 46800.5);
  EXPECT_EQ(ParseClock("03:44.5"), 224.5);
  EXPECT_EQ(ParseClock("1971-01-02T00:00:01Z"), 366 * 86400 + 1);
  EXPECT_EQ(ParseClock("1970-01-01 03:00:00+01:30"), 5400);
  for (const char * text :
       { "", "12", "03:44", "25:00:00", "2023-02-29 00:00:00", "01/02/2024 12:00:00", "1700000000" })
  {
    EXPECT_FALSE(ParseClock(text)) << text;
  }
  std::vector timesS{ 86399.5, 0.25, 1.0 };
  UnwrapMidnight(timesS);
  EXPECT_THAT(timesS, ElementsAre(86399.5, 86400.25, 86401));
}

TEST(Clock, TellsAUnitOnlyWhereOneFits)
{
  EXPECT_EQ(InferTimeUnit(std::vector{ 0.0, 0.02, 0.04 }), 1);
  EXPECT_EQ(InferTimeUnit(std::vector{ 500.0, 517.0, 533.0 }), 1e-3);
  EXPECT_EQ(InferTimeUnit(std::vector{ 1.7e9, 1.7e9 + 5, 1.7e9 + 10 }), 1);
  EXPECT_EQ(InferTimeUnit(std::vector{ 1.7e12, 1.7e12 + 1, 1.7e12 + 2 }), 1e-3);
  EXPECT_FALSE(InferTimeUnit(std::vector{ 0.0, 1.0, 2.0 }));
}

TEST(Clock, TakesTwoWeeksSinceTheComputersStartForSeconds)
{
  EXPECT_EQ(InferTimeUnit(std::vector{ 1'200'000.0, 1'200'000.033, 1'200'000.066 }), 1);
}

TEST(Clock, FindsTheTimeInNames)
{
  EXPECT_THAT(TimesInNames({ "1700000000.25.png", "1700000000.5.png" }, "f"), ElementsAre(1700000000.25, 1700000000.5));
  EXPECT_THAT(TimesInNames({ "us2_007_250ms.png", "us2_008_500ms.png" }, "f"), ElementsAre(0.25, 0.5));
  EXPECT_THAT(TimesInNames({ "19700102_000001_250.png", "19700102_000001_500.png" }, "f"),
              ElementsAre(86401.25, 86401.5));
  EXPECT_THAT(TimesInNames({ "a 00-01-00.25.png", "a 00-01-00.5.png" }, "f"), ElementsAre(60.25, 60.5));
  EXPECT_THAT(ErrorOf([] { TimesInNames({ "f001.png", "f002.png" }, "f"); }), HasSubstr("no number"));
}

TEST(Clock, FramesTimesMayHaveAnyUsualTitleOrNone)
{
  const TemporaryFolder folder;
  for (const char * text :
       { "time_s\n0.25\n0.5\n", "file,Time (ms)\na,250\nb,500\n", "0,25\n0,5\n", "time\n00:00:00.25\n00:00:00.5\n" })
  {
    EXPECT_THAT(ReadFrameTimes(folder.Write("t.csv", text), 2), ElementsAre(0.25, 0.5)) << text;
  }
}
} // namespace sono
