#include "sonoFuzzTargets.h"

#include "sonoContourFile.h"
#include "sonoEcgFile.h"
#include "sonoPlusConfiguration.h"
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
