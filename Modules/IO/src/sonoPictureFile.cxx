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
  throw Error("{} is not a picture that Sonoweave reads: those are PNG, JPEG, BMP and TIFF.", path.string());
}
} // namespace

Plane ReadPicture(const Path & path)
{
  const ItkImageFile file(PictureReaderFor(path), path);
  if (std::max(file.Size(0), file.Size(1)) > limits::frameSide)
  {
    throw Error("{} has {} x {} pixels; the limit is {} a side.", path.string(), file.Size(0), file.Size(1),
                limits::frameSide);
  }
  Plane picture(static_cast<int>(file.Size(0)), static_cast<int>(file.Size(1)));
  file.ReadGrey(picture.values);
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
