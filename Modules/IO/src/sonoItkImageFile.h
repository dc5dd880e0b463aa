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

  /** Fills one value for each pixel. */
  void ReadGrey(std::span<float> values) const;

private:
  itk::ImageIOBase::Pointer m_Reader;
  std::string m_Name;
};

itk::IOComponentEnum ComponentOf(PixelType type);

/** Writes the whole image that `writer` describes. */
void WriteWithItk(itk::ImageIOBase & writer, const Path & path, const void * pixels);
} // namespace sono
