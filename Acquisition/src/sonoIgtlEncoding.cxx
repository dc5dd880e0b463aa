#include "sonoIgtlFraming.h"
#include "sonoWireBytes.h"

namespace sono
{
namespace
{
void PutMatrix(WireWriter & writer, const Pose & pose)
{
  for (int i = 0; i < igtlMatrixNumbers; ++i)
  {
    writer.Put(static_cast<float>(pose(i % 3, i / 3)));
  }
}
} // namespace

std::string EncodeIgtlImage(std::string_view device, double timeS, const FrameFormat & format, int slices,
                            const Pose & indexToWorld, std::span<const std::byte> pixels)
{
  constexpr std::uint16_t imageVersion = 1;
  constexpr std::uint8_t ras = 1; // the protocol's code for these coordinates
  const int typeCode = std::ranges::find(IgtlScalarTypes(), format.type, &std::pair<int, PixelType>::second)->first;
  const Eigen::Vector3i size(format.columns, format.rows, slices);
  WireWriter writer;
  writer.Put(imageVersion)
    .Put<std::uint8_t>(format.channels)
    .Put<std::uint8_t>(typeCode)
    .Put(igtlLittleEndian)
    .Put(ras);
  const auto putSize = [&]
  { writer.Put<std::uint16_t>(size.x()).Put<std::uint16_t>(size.y()).Put<std::uint16_t>(size.z()); };
  putSize();
  // The protocol places the image's centre.
  PutMatrix(writer, indexToWorld * Eigen::Translation3d((size.cast<double>() - Vector3::Ones()) / 2));
  // The part that is sent is the whole: three offsets of 0, and the same size.
  writer.bytes.append(3 * sizeof(std::uint16_t), '\0');
  putSize();
  return EncodeIgtl("IMAGE", device, timeS,
                    writer.bytes.append(reinterpret_cast<const char *>(pixels.data()), pixels.size()));
}

std::string EncodeIgtlTransform(const TransformName & name, double timeS, const Pose & pose)
{
  WireWriter writer;
  const bool isIdentity = pose.matrix().cast<float>() == Eigen::Matrix4f::Identity();
  PutMatrix(writer, isIdentity ? Pose(Eigen::Translation3d(std::numeric_limits<float>::min(), 0, 0)) : pose);
  return EncodeIgtl("TRANSFORM", name.Text(), timeS, writer.bytes);
}

std::string EncodeIgtlEcg(double timeS, std::span<const float> leads)
{
  WireWriter writer;
  constexpr std::uint8_t noStatus = 0;
  constexpr std::uint64_t noUnit = 0;
  writer.Put<std::uint8_t>(leads.size()).Put(noStatus).Put(noUnit);
  std::ranges::for_each(leads, [&](double value) { writer.Put(value); });
  return EncodeIgtl("SENSOR", igtlEcgDevice, timeS, writer.bytes);
}

std::string EncodeIgtlGreeting()
{
  // A STATUS gets no answer, which PLUS might write into the middle of an image.
  WireWriter status;
  status.Put(igtlStatusOk).Put<std::int64_t>(0).Name("OK", igtlNameBytes).Name("", 1);
  return EncodeIgtl("STATUS", "Sonoweave", 0, status.bytes, { { "Client", "Sonoweave" } });
}

std::string EncodeIgtlTrackingRequest()
{
  // The least time between two messages, and the name of the wanted coordinates, which is left empty.
  constexpr std::int32_t intervalMs = 0;
  constexpr std::size_t coordinateNameBytes = 32;
  return EncodeIgtl("STT_TDATA", "", 0, WireWriter().Put(intervalMs).Name("", coordinateNameBytes).bytes);
}
} // namespace sono
