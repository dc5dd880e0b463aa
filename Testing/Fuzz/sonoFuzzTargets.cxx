#include "sonoFuzzTargets.h"
#include "sonoContourFile.h"
#include "sonoEcgFile.h"
#include "sonoIgtlCodec.h"
#include "sonoInflater.h"
#include "sonoPlusConfiguration.h"
#include "sonoPlusFields.h"
#include "sonoPoseTableFile.h"
#include "sonoRasterHeader.h"
#include "sonoSgiImage.h"
#include "sonoSpeckleFile.h"
#include "sonoTable.h"
#include "sonoTemporaryFolder.h"
#include "sonoTransformText.h"
#include "sonoWfdb.h"

namespace sono
{
namespace
{
Path ScratchFileWith(std::string_view bytes)
{
  static const TemporaryFolder folder;
  std::filesystem::remove(folder / "input");
  return folder.Write("input", bytes);
}

void FuzzTable(std::string_view bytes)
{
  const Table table("table", DecodeText(std::string(bytes)), { "a" });
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    table.WholeNumber(row, "b", 100);
    table.Number(row, "a");
  }
}

template <RasterHeader (*parse)(HeaderLines &)>
void FuzzHeader(std::string_view bytes)
{
  HeaderLines lines("header", [&](std::size_t offset, std::size_t count)
                    { return std::string(bytes.substr(std::min(offset, bytes.size()), count)); });
  SortPlusFields("header", parse(lines).fields, 3);
}

void FuzzInflater(std::string_view bytes)
{
  const InputFile file(ScratchFileWith(bytes));
  std::array<std::byte, 4> output{};
  Inflater inflater(file, 0, 12);
  inflater.Read(8, output);
  inflater.Read(0, output);
  inflater.Verify();
}

void FuzzWfdb(std::string_view bytes)
{
  const auto bar = std::min(bytes.find('|'), bytes.size());
  ParseWfdb("record", bytes.substr(0, bar), [&](const std::string &) { return std::string(bytes.substr(bar)); });
}

/** The first byte is the header version. The CRC is made right, or next to no input would get past it. */
void FuzzIgtl(std::string_view bytes)
{
  const auto bar = std::min(bytes.find('|'), bytes.size());
  const auto body = bytes.substr(std::min(bar + 1, bytes.size()));
  const auto type = bytes.substr(std::min<std::size_t>(1, bar), bar - 1);
  auto header = IgtlHeader::Parse(EncodeIgtl(type, type == "IMAGE" ? "Image_Probe" : "ECG", 1, body));
  header.version = bytes.starts_with('2') ? 2 : 1;
  for (const auto & event : DecodeIgtl(header, body))
  {
    if (const auto * loss = std::get_if<LossEvent>(&event))
    {
      throw Error("{}", loss->reason);
    }
  }
}

std::vector<std::string> IgtlSamples()
{
  using namespace std::string_literals;
  const auto sampleOf = [](const std::string & message)
  {
    const auto header = IgtlHeader::Parse(message);
    return fmt::format("{}{}|{}", header.version, header.type, message.substr(IgtlHeader::bytes));
  };
  const auto xml = "<F><C Name='AToBTransform' Value='1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1'/></F>"s;
  return { sampleOf(
             EncodeIgtlImage("", 1, { 2, 1, 1, PixelType::Int16 }, 1, Pose::Identity(), std::array<std::byte, 4>{})),
           sampleOf(EncodeIgtlTransform({ "ALongNameOfATool", "Reference" }, 1, Pose::Identity())),
           sampleOf(EncodeIgtlEcg(1, std::array{ 1.0F })),
           "1TDATA|Probe"s.append(65, '\0'),
           "1NDARRAY|\3\2\0\1\0\2ab"s,
           "1STRING|\0\3\0\2ab"s,
           "1STATUS|"s.append(32, 'a'),
           "1TRACKEDFRAME|\0\3\0\1\0\1\0\1\0\1\0\1\0\0\0\1\0\0\0"s.append(1, static_cast<char>(xml.size()))
             .append(66, '\0')
             .append(xml)
             .append("p") };
}
} // namespace

