#include "sonoFuzzTargets.h"

#include "sonoCustusLists.h"
#include "sonoInflater.h"
#include "sonoMrml.h"
#include "sonoNiftiHeader.h"
#include "sonoNpyFile.h"
#include "sonoPlusFields.h"
#include "sonoRasterHeader.h"
#include "sonoSlicerFields.h"
#include "sonoTransformText.h"

namespace sono
{
namespace
{
template <RasterHeader (*parse)(HeaderLines &)>
void FuzzHeader(std::string_view bytes)
{
  HeaderLines lines("header", [&](std::size_t offset, std::size_t count)
                    { return std::string(bytes.substr(std::min(offset, bytes.size()), count)); });
  auto header = parse(lines);
  TranslateSlicerFields("header", header, 3);
  SortPlusFields("header", header.fields, 3);
}

void FuzzMrml(std::string_view bytes)
{
  const MrmlScene scene(ScratchFileWith(bytes));
  for (const auto & node : scene.Nodes())
  {
    scene.FileOf(node);
    scene.ParentsOf(node);
    TransformInNodeName(node.Text("name"));
  }
}

/** Of 2 x 2 x 2 bytes, with both forms of its place. */
std::string NiftiSample()
{
  using namespace std::string_literals;
  std::string header(352, '\0');
  const auto one = "\0\0\x80\x3F"s;
  for (const auto & [offset, bytes] : std::map<std::size_t, std::string>{ { 0, "\x5C\1" },
                                                                          { 40, "\3\0\2\0\2\0\2"s },
                                                                          { 70, "\2" },
                                                                          { 252, "\1\0\2"s },
                                                                          { 280, one },
                                                                          { 300, one },
                                                                          { 320, one },
                                                                          { 344, "n+1" } })
  {
    header.replace(offset, bytes.size(), bytes);
  }
  return header;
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
} // namespace

std::vector<FuzzTarget> RasterFuzzTargets()
{
  using namespace std::string_literals;
  return {
    { "metaimage",
      FuzzHeader<ParseMetaImageHeader>,
      { "ObjectType = Image\nNDims = 3\nDimSize = 2 2 3\nBinaryData = True\nCompressedData = True\n"
        "CompressedDataSize = 9\nKinds = domain domain list\nElementSpacing = 1 1 1\nElementType = MET_UCHAR\n"
        "Seq_Frame0000_AToBTransform = 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1\nSeq_Frame0000_AToBTransformStatus = OK\n"
        "Seq_Frame0001_Timestamp = 2.5\nSeq_Frame0002_ImageStatus = INVALID\nElementDataFile = LOCAL\n" } },
    { "nrrd",
      FuzzHeader<ParseNrrdHeader>,
      { "NRRD0004\ntype: uint16\ndimension: 4\nsizes: 3 2 2 3\nkinds: vector domain domain list\nendian: big\n"
        "encoding: gzip\nspace directions: none (1,0,0) (0,1,0) none\nbyte skip: 0\nSeq_Frame0000_Timestamp:=1\n\n",
        "NRRD0005\ntype: int64\ndimension: 4\nsizes: 3 2 2 1\nkinds: list domain domain domain\nspace: LAS\n"
        "labels: \"time\" \"\" \"\" \"\"\nspace units: \"um\" \"um\" \"um\"\nspace origin: (1,2,3)\nencoding: raw\n"
        "space directions: none (1,0,0) (0,1,0) (0,0,1)\naxis 0 index values:=0 0.1 0.2\n\n" } },
    { "npy",
      [](std::string_view bytes) { ReadNpyNumbers(ScratchFileWith(bytes)); },
      { "\x93NUMPY\1\0\x38\0{'descr': '>f2', 'fortran_order': True, 'shape': (2,3)}\nabcdefghijkl"s } },
    { "nifti", [](std::string_view bytes) { ReadNiftiHeader(InputFile(ScratchFileWith(bytes))); }, { NiftiSample() } },
    { "mrml",
      FuzzMrml,
      { R"(<MRML><Volume id="a" name="Scan-AToB" references="storage:b;transform:c {x=1};"/>)"
        R"(<Storage id="b" fileName="a%20b"/><Transform id="c" transformNodeRef="b"/></MRML>)" } },
    { "custus_times", [](std::string_view bytes) { ParseCustusTimesS("times", bytes); }, { "1000.5\r\n1040\n" } },
    { "custus_poses",
      [](std::string_view bytes) { ParseCustusPoses("poses", bytes); },
      { "1 0 0 1\n0 1 0 2\n0 0 1 3\n" } },
    { "inflater", FuzzInflater, { "\x78\x9c\x4b\x4c\x4a\x4e\x84\x21\x00\x1d\xe0\x04\x99"s } },
    { "transform",
      [](std::string_view bytes) { ParseTransformText("transform", bytes); },
      { "#Insight\nTransform: Euler3DTransform_double_3_3\nParameters: 0 0 0 1 2 3\nFixedParameters: 0 0 0\n" } },
  };
}
} // namespace sono
