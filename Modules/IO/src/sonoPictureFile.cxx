#include "sonoPictureFile.h"

#include "sonoError.h"
#include "sonoItkImageFile.h"
#include "sonoLimits.h"

#include <itkBMPImageIO.h>
#include <itkJPEGImageIO.h>
#include <itkPNGImageIO.h>
#include <itkTIFFImageIO.h>

namespace sono
{
namespace
{
itk::ImageIOBase::Pointer PictureFormatFor(const Path & path)
{
  const auto extension = ExtensionOf(path);
  if (extension == ".png")
  {
    return itk::PNGImageIO::New();
  }
  if (extension == ".jpg" || extension == ".jpeg")
  {
    return itk::JPEGImageIO::New();
  }
  if (extension == ".bmp")
  {
    return itk::BMPImageIO::New();
  }
  if (extension == ".tif" || extension == ".tiff")
  {
    return itk::TIFFImageIO::New();
  }
  return nullptr;
}

} // namespace

void RequireWholePicture(const Path & path)
{
  const InputFile file(path);
  const auto start = file.ReadString(0, 6);
  bool cutOff = false;
  if (start.starts_with("\xFF\xD8"))
  {
    // Neither marker can stand within coded data: the last scan must have its end.
    const auto bytes = file.ReadString(0, limits::textFileBytes);
    cutOff = bytes.find("\xFF\xD9", bytes.rfind("\xFF\xDA")) == bytes.npos;
  }
  else if (start.starts_with("BM") && start.size() == 6)
  {
    std::uint32_t statedSize = 0;
    std::memcpy(&statedSize, &start[2], sizeof statedSize);
    cutOff = file.Size() < statedSize;
  }
  if (cutOff)
  {
    throw Error("{} is cut off. Copy it again from its source.", file.Name());
  }
}

bool IsPicture(const Path & path)
{
  return PictureFormatFor(path).IsNotNull();
}

ItkImageFile OpenPicture(const Path & path)
{
  if (!IsPicture(path))
  {
    throw Error("{} is not a picture that Sonoweave reads: those are PNG, JPEG, BMP and TIFF.", path.string());
  }
  ItkImageFile file(PictureFormatFor(path), path);
  if (std::max(file.Size(0), file.Size(1)) > limits::frameSide || file.Size(2) > limits::frames || file.Channels() > 4)
  {
    throw Error(
      "{} has {} pages of {} x {} pixels in {} channels; a picture has up to {} pixels a side, in grey or colour.",
      path.string(), file.Size(2), file.Size(0), file.Size(1), file.Channels(), limits::frameSide);
  }
  return file;
}

Plane ReadPicture(const Path & path)
{
  RequireWholePicture(path);
  const auto file = OpenPicture(path);
  if (file.Size(2) > 1)
  {
    throw Error("{} has {} pages, where one picture is needed.", path.string(), file.Size(2));
  }
  Plane picture(static_cast<int>(file.Size(0)), static_cast<int>(file.Size(1)));
  LoadGrey(file.Type(), file.Channels(), file.ReadStored().data(), picture.values);
  return picture;
}

std::string PictureExtensionFor(PixelType type)
{
  return type == PixelType::UInt8 || type == PixelType::UInt16 ? ".png" : ".tif";
}

void WritePicture(const FrameFormat & format, std::span<const std::byte> pixels, const Path & path)
{
  const auto writer = PictureFormatFor(path);
  if (!writer || format.type == PixelType::Double || format.type == PixelType::Int32 ||
      format.type == PixelType::UInt32)
  {
    throw Error("{}: a picture is PNG or TIFF, with 8 or 16-bit integers or floats.", path.filename().string());
  }
  writer->SetNumberOfDimensions(2);
  writer->SetDimensions(0, format.columns);
  writer->SetDimensions(1, format.rows);
  writer->SetComponentType(ComponentOf(format.type));
  writer->SetNumberOfComponents(format.channels);
  WriteWithItk(*writer, path, pixels.data());
}

void WritePicture(const Plane & picture, const Path & path)
{
  std::vector<std::byte> stored(picture.values.size());
  StoreAs(PixelType::UInt8, picture.values, stored.data());
  WritePicture({ picture.columns, picture.rows }, stored, path);
}
} // namespace sono
