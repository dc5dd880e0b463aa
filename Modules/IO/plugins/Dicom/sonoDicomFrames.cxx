#include "sonoDicomFrames.h"

#include "sonoDicomColour.h"
#include "sonoError.h"
#include "sonoJpeg2000.h"
#include "sonoLimits.h"

#include <dcmtk/dcmdata/dccodec.h>
#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcpixel.h>
#include <dcmtk/dcmdata/dcpixseq.h>
#include <dcmtk/dcmdata/dcpxitem.h>

#include <mutex>

namespace sono
{
namespace
{
/** The stored values, with colour as RGB. */
class DicomFrames : public FrameSource
{
public:
  DicomFrames(const FrameFormat & format, std::size_t count, std::shared_ptr<DcmFileFormat> file, std::string name)
    : FrameSource(format, count)
    , m_File(std::move(file))
    , m_Data(*m_File->getDataset())
    , m_Name(std::move(name))
    , m_Model(DicomText(m_Data, DCM_PhotometricInterpretation))
    , m_Planar(DicomNumber(m_Data, DCM_PlanarConfiguration) == 1)
  {
    DcmElement * element = nullptr;
    m_Data.findAndGetElement(DCM_PixelData, element);
    m_Pixels = dynamic_cast<DcmPixelData *>(element);
    const DcmXfer syntax(m_Data.getOriginalXfer());
    if (!m_Pixels)
    {
      throw Error("{} is damaged: its pixel data have the wrong form.", m_Name);
    }
    if (syntax.isEncapsulated())
    {
      FindFragments(syntax);
    }
    else if (m_Pixels->getLength() / NativeBytes() < count)
    {
      throw Error("{} is cut off or damaged: it promises {} frames, and has the pixels of {}.", m_Name, count,
                  m_Pixels->getLength() / NativeBytes());
    }
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    std::string model = m_Model;
    if (const auto fault = Decode(frame, pixels, model); !fault.empty())
    {
      throw Error("{}: frame {} cannot be decoded: {}.", m_Name, frame, fault);
    }
    if (Format().channels == 3 && !m_Fragments && model == "YBR_FULL_422")
    {
      SpreadYbrPairs(pixels);
    }
    else if (Format().channels == 3 && m_Planar && !m_IsJpeg2000)
    {
      Interleave(Format(), pixels);
    }
    if (model.starts_with("YBR_FULL"))
    {
      YbrToRgb(pixels);
    }
  }

private:
  /** YBR_FULL_422 stores two values a pixel: each has its own Y, and a pair shares Cb and Cr (PS3.3, C.7.6.3.1.2). */
  std::size_t NativeBytes() const { return m_Model == "YBR_FULL_422" ? Format().Bytes() / 3 * 2 : Format().Bytes(); }

  std::vector<std::uint8_t> Fragment(std::size_t number, std::size_t mostBytes) const
  {
    DcmPixelItem * item = nullptr;
    std::vector<std::uint8_t> bytes(
      m_Fragments->getItem(item, number).good() ? std::min<std::size_t>(item->getLength(), mostBytes) : 0);
    if (!bytes.empty() && item->getPartialValue(bytes.data(), 0, bytes.size()).bad())
    {
      throw Error("{} is cut off, or changed while it was in use.", m_Name);
    }
    return bytes;
  }

  bool StartsFrame(std::size_t item) const
  {
    constexpr std::size_t markerBytes = 8; // enough to tell JPEG 2000
    const auto start = Fragment(item, markerBytes);
    const bool startsJpeg =
      start.size() >= 2 && start[0] == 0xFF && start[1] == 0xD8; // the marker SOI, also of JPEG-LS
    return startsJpeg || StartsJpeg2000(start);
  }

