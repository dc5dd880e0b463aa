#include "sonoFuzzTargets.h"

#include "sonoError.h"
#include "sonoIgtlCodec.h"

namespace sono
{
namespace
{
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
  const auto image =
    EncodeIgtlImage("", 1, { 2, 1, 1, PixelType::Int16 }, 1, Pose::Identity(), std::array<std::byte, 4>{});
  return {
    sampleOf(image),
    sampleOf(EncodeIgtlTransform({ "ALongNameOfATool", "Reference" }, 1, Pose::Identity())),
    sampleOf(EncodeIgtlEcg(1, std::array{ 1.0F })),
    "1TDATA|Probe"s.append(65, '\0'),
    sampleOf(EncodeIgtl("TDATA", "", 1, "UltrasoundProbeToTra"s.append(50, '\1'),
                        { { "UltrasoundProbeToTrackerIndex", "0" }, { "UltrasoundProbeToTrackerStatus", "OK" } })),
    sampleOf(EncodeIgtl("IMAGE", "", 1, image.substr(IgtlHeader::bytes),
                        { { "AToBTransform", "1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1" }, { "AToBTransformStatus", "OK" } })),
    "1POSITION|"s.append(24, '\1'),
    "1QTDATA|Probe"s.append(41, '\0').append("\x3f\x80\0\0"s),
    "1NDARRAY|\3\2\0\1\0\2ab"s,
    "1STRING|\0\3\0\2ab"s,
    "1STATUS|"s.append(32, 'a'),
    "1TRACKEDFRAME|\0\3\0\1\0\1\0\1\0\1\0\1\0\0\0\1\0\0\0"s.append(1, static_cast<char>(xml.size()))
      .append(66, '\0')
      .append(xml)
      .append("p")
  };
}
} // namespace

std::vector<FuzzTarget> StreamFuzzTargets()
{
  return {
    { "openigtlink", FuzzIgtl, IgtlSamples() },
  };
}
} // namespace sono
