#include "sonoPictureFile.h"

#include "sonoError.h"
#include "sonoItkImageFile.h"
#include "sonoLimits.h"
#include "sonoPictureReaders.h"

namespace sono
{
namespace
{
itk::ImageIOBase::Pointer PictureFormatFor(const Path & path)
{
  const auto extension = ExtensionOf(path);
  if (extension == ".png")
  {
    return NewPngFormat();
  }
  if (extension == ".jpg" || extension == ".jpeg")
  {
    return NewJpegFormat();
  }
  if (extension == ".bmp")
  {
    return NewBmpFormat();
  }
  if (extension == ".tif" || extension == ".tiff")
  {
    return NewTiffFormat();
  }
  return nullptr;
}
} // namespace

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
