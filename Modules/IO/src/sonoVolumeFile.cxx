#include "sonoVolumeFile.h"

#include "sonoError.h"
#include "sonoItkImageFile.h"
#include "sonoLimits.h"
#include "sonoMemory.h"
#include "sonoNiftiHeader.h"
#include "sonoPlusFields.h"
#include "sonoRasterFrames.h"
#include "sonoRasterWriter.h"
#include "sonoSlicerFields.h"
#include "sonoStoredVolumeFile.h"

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

/** NIfTI's header holds all that the others do, and a scale for the values. */
NiftiHeader ReadVolumeHeader(const Path & path)
{
  RequireVolumeFormat(path);
  const InputFile file(path);
  return IsNifti(path) ? ReadNiftiHeader(file) : NiftiHeader{ ReadRasterHeader(file) };
}

/** ITK knows the defaults and older keys of MetaImage, and of an NRRD file that names no space. */
Grid PlaceByItk(const Path & path)
{
  using Reader = itk::ImageIOBase::Pointer;
  const ItkImageFile file(
    ExtensionOf(path).starts_with(".n") ? Reader(itk::NrrdImageIO::New()) : Reader(itk::MetaImageIO::New()), path);
  const auto & header = file.Header();
  if (header.GetNumberOfDimensions() < 3)
  {
    throw Error("{} has {} axes in space; a volume has 3.", path.string(), header.GetNumberOfDimensions());
  }
  Grid grid;
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    grid.spacingMm[axis] = std::abs(header.GetSpacing(axis));
    grid.originMm[axis] = header.GetOrigin(axis);
    grid.axes.col(axis) = Vector3(header.GetDirection(axis).data()) * std::copysign(1.0, header.GetSpacing(axis));
  }
  return grid;
}

Grid PlaceOfMatrix(const Pose & indexToWorld)
{
  return { .spacingMm = indexToWorld.linear().colwise().norm().transpose(),
           .originMm = indexToWorld.translation(),
           .axes = indexToWorld.linear().colwise().normalized() };
}

Grid GridOf(const RasterHeader & layout, const Path & path)
{
  if (layout.sizes.size() < 3 || layout.sizes.size() > 4)
  {
    throw Error("{} has {} axes; a volume has 3, or 4 with phases.", path.string(), layout.sizes.size());
  }
  if (layout.leftHandedSpace)
  {
    throw Error("{} is in a left-handed space, and does not say which axis is mirrored.", path.string());
  }
  const bool isMetaImage = ExtensionOf(path).starts_with(".m");
  Grid grid = layout.indexToWorld && !isMetaImage ? PlaceOfMatrix(*layout.indexToWorld) : PlaceByItk(path);
  if (const auto defect = FindDefect(grid.IndexToWorld()))
  {
    throw Error("{}: the grid {}.", path.string(), *defect);
  }
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    if (layout.sizes[axis] == 0 || layout.sizes[axis] > limits::volumeSide)
    {
      throw Error("{} has a side of {} voxels; it must have 1 to {}.", path.string(), layout.sizes[axis],
                  limits::volumeSide);
    }
    grid.size[axis] = static_cast<int>(layout.sizes[axis]);
  }
  return grid;
}

/** ITK's readers pass over data that are cut off or damaged, and take the voxels of a.nii.gz from an a.nii beside it.
 *  So the voxels are read as a sweep's frames are. */
RasterFrames SlicesOf(const RasterHeader & layout, const Index3 & size, const Path & path)
{
  const std::size_t phases = layout.sizes.size() == 4 ? layout.sizes[3] : 1;
  if (layout.channels < 1 || layout.channels > 4)
  {
    throw Error("{} has channels that are neither grey nor colour.", path.string());
  }
  if (phases == 0 || phases > limits::volumeSide)
  {
    throw Error("{} has {} phases; it must have 1 to {}.", path.string(), phases, limits::volumeSide);
  }
  return {
    DataPathOf(layout, path), layout, { size.x(), size.y(), layout.channels, layout.type }, size.z() * phases, {}
  };
}

/** PLUS writes a volume as a sequence of one frame, which has a status and at most a time. */
bool DescribesFrames(const HeaderField & field)
{
  const auto key = ToLower(field.key);
  const bool isOfFirst = key.starts_with("seq_frame0000_") && !key.ends_with("transform");
  return (field.key.starts_with(framePrefix) && !isOfFirst) || key == "axis 2 index values";
}

void WriteNifti(const Grid & grid, std::size_t phases, PixelType type, const std::byte * stored, const Path & path)
{
  const unsigned axes = phases > 1 ? 4 : 3;
  const auto writer = itk::NiftiImageIO::New();
  writer->SetNumberOfDimensions(axes);
  if (axes == 4)
  {
    writer->SetDimensions(3, phases);
  }
  for (unsigned axis = 0; axis < 3; ++axis)
  {
    writer->SetDimensions(axis, grid.size[axis]);
    writer->SetSpacing(axis, grid.spacingMm[axis]);
    writer->SetOrigin(axis, grid.originMm[axis]);
    std::vector direction(grid.axes.col(axis).begin(), grid.axes.col(axis).end());
    direction.resize(axes);
    writer->SetDirection(axis, direction);
  }
  writer->SetComponentType(ComponentOf(type));
  WriteWithItk(*writer, path, stored);
  SlicesOf(ReadVolumeHeader(path).layout, grid.size, path); // ITK does not report a full disk
}

