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
itk::ImageIOBase::Pointer PictureReaderFor(const Path & path)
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

/** ITK's JPEG and BMP readers fill in what is missing from a file, and say nothing. */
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
} // namespace

bool IsPicture(const Path & path)
{
  return PictureReaderFor(path).IsNotNull();
}

ItkImageFile OpenPicture(const Path & path)
{
  if (!IsPicture(path))
  {
    throw Error("{} is not a picture that Sonoweave reads: those are PNG, JPEG, BMP and TIFF.", path.string());
  }
  RequireWholePicture(path);
  ItkImageFile file(PictureReaderFor(path), path);
  if (std::max(file.Size(0), file.Size(1)) > limits::frameSide || file.Size(2) > 1 || file.Channels() > 4)
  {
    throw Error("{} has {} pages of {} x {} pixels in {} channels; a picture has one page, of up to {} pixels a side, "
                "in grey or colour.",
                path.string(), file.Size(2), file.Size(0), file.Size(1), file.Channels(), limits::frameSide);
  }
  return file;
}

Plane ReadPicture(const Path & path)
{
  const auto file = OpenPicture(path);
  Plane picture(static_cast<int>(file.Size(0)), static_cast<int>(file.Size(1)));
  LoadGrey(file.Type(), file.Channels(), file.ReadStored().data(), picture.values);
  return picture;
}

void WritePicture(const Plane & picture, const Path & path)
{
  std::vector<std::byte> stored(picture.values.size());
  StoreAs(PixelType::UInt8, picture.values, stored.data());
  const auto writer = itk::PNGImageIO::New();
  writer->SetNumberOfDimensions(2);
  writer->SetDimensions(0, picture.columns);
  writer->SetDimensions(1, picture.rows);
  writer->SetComponentType(ComponentOf(PixelType::UInt8));
  WriteWithItk(*writer, path, stored.data());
}
} // namespace sono
