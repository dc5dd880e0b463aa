#include "sonoPictureReaders.h"

#include "sonoFiles.h"
#include "sonoJpegDecoder.h"
#include "sonoLimits.h"

#include <fmt/format.h>
#include <itkBMPImageIO.h>
#include <itkJPEGImageIO.h>
#include <itkPNGImageIO.h>
#include <itkTIFFImageIO.h>
#include <png.h>

#include <set>

namespace sono
{
namespace
{
[[noreturn]] void ThrowAsItk(const std::string & cause)
{
  throw itk::ExceptionObject(__FILE__, __LINE__, cause);
}

/** ITK's objects count their references from 1. */
template <typename Format>
itk::ImageIOBase::Pointer NewFormat()
{
  const itk::ImageIOBase::Pointer format = new Format;
  format->UnRegister();
  return format;
}

/** A whole number of that many bytes. What lies beyond the file's end counts as 0. */
std::uint64_t WholeNumberAt(const InputFile & file, std::size_t offset, std::size_t bytes, bool bigEndian)
{
  auto digits = file.ReadString(std::min(offset, file.Size()), bytes);
  digits.resize(bytes);
  std::uint64_t number = 0;
  for (std::size_t place = 0; place < bytes; ++place)
  {
    number = number << CHAR_BIT | static_cast<unsigned char>(digits[bigEndian ? place : bytes - 1 - place]);
  }
  return number;
}

/** What libpng finds wrong before the pixels, or nothing. */
std::string FaultOfPngHeader(const char * path)
{
  const std::unique_ptr<std::FILE, int (*)(std::FILE *)> file(std::fopen(path, "rb"), std::fclose);
  const auto fault = std::make_unique<std::string>(); // not on the stack, which a jump leaves undefined
  const auto noteAndJump = [](png_structp png, const char * message)
  {
    *static_cast<std::string *>(png_get_error_ptr(png)) = message;
    png_longjmp(png, 1);
  };
  png_structp png =
    png_create_read_struct(PNG_LIBPNG_VER_STRING, fault.get(), noteAndJump, [](png_structp, const char *) {});
  png_infop info = png_create_info_struct(png);
  if (!file || !info)
  {
    *fault = "it cannot be opened";
  }
  else if (setjmp(png_jmpbuf(png)) == 0)
  {
    png_init_io(png, file.get());
    png_read_info(png, info);
  }
  png_destroy_read_struct(&png, &info, nullptr);
  return *fault;
}

/** ITK reads the header without catching libpng's errors, and libpng then ends the program. */
class PngFormat : public itk::PNGImageIO
{
public:
  void ReadImageInformation() override
  {
    if (const auto fault = FaultOfPngHeader(GetFileName()); !fault.empty())
    {
      ThrowAsItk(fault);
    }
    PNGImageIO::ReadImageInformation();
  }
};

/** ITK crashes on some of libjpeg's errors, and passes on the pixels that libjpeg makes up for damaged ones. */
class JpegFormat : public itk::JPEGImageIO
{
public:
  void ReadImageInformation() override
  {
    JpegDecoder decoder(GetFileName());
    if (!decoder.ReadHeader())
    {
      ThrowAsItk(decoder.Fault());
    }
    SetNumberOfDimensions(2);
    SetDimensions(0, decoder.Format().columns);
    SetDimensions(1, decoder.Format().rows);
    SetNumberOfComponents(decoder.Format().channels);
    SetComponentType(itk::IOComponentEnum::UCHAR);
  }

