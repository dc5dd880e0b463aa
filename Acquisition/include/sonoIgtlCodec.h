#pragma once

#include "sonoStreamEvent.h"

namespace sono
{
/** OpenIGTLink, header versions 1 and 2. */
struct IgtlHeader
{
  static constexpr std::size_t bytes = 58; // the version 2, the type 12, the device 20, the time, size and CRC 8 each
  static constexpr std::size_t largestBody = std::size_t{ 1 } << 29; // our limit; it bounds what a sender makes us hold

  /** Throws if these bytes are no header, after which the stream cannot be followed. */
  static IgtlHeader Parse(std::string_view start);

  /** Any other type is counted and skipped. */
  bool IsKnown() const;

  int version;
  std::string type;
  std::string device;
  double timeS;
  std::uint64_t bodyBytes;
  std::uint64_t crc;
};

/** Checks the CRC and every size. A message that fails gives a LossEvent. */
std::vector<StreamEvent> DecodeIgtl(const IgtlHeader & header, std::string_view body);

/** In header version 1, unless there is metadata, or the device's name is too long for it. */
std::string EncodeIgtl(std::string_view type, std::string_view device, double timeS, std::string_view content,
                       Fields metadata = {});
std::string EncodeIgtlImage(std::string_view device, double timeS, const FrameFormat & format, int slices,
                            const Pose & indexToWorld, std::span<const std::byte> pixels);
/** The exact identity stands for a hidden tool, so a true one is moved by the least distance that a float holds. */
std::string EncodeIgtlTransform(const TransformName & name, double timeS, const Pose & pose);
std::string EncodeIgtlEcg(double timeS, std::span<const float> leads);
std::string EncodeIgtlTrackingRequest();
/** A STATUS in header version 2. Only after such a message does a PlusServer send statuses and whole names. */
std::string EncodeIgtlGreeting();
} // namespace sono