  /** The table of offsets is often empty, so a frame's first fragment is told by the marker that it starts with. */
  void FindFragments(const DcmXfer & syntax)
  {
    m_IsJpeg2000 = syntax.getXfer() == EXS_JPEG2000 || syntax.getXfer() == EXS_JPEG2000LosslessOnly;
    if (!m_IsJpeg2000 && !DcmCodecList::canChangeCoding(syntax.getXfer(), EXS_LittleEndianExplicit))
    {
      throw Error("{} is coded as {}, which Sonoweave does not read. Export it uncompressed, or as JPEG, JPEG 2000, "
                  "JPEG-LS, RLE, MPEG-2, H.264 or HEVC.",
                  m_Name, syntax.getXferName());
    }
    m_Pixels->getEncapsulatedRepresentation(syntax.getXfer(), nullptr, m_Fragments);
    const std::size_t items = m_Fragments ? m_Fragments->card() : 0;
    // The first item is that table. With one more for each frame, no marker is needed, and RLE has none.
    const bool oneForEachFrame = items == Count() + 1;
    for (std::size_t item = 1; item < items; ++item)
    {
      if (oneForEachFrame || StartsFrame(item))
      {
        m_FirstFragments.push_back(item);
      }
    }
    if (m_FirstFragments.size() < Count())
    {
      throw Error("{} is cut off or damaged: it promises {} frames, and holds {}.", m_Name, Count(),
                  m_FirstFragments.size());
    }
    m_FirstFragments.push_back(items);
  }

  std::string Decode(std::size_t frame, std::span<std::byte> pixels, std::string & model) const
  {
    std::unique_lock lock(m_Mutex);
    if (m_IsJpeg2000)
    {
      std::vector<std::uint8_t> coded;
      for (std::size_t item = m_FirstFragments[frame]; item < m_FirstFragments[frame + 1]; ++item)
      {
        std::ranges::copy(Fragment(item, SIZE_MAX), std::back_inserter(coded));
      }
      lock.unlock();
      return DecodeJpeg2000(coded, Format(), pixels);
    }
    if (!m_Fragments)
    {
      const auto status = m_Pixels->getPartialValue(pixels.data(), frame * NativeBytes(), NativeBytes());
      return status.good() ? "" : status.text();
    }
    // The decoders want a buffer of even length.
    std::vector<std::byte> decoded(pixels.size() + pixels.size() % 2);
    Uint32 fragment = m_FirstFragments[frame];
    OFString decodedModel;
    const auto status =
      m_Pixels->getUncompressedFrame(&m_Data, frame, fragment, decoded.data(), decoded.size(), decodedModel);
    for (std::size_t item = m_FirstFragments[frame]; item < m_FirstFragments[frame + 1]; ++item)
    {
      if (DcmPixelItem * used = nullptr; m_Fragments->getItem(used, item).good())
      {
        used->compact();
      }
    }
    std::copy_n(decoded.begin(), pixels.size(), pixels.begin());
    model = decodedModel.c_str();
    return status.good() ? "" : status.text();
  }

