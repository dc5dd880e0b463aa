#pragma once

#include "sonoFiles.h"
#include "sonoGeometry.h"
#include "sonoStoredNumbers.h"

#include <array>
#include <functional>
#include <vector>

namespace sono
{
/** A header's count of channels is clamped to this, so that it fits an int. Readers refuse far fewer. */
constexpr std::size_t mostStatedChannels = 1000;

struct HeaderField
{
  std::string key;
  std::string value;
  std::size_t line = 0;
};

/** An axis of the data, and how many numbers a step along it spans once the axes are in the usual order. */
struct StoredAxis
{
  std::size_t size;
  std::size_t stride;
};

/** What the headers of MetaImage, NRRD, NIfTI and NumPy files have in common. */
struct RasterHeader
{
  std::vector<std::size_t> sizes; // fastest first, without the channels
  bool lastAxisIsFrames = true;
  int channels = 1;
  PixelType type = PixelType::UInt8;
  bool bigEndian = false;
  bool compressed = false;
  std::optional<NumberType> storedType; // if it is no pixel type
  std::vector<StoredAxis> storedAxes;   // fastest first; none if they are in the usual order
  std::string frameAxisLabel;
  std::string frameAxisUnit;

  std::vector<double> spacing;                                // as far as it is given
  std::array<double, 3> origin = {};                          // written for volumes
  std::array<double, 9> axes = { 1, 0, 0, 0, 1, 0, 0, 0, 1 }; // likewise; one axis after the other
  std::optional<Pose> indexToWorld; // in LPS millimetres, if a file that is read gives it in 3-D
  bool leftHandedSpace = false;     // so it cannot be taken to LPS

  std::string dataFile;           // empty if the data follow the header
  std::size_t dataOffset = 0;     // in whichever file holds them
  bool dataEndsFile = false;      // instead of an offset
  std::size_t skippedBytes = 0;   // before the pixels, counted after decompression
  std::size_t compressedSize = 0; // 0 if unknown

  std::vector<HeaderField> fields; // all that the format itself does not define

  void SetType(NumberType stored);

  /** Puts the sizes, which are as stored, into the usual order: channels, columns, rows, slices, frames. `order` names
   *  the stored axes in that order. */
  void OrderAxes(std::span<const std::size_t> order, bool firstIsChannels);
};

/** The lines of the text at the start of a file, which may go on with binary data. */
class HeaderLines
{
public:
  /** `read(offset, count)` gives up to that many bytes of the file. */
  HeaderLines(std::string name, std::function<std::string(std::size_t, std::size_t)> read);

  /** Without its line break; valid until the next call. */
  std::optional<std::string_view> Next();

  std::size_t Line() const { return m_Line; }
  std::size_t Offset() const { return m_BufferOffset + m_Start; }

  [[noreturn]] void Fail(std::string_view cause) const;
  [[noreturn]] void Fail(const HeaderField & field, std::string_view rule) const;

  /** The field's value as whole numbers that are not negative. */
  std::vector<std::size_t> Counts(const HeaderField & field) const;
  std::size_t Count(const HeaderField & field) const;

  template <typename Value>
  Value Choice(const HeaderField & field, const Vocabulary<Value> & choices) const
  {
    const auto value = choices.Find(field.value);
    if (!value)
    {
      Fail(field, "one of " + choices.List());
    }
    return *value;
  }

private:
  std::string m_Name;
  std::function<std::string(std::size_t, std::size_t)> m_Read;
  std::string m_Buffer;
  std::size_t m_BufferOffset = 0;
  std::size_t m_Start = 0;
  std::size_t m_Line = 0;
};

[[noreturn]] void RejectField(std::string_view fileName, const HeaderField & field, std::string_view rule);

Path DataPathOf(const RasterHeader & header, const Path & headerPath);

/** Whether a word of "Kinds" marks the axis of the frames. */
bool NamesFrames(std::string_view kind);

RasterHeader ParseMetaImageHeader(HeaderLines & lines);
RasterHeader ParseNrrdHeader(HeaderLines & lines);

/** Its length does not depend on the compressed size, so it can be written again once that is known. */
std::string FormatMetaImageHeader(const RasterHeader & header);
std::string FormatNrrdHeader(const RasterHeader & header);

/** Tells the two formats apart by content. */
RasterHeader ReadRasterHeader(const InputFile & file);
} // namespace sono