const std::vector<FuzzTarget> & FuzzTargets()
{
  using namespace std::string_literals;
  static const std::vector<FuzzTarget> targets{
    { "openigtlink", FuzzIgtl, IgtlSamples() },
    { "contours",
      [](std::string_view bytes) { ParseContourTable("contours", bytes); },
      { "frame,vessel,boundary,column,row,shape,confidence\n3,ICA,wall,1.5,2,ellipse,0.5\n3,cca,plaque,4,5,,\n" } },
    { "speckle",
      [](std::string_view bytes) { ParseSpeckleCurves("speckle", bytes); },
      { R"({"format": "sonoweave-speckle", "format_version": 1, "image_area_pixels": [9, 8], "exponent": 2,)"
        R"("pixel_size_mm": [0.1, 0.1], "grain_pixels": [2, 1], "uncertainty": 0, "depths_mm": [1], "widths_mm": [1]})" } },
    { "sgi",
      [](std::string_view bytes) { SgiImage::Decode("sgi", bytes); },
      { "\x01\xDA\1\1\0\2\0\3\0\1\0\1"s.append(500, '\0').append("\0\0\2\x08\0\0\0\5\x02"
                                                                 "a\x81"
                                                                 "b\0"s) } },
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
    { "wfdb",
      FuzzWfdb,
      { "r 2 360 2\nr.dat 212 200(3)/mV 11 1024 0 0 0 II\nr.dat 212 200 11 9\n|abcdef",
        "r 1 250\n# note\nr.dat 16+2\n|abcdefg" } },
    { "metaimage",
      FuzzHeader<ParseMetaImageHeader>,
      { "ObjectType = Image\nNDims = 3\nDimSize = 2 2 3\nBinaryData = True\nCompressedData = True\n"
        "CompressedDataSize = 9\nKinds = domain domain list\nElementSpacing = 1 1 1\nElementType = MET_UCHAR\n"
        "Seq_Frame0000_AToBTransform = 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1\nSeq_Frame0000_AToBTransformStatus = OK\n"
        "Seq_Frame0001_Timestamp = 2.5\nSeq_Frame0002_ImageStatus = INVALID\nElementDataFile = LOCAL\n" } },
    { "nrrd",
      FuzzHeader<ParseNrrdHeader>,
      { "NRRD0004\ntype: uint16\ndimension: 4\nsizes: 3 2 2 3\nkinds: vector domain domain list\nendian: big\n"
        "encoding: gzip\nspace directions: none (1,0,0) (0,1,0) none\nbyte skip: 0\nSeq_Frame0000_Timestamp:=1\n\n" } },
    { "inflater", FuzzInflater, { "\x78\x9c\x4b\x4c\x4a\x4e\x84\x21\x00\x1d\xe0\x04\x99"s } },
    { "configuration",
      [](std::string_view bytes) { ReadPlusConfiguration(ScratchFileWith(bytes)); },
      { "<PlusConfiguration><CoordinateDefinitions><Transform From='Image' To='Probe' "
        "Matrix='1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1'/></CoordinateDefinitions><VolumeReconstruction "
        "OutputSpacing='1 1 1' ClipRectangleSize='4 4' FanAnglesDeg='-9 9' SkipInterval='2' FillHoles='ON'>"
        "<HoleFilling><HoleFillingElement Type='GAUSSIAN' Size='3' Stdev='1'/></HoleFilling>"
        "</VolumeReconstruction></PlusConfiguration>" } },
    { "transform",
      [](std::string_view bytes) { ParseTransformText("transform", bytes); },
      { "#Insight\nTransform: Euler3DTransform_double_3_3\nParameters: 0 0 0 1 2 3\nFixedParameters: 0 0 0\n" } }
  };
  return targets;
}
} // namespace sono
