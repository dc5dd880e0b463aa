#pragma once

#include <itkImageIOBase.h>

/** ITK's readers of pictures, each mended where a damaged file would crash it, hang it, or pass for a sound one. They
 *  throw ITK's exceptions, and write as ITK's do. */
namespace sono
{
itk::ImageIOBase::Pointer NewPngFormat();
itk::ImageIOBase::Pointer NewJpegFormat();
itk::ImageIOBase::Pointer NewBmpFormat();
itk::ImageIOBase::Pointer NewTiffFormat();
} // namespace sono