/** ITK's writers compress on one thread, which takes longer than all of a reconstruction. So these are our own, and
 * take a volume in pieces of this many voxels. */
constexpr std::size_t pieceVoxels = std::size_t{ 1 } << 17;

RasterHeader HeaderOf(const Grid & grid, std::size_t phases, PixelType type, const VolumeWriteOptions & options)
{
  RasterHeader header;
  header.sizes.assign(grid.size.begin(), grid.size.end());
  header.sizes.resize(phases > 1 ? 4 : 3, phases);
  header.lastAxisIsFrames = false;
  header.type = type;
  header.compressed = options.compress;
  header.spacing.assign(grid.spacingMm.begin(), grid.spacingMm.end());
  std::ranges::copy(grid.originMm, header.origin.begin());
  std::copy_n(grid.axes.data(), 9, header.axes.begin());
  for (const auto & [key, value] : options.fields)
  {
    header.fields.push_back({ key, value });
  }
  return header;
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
  WritePhases(std::array{ Volume::ConstPointer(&volume) }, path, options);
}

void WritePhases(std::span<const Volume::ConstPointer> phases, const Path & path, const VolumeWriteOptions & options)
{
  RequireVolumeFormat(path);
  const auto grid = Grid::Of(*phases[0]);
  if (IsNifti(path))
  {
    std::vector<std::byte> stored(phases.size() * grid.Voxels() * BytesOf(options.type));
    for (std::size_t phase = 0; phase < phases.size(); ++phase)
    {
      StoreAs(options.type, VoxelsOf(*phases[phase]), &stored[phase * grid.Voxels() * BytesOf(options.type)]);
    }
    WriteNifti(grid, phases.size(), options.type, stored.data(), path);
    return;
  }

  const std::size_t pieces = (grid.Voxels() + pieceVoxels - 1) / pieceVoxels;
  const auto store = [&](std::size_t piece)
  {
    const auto rest = VoxelsOf(*phases[piece / pieces]).subspan(piece % pieces * pieceVoxels);
    const auto values = rest.first(std::min(pieceVoxels, rest.size()));
    std::vector<std::byte> stored(values.size() * BytesOf(options.type));
    StoreAs(options.type, values, stored.data());
    return stored;
  };
  WriteRaster(path, HeaderOf(grid, phases.size(), options.type, options),
              { .count = pieces * phases.size(), .make = store }, options.progress);
}

void WriteStoredVolume(const StoredVolume & volume, const Path & path, const VolumeWriteOptions & options)
{
  RequireVolumeFormat(path);
  const auto bytes = volume.Bytes();
  if (IsNifti(path))
  {
    WriteNifti(volume.GetGrid(), 1, volume.Type(), bytes.data(), path);
    return;
  }
  const std::size_t pieceBytes = pieceVoxels * BytesOf(volume.Type());
  const auto copy = [&](std::size_t piece)
  {
    const auto rest = bytes.subspan(piece * pieceBytes);
    return std::vector(rest.begin(), rest.begin() + static_cast<std::ptrdiff_t>(std::min(pieceBytes, rest.size())));
  };
  WriteRaster(path, HeaderOf(volume.GetGrid(), 1, volume.Type(), options),
              { .count = (bytes.size() + pieceBytes - 1) / pieceBytes, .make = copy }, options.progress);
}

std::vector<Volume::Pointer> ReadPhases(const Path & path)
{
  const auto header = ReadVolumeHeader(path);
  RefuseLayeredSegmentation(path.string(), header.layout);
  const auto grid = GridOf(header.layout, path);
  const auto slices = SlicesOf(header.layout, grid.size, path);
  RequireMemory(static_cast<double>(slices.Count() * slices.Format().Pixels()) * sizeof(float), path.string());
  std::vector<Volume::Pointer> phases;
  for (std::size_t slice = 0; slice < slices.Count(); ++slice)
  {
    const std::size_t z = slice % grid.size.z();
    if (z == 0)
    {
      phases.push_back(MakeVolume(grid));
    }
    std::ranges::transform(slices.ReadGrey(slice).values,
                           phases.back()->GetBufferPointer() + z * slices.Format().Pixels(),
                           [&](float value) { return static_cast<float>(header.slope * value + header.intercept); });
  }
  slices.Verify();
  return phases;
}

Volume::Pointer ReadVolume(const Path & path)
{
  const auto phases = ReadPhases(path);
  if (phases.size() != 1 && Grid::Of(*phases[0]).size.z() == 1)
  {
    throw Error("{} is a cine of {} frames, which is a sweep. One 3-D volume is needed.", path.string(), phases.size());
  }
  if (phases.size() != 1)
  {
    throw Error("{} has 4 axes, with {} phases. One 3-D volume is needed.", path.string(), phases.size());
  }
  return phases[0];
}

std::vector<Path> FilesOfVolume(const Path & path)
{
  RequireVolumeFormat(path);
  return { path, IsNifti(path) ? path : DataPathOf(ReadRasterHeader(InputFile(path)), path) };
}

Grid ReadGrid(const Path & path)
{
  return GridOf(ReadVolumeHeader(path).layout, path);
}

bool IsVolume(const Path & path)
{
  if (!IsNifti(path) && !IsRasterExtension(ExtensionOf(path)))
  {
    return false;
  }
  const auto layout = ReadVolumeHeader(path).layout;
  return layout.sizes.size() >= 3 && layout.sizes[2] > 1 && std::ranges::none_of(layout.fields, DescribesFrames);
}
} // namespace sono
