#pragma once

#include "sonoFiles.h"
#include "sonoFrameSource.h"

#include <itkImageIOBase.h>

namespace sono
{
/** A picture or a volume that one of ITK's readers has opened. */
class ItkImageFile
{
public:
  /** Reads the header. */
  ItkImageFile(itk::ImageIOBase::Pointer reader, const Path & path);

  const itk::ImageIOBase & Header() const { return *m_Reader; }

  /** 1 along an axis that the file does not have. */
  std::size_t Size(unsigned axis) const;

  PixelType Type() const;
  int Channels() const { return static_cast<int>(m_Reader->GetNumberOfComponents()); }

  /** The pixels in their stored type, channel fastest. */
  std::vector<std::byte> ReadStored() const;

private:
  itk::ImageIOBase::Pointer m_Reader;
  std::string m_Name;
};

/** A picture, or a stack of them, within the limits on size. */
ItkImageFile OpenPicture(const Path & path);

itk::IOComponentEnum ComponentOf(PixelType type);

/** Writes the whole image that `writer` describes. */
void WriteWithItk(itk::ImageIOBase & writer, const Path & path, const void * pixels);
} // namespace sono
