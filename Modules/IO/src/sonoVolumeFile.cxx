#include "sonoVolumeFile.h"

#include "sonoError.h"
#include "sonoItkImageFile.h"
#include "sonoLimits.h"
#include "sonoMemory.h"
#include "sonoRasterFrames.h"
#include "sonoRasterWriter.h"

#include <itkMetaDataObject.h>
#include <itkMetaImageIO.h>
#include <itkNiftiImageIO.h>
#include <itkNrrdImageIO.h>

namespace sono
{
namespace
{
bool IsNifti(const Path & path)
{
  return ExtensionOf(path) == ".nii" || ExtensionOf(path) == ".nii.gz";
}

ItkImageFile OpenVolume(const Path & path)
{
  RequireVolumeFormat(path);
  if (IsNifti(path))
  {
    return { itk::NiftiImageIO::New(), path };
  }
  ReadRasterHeader(InputFile(path)); // its messages name the line, and ITK's do not
  if (ExtensionOf(path).starts_with(".n"))
  {
    return { itk::NrrdImageIO::New(), path };
  }
  return { itk::MetaImageIO::New(), path };
}

Grid GridOf(const ItkImageFile & file, const Path & path)
{
  const auto & header = file.Header();
  if (header.GetNumberOfDimensions() < 3 || file.Size(3) > 1)
  {
    throw Error("{} has {} axes; a volume has 3.", path.string(), header.GetNumberOfDimensions());
  }
  Grid grid;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    if (file.Size(axis) == 0 || file.Size(axis) > limits::volumeSide)
    {
      throw Error("{} has a side of {} voxels; it must have 1 to {}.", path.string(), file.Size(axis),
                  limits::volumeSide);
    }
    grid.size[axis] = static_cast<int>(file.Size(axis));
    grid.spacingMm[axis] = std::abs(header.GetSpacing(axis));
    grid.originMm[axis] = header.GetOrigin(axis);
    grid.axes.col(axis) = Vector3(header.GetDirection(axis).data()) * std::copysign(1.0, header.GetSpacing(axis));
  }
  if (const auto defect = FindDefect(grid.IndexToWorld()))
  {
    throw Error("{}: the grid {}.", path.string(), *defect);
  }
  return grid;
}

/** ITK's NIfTI code does not notice a file that ends early, whether it reads it or writes it. */
void RequireWholeNifti(const Path & path)
{
  const auto file = OpenVolume(path);
  const auto stated = [&](const char * key)
  {
    std::string text;
    itk::ExposeMetaData(file.Header().GetMetaDataDictionary(), key, text);
    return static_cast<std::size_t>(std::clamp(ParseNumber(text).value_or(0), 0.0, 1e15));
  };
  const std::size_t bytes = stated("vox_offset") + file.Header().GetImageSizeInPixels() * stated("bitpix") / 8;
  const InputFile stored(path);
  if (ExtensionOf(path) == ".nii.gz")
  {
    Inflater(stored, 0, bytes).Verify();
  }
  else if (stored.Size() < bytes)
  {
    throw Error("{} is cut off: it holds {} of {} bytes.", stored.Name(), stored.Size(), bytes);
  }
}

void WriteNifti(const Volume & volume, const Path & path, PixelType type)
{
  const auto grid = Grid::Of(volume);
  const auto writer = itk::NiftiImageIO::New();
  writer->SetNumberOfDimensions(3);
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    writer->SetDimensions(axis, grid.size[axis]);
    writer->SetSpacing(axis, grid.spacingMm[axis]);
    writer->SetOrigin(axis, grid.originMm[axis]);
    writer->SetDirection(axis, std::vector(grid.axes.col(axis).begin(), grid.axes.col(axis).end()));
  }
  writer->SetComponentType(ComponentOf(type));
  std::vector<std::byte> stored(grid.Voxels() * BytesOf(type));
  StoreAs(type, VoxelsOf(volume), stored.data());
  WriteWithItk(*writer, path, stored.data());
  RequireWholeNifti(path);
}
} // namespace

void RequireVolumeFormat(const Path & path)
{
  if (!IsNifti(path) && !IsRasterExtension(ExtensionOf(path)))
  {
    throw Error("{}: a volume ends in .mha, .mhd, .nrrd, .nhdr, .nii or .nii.gz.", path.string());
  }
}

void WriteVolume(const Volume & volume, const Path & path, const VolumeWriteOptions & options)
{
  RequireVolumeFormat(path);
  if (IsNifti(path))
  {
    WriteNifti(volume, path, options.type);
    return;
  }

  // ITK's writers compress on one thread, which takes longer than all of a reconstruction.
  const auto grid = Grid::Of(volume);
  RasterHeader header;
  header.sizes.assign(grid.size.begin(), grid.size.end());
  header.lastAxisIsFrames = false;
  header.type = options.type;
  header.compressed = options.compress;
  header.spacing.assign(grid.spacingMm.begin(), grid.spacingMm.end());
  std::ranges::copy(grid.originMm, header.origin.begin());
  std::copy_n(grid.axes.data(), 9, header.axes.begin());
  for (const auto & [key, value] : options.fields)
  {
    header.fields.push_back({ key, value });
  }

  constexpr std::size_t pieceVoxels = std::size_t{ 1 } << 19;
  const auto voxels = VoxelsOf(volume);
  const auto store = [&](std::size_t piece)
  {
    const auto values = voxels.subspan(piece * pieceVoxels, std::min(pieceVoxels, voxels.size() - piece * pieceVoxels));
    std::vector<std::byte> stored(values.size() * BytesOf(options.type));
    StoreAs(options.type, values, stored.data());
    return stored;
  };
  WriteRaster(path, std::move(header), { .count = (voxels.size() + pieceVoxels - 1) / pieceVoxels, .make = store },
              options.progress);
}

Volume::Pointer ReadVolume(const Path & path)
{
  const auto file = OpenVolume(path);
  const auto grid = GridOf(file, path);
  RequireMemory(static_cast<double>(grid.Voxels() * sizeof(float)), path.string());
  if (IsNifti(path))
  {
    RequireWholeNifti(path);
    auto volume = MakeVolume(grid);
    file.ReadGrey(VoxelsOf(*volume));
    return volume;
  }

  // ITK's MetaImage reader passes over damaged data in silence, so the voxels are read as a sweep's frames are.
  const auto header = ReadRasterHeader(InputFile(path));
  const FrameFormat format{ grid.size.x(), grid.size.y(), header.channels, header.type };
  const RasterFrames slices(DataPathOf(header, path), header, format, grid.size.z(), {});
  auto volume = MakeVolume(grid);
  for (int z = 0; z < grid.size.z(); ++z)
  {
    std::ranges::copy(slices.ReadGrey(z).values, volume->GetBufferPointer() + z * format.Pixels());
  }
  slices.Verify();
  return volume;
}

Grid ReadGrid(const Path & path)
{
  return GridOf(OpenVolume(path), path);
}
} // namespace sono
