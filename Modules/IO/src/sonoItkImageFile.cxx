#include "sonoItkImageFile.h"

#include "sonoError.h"
#include "sonoMemory.h"

namespace sono
{
namespace
{
void SelectWholeImage(itk::ImageIOBase & io)
{
  itk::ImageIORegion region(io.GetNumberOfDimensions());
  for (unsigned axis = 0; axis < io.GetNumberOfDimensions(); ++axis)
  {
    region.SetSize(axis, io.GetDimensions(axis));
  }
  io.SetIORegion(region);
}

/** ITK's message without the class and address that it starts with. */
std::string CauseOf(const itk::ExceptionObject & exception)
{
  std::string_view cause = exception.GetDescription();
  if (const auto end = cause.find("): "); end != cause.npos)
  {
    cause.remove_prefix(end + 3);
  }
  return fmt::format("{}", fmt::join(SplitWords(cause), " "));
}
} // namespace

ItkImageFile::ItkImageFile(itk::ImageIOBase::Pointer reader, const Path & path)
  : m_Reader(std::move(reader))
  , m_Name(InputFile(path).Name())
{
  try
  {
    m_Reader->SetFileName(m_Name);
    m_Reader->ReadImageInformation();
  }
  catch (const itk::ExceptionObject & exception)
  {
    throw Error("{} is damaged, or not the {} file that its name promises: {}", m_Name, ExtensionOf(path),
                CauseOf(exception));
  }
  if (m_Reader->GetNumberOfDimensions() < 2 || m_Reader->GetImageSizeInPixels() == 0)
  {
    throw Error("{} is damaged, or not the {} file that its name promises.", m_Name, ExtensionOf(path));
  }
}

std::size_t ItkImageFile::Size(unsigned axis) const
{
  return axis < m_Reader->GetNumberOfDimensions() ? m_Reader->GetDimensions(axis) : 1;
}

PixelType ItkImageFile::Type() const
{
  for (const auto & [word, type] : PixelTypeNames())
  {
    if (ComponentOf(type) == m_Reader->GetComponentType())
    {
      return type;
    }
  }
  throw Error("{} has pixels of the type {}, which Sonoweave does not read.", m_Name,
              itk::ImageIOBase::GetComponentTypeAsString(m_Reader->GetComponentType()));
}

std::vector<std::byte> ItkImageFile::ReadStored() const
{
  RequireMemory(static_cast<double>(m_Reader->GetImageSizeInBytes()), m_Name);
  std::vector<std::byte> stored(m_Reader->GetImageSizeInBytes());
  try
  {
    SelectWholeImage(*m_Reader);
    m_Reader->Read(stored.data());
  }
  catch (const itk::ExceptionObject & exception)
  {
    throw Error("{} is cut off or damaged: {}", m_Name, CauseOf(exception));
  }
  return stored;
}

itk::IOComponentEnum ComponentOf(PixelType type)
{
  return VisitPixelType(type, []<typename Stored>(Stored) { return itk::ImageIOBase::MapPixelType<Stored>::CType; });
}

void WriteWithItk(itk::ImageIOBase & writer, const Path & path, const void * pixels)
{
  try
  {
    writer.SetFileName(path.string());
    SelectWholeImage(writer);
    writer.Write(pixels);
  }
  catch (const itk::ExceptionObject & exception)
  {
    throw Error("{} cannot be written: {}", path.filename().string(), CauseOf(exception));
  }
}
} // namespace sono