  std::shared_ptr<DcmFileFormat> m_File;
  DcmDataset & m_Data;
  std::string m_Name;
  std::string m_Model;
  bool m_Planar;
  bool m_IsJpeg2000 = false;
  DcmPixelData * m_Pixels = nullptr;
  DcmPixelSequence * m_Fragments = nullptr;
  std::vector<std::size_t> m_FirstFragments;
  mutable std::mutex m_Mutex;
};

/** Clears or sign-extends the bits above those in use, and makes the highest value white. */
std::shared_ptr<const FrameSource> AsBrightness(const std::shared_ptr<const FrameSource> & stored, int bits,
                                                bool isSigned, bool inverted)
{
  if (!inverted && bits == 8 * static_cast<int>(BytesOf(stored->Format().type)))
  {
    return stored;
  }
  return MapPlanes(stored, stored->Format(),
                   [=](Plane plane)
                   {
                     const int levels = 1 << bits;
                     for (float & value : plane.values)
                     {
                       const int all = static_cast<int>(value);
                       const int used = (inverted ? ~all : all) & (levels - 1);
                       const bool isNegative = isSigned && used >= levels / 2; // in two's complement
                       value = static_cast<float>(isNegative ? used - levels : used);
                     }
                     return plane;
                   });
}
} // namespace

std::string DicomText(DcmItem & item, const DcmTagKey & tag)
{
  OFString text;
  item.findAndGetOFStringArray(tag, text);
  return std::string(Trim(text.c_str()));
}

std::optional<double> DicomNumber(DcmItem & item, const DcmTagKey & tag)
{
  const auto text = DicomText(item, tag);
  const auto number = ParseNumber(text.substr(0, text.find('\\')));
  return number && std::isfinite(*number) ? number : std::nullopt;
}

std::vector<DcmItem *> DicomItems(DcmItem & item, const DcmTagKey & tag)
{
  std::vector<DcmItem *> items;
  if (DcmSequenceOfItems * sequence = nullptr; item.findAndGetSequence(tag, sequence).good() && sequence)
  {
    // Asking by number would walk the list from its start each time.
    for (DcmObject * next = sequence->nextInContainer(nullptr); next; next = sequence->nextInContainer(next))
    {
      items.push_back(static_cast<DcmItem *>(next));
    }
  }
  return items;
}

std::vector<double> DicomNumbers(DcmItem & item, const DcmTagKey & tag, std::size_t count)
{
  const auto numbers = ParseNumbers(DicomText(item, tag), "\\ ").value_or(std::vector<double>());
  const bool sound = numbers.size() == count && std::ranges::all_of(numbers, [](double x) { return std::isfinite(x); });
  return sound ? numbers : std::vector<double>();
}

std::optional<Vector2> DicomPixelSpacing(DcmItem & item)
{
  const auto spacing = DicomNumbers(item, DCM_PixelSpacing, 2);
  return !spacing.empty() && std::ranges::min(spacing) > 0 ? std::optional(Vector2(spacing[1], spacing[0]))
                                                           : std::nullopt;
}

std::shared_ptr<const FrameSource> OpenDicomFrames(const std::shared_ptr<DcmFileFormat> & file,
                                                   const std::string & name)
{
  DcmDataset & data = *file->getDataset();
  const auto count = [&](const DcmTagKey & tag, const char * what, double otherwise, double most)
  {
    const double value = DicomNumber(data, tag).value_or(otherwise);
    if (value < 1 || value > most)
    {
      throw Error("{} has {} {}; it must have 1 to {}.", name, value, what, most);
    }
    return static_cast<int>(value);
  };
  const int bits = count(DCM_BitsAllocated, "bits a pixel", 0, 16);
  const bool isSigned = DicomNumber(data, DCM_PixelRepresentation) == 1;
  using enum PixelType;
  const PixelType signedType = bits == 8 ? Int8 : Int16;
  const PixelType unsignedType = bits == 8 ? UInt8 : UInt16;
  const FrameFormat format{ count(DCM_Columns, "columns", 0, limits::frameSide),
                            count(DCM_Rows, "rows", 0, limits::frameSide), count(DCM_SamplesPerPixel, "channels", 1, 3),
                            isSigned ? signedType : unsignedType };
  const auto model = DicomText(data, DCM_PhotometricInterpretation);
  static const Vocabulary<int> channelsOf{ { "MONOCHROME1", 1 }, { "MONOCHROME2", 1 }, { "PALETTE COLOR", 1 },
                                           { "RGB", 3 },         { "YBR_FULL", 3 },    { "YBR_FULL_422", 3 },
                                           { "YBR_ICT", 3 },     { "YBR_RCT", 3 } };
  if (channelsOf.Find(model) != format.channels || bits % 8 != 0 || (model.starts_with("YBR_FULL") && bits != 8))
  {
    throw Error("{} has \"{}\" in {} channels of {} bits. Sonoweave reads {}, in 8 or 16 bits.", name, Excerpt(model),
                format.channels, bits, channelsOf.List());
  }
  const auto stored =
    std::make_shared<DicomFrames>(format, count(DCM_NumberOfFrames, "frames", 1, limits::frames), file, name);
  if (format.channels == 3)
  {
    return stored;
  }
  const auto values =
    AsBrightness(stored, count(DCM_BitsStored, "bits in use", bits, bits), isSigned, model == "MONOCHROME1");
  return model == "PALETTE COLOR" ? ThroughPalette(values, data, name) : values;
}
} // namespace sono
