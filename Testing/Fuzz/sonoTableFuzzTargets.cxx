#include "sonoFuzzTargets.h"

#include "sonoClockText.h"
#include "sonoContourFile.h"
#include "sonoEcgFile.h"
#include "sonoMatrixText.h"
#include "sonoPathFile.h"
#include "sonoPlusConfiguration.h"
#include "sonoPoseLogFile.h"
#include "sonoPoseTableFile.h"
#include "sonoSpeckleFile.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
void FuzzTable(std::string_view bytes)
{
  const Table table("table", DecodeText(std::string(bytes)), { "a" });
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    table.WholeNumber(row, "b", 100);
    table.Number(row, "a");
  }
}

/** The first line has the tool, the reference, the angles and the columns, with - for none. */
void FuzzLog(std::string_view bytes)
{
  const auto end = std::min(bytes.find('\n'), bytes.size());
  const auto words = SplitWords(bytes.substr(0, end));
  const auto word = [&](std::size_t at)
  { return at < words.size() && words[at] != "-" ? std::optional(std::string(words[at])) : std::nullopt; };
  LogOptions options{ .tool = word(0), .referenceTool = word(1), .angles = word(2), .trackerRateHz = 60 };
  options.columns.assign(words.begin() + std::min<std::ptrdiff_t>(3, std::ssize(words)), words.end());
  ParsePoseLog("log", bytes.substr(end), { options });
}

void FuzzClock(std::string_view bytes)
{
  ParseClock(bytes);
  const auto names = SplitWords(bytes, "|");
  TimesInNames({ names.begin(), names.end() }, "frames");
}
} // namespace

std::vector<FuzzTarget> TableFuzzTargets()
{
  using namespace std::string_literals;
  return {
    { "contours",
      [](std::string_view bytes) { ParseContourTable("contours", bytes); },
      { "frame,vessel,boundary,column,row,shape,confidence\n3,ICA,wall,1.5,2,ellipse,0.5\n3,cca,plaque,4,5,,\n" } },
    { "speckle",
      [](std::string_view bytes) { ParseSpeckleCurves("speckle", bytes); },
      { R"({"format": "sonoweave-speckle", "format_version": 1, "image_area_pixels": [9, 8], "exponent": 2,)"
        R"("pixel_size_mm": [0.1, 0.1], "grain_pixels": [2, 1], "uncertainty": 0, "depths_mm": [1], "widths_mm": [1]})" } },
    { "table",
      FuzzTable,
      { "A title\r\n\r\nb;A;c\r\n1;2,5;\"x;\"\"y\"\r\n", "\xFF\xFE"
                                                         "a\0\t\0b\0\n\0"
                                                         "1\0\t\0"
                                                         "2\0"s } },
    { "poses",
      [](std::string_view bytes) { ParsePoseTable("poses", bytes); },
      { "frame,valid,m00,m01,m02,m03,m10,m11,m12,m13,m20,m21,m22,m23,columns,rows\n"
        "0,1,1,0,0,5,0,1,0,6,0,0,1,7,4,3\n",
        "time_s,x,y,z,qx,qy,qz,qw\n0.5,1,2,3,0,0,0,1\n0.6,1,2,4,0,0.6,0,0.8\n" } },
    { "log",
      FuzzLog,
      { R"(2 1
Tools,Port 1,Frame,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz,Port 2,Frame,State,Q0,Qx,Qy,Qz,Tx,Ty,Tz
2,Port 1,7,OK,1,0,0,0,1,2,3,Port 2,7,OK,0,1,0,0,4,5,6
2,Port 1,8,OK,1,0,0,0,1,2,3,Port 2,8,Missing,0,0,0,0,0,0,0
)",
        R"(-
Format Version,1,Rotation Type,XYZ,Length Units,Meters
,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body,Rigid Body
,,a,a,a,a,a,a
,,Rotation,Rotation,Rotation,Position,Position,Position
Frame,Time,X,Y,Z,X,Y,Z
0,0,9,8,7,1,2,3
)",
        R"(b a
sensor;status;time;x;y;z;azimuth;elevation;roll
;;;in;in;in;deg;deg;deg
a;0;12:00:00,5;1;2;3;40;5;6
b;0;12:00:00,5;1;2;9;40;5;6
)",
        "-\n%time,f.header.stamp,f.child_frame_id,f.p.x,f.p.y,f.p.z,f.q.x,f.q.y,f.q.z,f.q.w\n5,0,a,1,2,3,0,0,0,1\n",
        "- - vector _ valid x y z rx ry rz\n0 1 1 2 3 0.1 0.2 0.3\n1 1 1 2 3 0.1 0.2 0.3\n2 0 1 2 9 0.1 0.2 0.3\n",
        "-\n1 0 0 0 0 1 0 0 0 0 1 0 5 6 7 1\n" } },
    { "calibration",
      [](std::string_view bytes) { CalibrationOf(ParseMatrices("matrix", std::string(bytes), ""), "matrix"); },
      { "scale\n2,0,0,0\n0,2,0,0\n0,0,1,0\n0,0,0,1\nrigid\n0,-1,0,1\n1,0,0,2\n0,0,1,3\n0,0,0,1\n",
        "[[1 0 0 5]\n[0 1 0 6]\n[0 0 1 7]]" } },
    { "clock",
      FuzzClock,
      { "2024-01-31T12:03:44.120+01:00", "a1_20ms.png|a2_40ms.png", "1700000000.1.png|1700000000.2.png" } },
    { "times",
      [](std::string_view bytes) { ReadFrameTimes(ScratchFileWith(bytes), 2); },
      { "Scan 2\nframe;time_s\n1;0,5\n0;0,25\n", "12:00:00.1\n12:00:00.2\n", "Time [ms]\n40\n80\n" } },
    { "path",
      [](std::string_view bytes) { ParsePathTable("path", std::string(bytes)); },
      { "frame,x,y,z\n0,1,2,3\n9,1,2,8\n", "# SPACE=RAS\n1,5;2;3\n1;2;8\n" } },
    { "ecg", [](std::string_view bytes) { ParseEcgTable("ecg", bytes); }, { "time_s,I,II,note\n0,1,2,x\n0.1,,3,y\n" } },
    { "configuration",
      [](std::string_view bytes) { ReadPlusConfiguration(ScratchFileWith(bytes)); },
      { "<PlusConfiguration><CoordinateDefinitions><Transform From='Image' To='Probe' "
        "Matrix='1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1'/></CoordinateDefinitions><VolumeReconstruction "
        "OutputSpacing='1 1 1' ClipRectangleSize='4 4' FanAnglesDeg='-9 9' SkipInterval='2' FillHoles='ON'>"
        "<HoleFilling><HoleFillingElement Type='GAUSSIAN' Size='3' Stdev='1'/></HoleFilling>"
        "</VolumeReconstruction></PlusConfiguration>" } },
  };
}
} // namespace sono
