#include "sonoFuzzTargets.h"

#include "sonoInflater.h"
#include "sonoPlusFields.h"
#include "sonoRasterHeader.h"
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
        "encoding: gzip\nspace directions: none (1,0,0) (0,1,0) none\nbyte skip: 0\nSeq_Frame0000_Timestamp:=1\n\n" } },
    { "inflater", FuzzInflater, { "\x78\x9c\x4b\x4c\x4a\x4e\x84\x21\x00\x1d\xe0\x04\x99"s } },
    { "transform",
      [](std::string_view bytes) { ParseTransformText("transform", bytes); },
      { "#Insight\nTransform: Euler3DTransform_double_3_3\nParameters: 0 0 0 1 2 3\nFixedParameters: 0 0 0\n" } },
  };
}
} // namespace sono