  void Read(void * pixels) override
  {
    JpegDecoder decoder(GetFileName());
    const std::span bytes(static_cast<unsigned char *>(pixels), static_cast<std::size_t>(GetImageSizeInBytes()));
    if (!decoder.ReadHeader() || !decoder.ReadPixels(bytes))
    {
      ThrowAsItk(decoder.Fault());
    }
  }
};

/** ITK fills in what is missing from the file. */
class BmpFormat : public itk::BMPImageIO
{
public:
  void Read(void * pixels) override
  {
    const InputFile file(GetFileName());
    const auto statedBytes = WholeNumberAt(file, 2, 4, false); // after the letters BM
    if (file.Size() < statedBytes)
    {
      ThrowAsItk(fmt::format("it has {} of its {} bytes.", file.Size(), statedBytes));
    }
    BMPImageIO::Read(pixels);
  }
};

/** The layout of a file's pages, from TIFF 6.0, section 2, and from BigTIFF. Each page has a count, that many entries,
 *  and the place of the next page. An entry has a tag, a type, a count and a value. */
class TiffPages
{
public:
  explicit TiffPages(const char * path)
    : m_File(path)
    , m_BigEndian(m_File.ReadString(0, 2) == "MM")
    , m_IsBig(NumberAt(2, shortBytes) == versionOfBigTiff)
  {
  }

  /** The place of the first page, or 0 if there is none. */
  std::uint64_t First() const { return NumberAt(PlaceBytes(), PlaceBytes()); }

  std::uint64_t After(std::uint64_t page) const { return NumberAt(EntryAt(page, Entries(page)), PlaceBytes()); }

  std::uint64_t LongerSide(std::uint64_t page) const
  {
    constexpr std::uint64_t tagOfWidth = 256, tagOfHeight = 257, typeOfShort = 3, typeOfLong = 4;
    constexpr std::uint64_t entriesUpToHeight = 4; // the tags are sorted, and start at 254
    std::uint64_t side = 0;
    for (std::uint64_t number = 0; number < std::min(Entries(page), entriesUpToHeight); ++number)
    {
      const auto entry = EntryAt(page, number);
      const auto tag = NumberAt(entry, shortBytes);
      if (tag == tagOfWidth || tag == tagOfHeight)
      {
        const auto type = NumberAt(entry + shortBytes, shortBytes);
        const auto valueBytes = type == typeOfShort ? shortBytes : type == typeOfLong ? longBytes : PlaceBytes();
        side = std::max(side, NumberAt(entry + 2 * shortBytes + PlaceBytes(), valueBytes));
      }
    }
    return side;
  }

private:
  static constexpr std::size_t shortBytes = 2, longBytes = 4, bigBytes = 8;
  static constexpr std::uint64_t versionOfBigTiff = 43;

  std::uint64_t NumberAt(std::size_t offset, std::size_t bytes) const
  {
    return WholeNumberAt(m_File, offset, bytes, m_BigEndian);
  }
  std::size_t PlaceBytes() const { return m_IsBig ? bigBytes : longBytes; }
  std::size_t CountBytes() const { return m_IsBig ? bigBytes : shortBytes; }
  std::uint64_t Entries(std::uint64_t page) const { return NumberAt(page, CountBytes()); }
  std::uint64_t EntryAt(std::uint64_t page, std::uint64_t number) const
  {
    return page + CountBytes() + number * (2 * shortBytes + 2 * PlaceBytes());
  }

  InputFile m_File;
  bool m_BigEndian;
  bool m_IsBig;
};

/** libtiff 4.5.0 counts for ever if the pages run in a circle, and fills gigabytes for an absurd height. */
class TiffFormat : public itk::TIFFImageIO
{
public:
  void ReadImageInformation() override
  {
    const TiffPages pages(GetFileName());
    std::set<std::uint64_t> seen;
    for (auto page = pages.First(); page != 0; page = pages.After(page))
    {
      if (!seen.insert(page).second)
      {
        ThrowAsItk("its pages run in a circle.");
      }
      if (const auto side = pages.LongerSide(page); side > limits::frameSide)
      {
        ThrowAsItk(fmt::format("a page has a side of {} pixels; a picture has up to {}.", side, limits::frameSide));
      }
    }
    TIFFImageIO::ReadImageInformation();
  }
};
} // namespace

itk::ImageIOBase::Pointer NewPngFormat()
{
  return NewFormat<PngFormat>();
}

itk::ImageIOBase::Pointer NewJpegFormat()
{
  return NewFormat<JpegFormat>();
}

itk::ImageIOBase::Pointer NewBmpFormat()
{
  return NewFormat<BmpFormat>();
}

itk::ImageIOBase::Pointer NewTiffFormat()
{
  return NewFormat<TiffFormat>();
}
} // namespace sono
