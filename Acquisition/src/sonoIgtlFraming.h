#pragma once

#include "sonoIgtlCodec.h"

namespace sono
{
/** A body without the wrapping of header version 2. */
struct IgtlBody
{
  std::string_view content;
  Fields metadata = {};
};

/** Throws if the CRC or a size is wrong. */
IgtlBody OpenIgtlBody(const IgtlHeader & header, std::string_view body);

/** By the protocol's codes. */
const std::vector<std::pair<int, PixelType>> & IgtlScalarTypes();

/** The protocol's field for the name of a device or a tool. */
constexpr std::size_t igtlNameBytes = 20;
/** Of a whole name in the metadata. A study must be able to hold it, with "ToTracker" added. */
constexpr std::size_t igtlLongestToolName = 50;
/** A matrix is sent as its upper three rows, column by column. */
constexpr int igtlMatrixNumbers = 12;
/** The protocol's codes for the byte order of an IMAGE's pixels. */
constexpr std::uint8_t igtlBigEndian = 1, igtlLittleEndian = 2;
/** Of a frame or a message; far above real use. */
constexpr std::size_t igtlMostFields = 1000;
constexpr std::uint16_t igtlStatusOk = 1;
constexpr const char * igtlLongNameKey = "IGTL_DEVICE_NAME";
constexpr const char * igtlEcgDevice = "ECG";
} // namespace sono
