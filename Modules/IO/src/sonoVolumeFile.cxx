#include "sonoVolumeFile.h"

#include "sonoError.h"
#include "sonoItkImageFile.h"
#include "sonoLimits.h"
#include "sonoMemory.h"
#include "sonoRasterFrames.h"
#include "sonoRasterWriter.h"
#include "sonoStoredVolumeFile.h"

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
  if (header.GetNumberOfDimensions() < 3 || file.Size(4) > 1)
  {
    throw Error("{} has {} axes; a volume has 3, or 4 with phases.", path.string(), header.GetNumberOfDimensions());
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

double NiftiField(const ItkImageFile & file, const char * key)
{
  std::string text;
  itk::ExposeMetaData(file.Header().GetMetaDataDictionary(), key, text);
  const double value = ParseNumber(text).value_or(0);
  return std::isfinite(value) ? value : 0;
}

RasterHeader NiftiLayout(const ItkImageFile & file, const Path & path)
{
  using enum PixelType;
  static const Vocabulary<PixelType> codes{ { "2", UInt8 },   { "4", Int16 },  { "8", Int32 },    { "16", Float },
                                            { "64", Double }, { "256", Int8 }, { "512", UInt16 }, { "768", UInt32 } };
  const auto type = codes.Find(fmt::to_string(NiftiField(file, "datatype")));
  if (!type || file.Channels() > 1)
  {
    throw Error("{} has voxels that are not single real numbers of up to 32 bits, or doubles.", path.string());
  }
  RasterHeader layout;
  layout.type = *type;
  layout.compressed = ExtensionOf(path) == ".nii.gz";
  layout.skippedBytes = static_cast<std::size_t>(std::clamp(NiftiField(file, "vox_offset"), 352.0, 1e12));

  // The header starts with its size, 348.
  const InputFile stored(path);
  std::array<std::byte, 1> first{};
  const std::size_t bytes = layout.skippedBytes + file.Header().GetImageSizeInPixels() * BytesOf(*type);
  layout.compressed ? Inflater(stored, 0, bytes).Read(0, first) : stored.Read(0, first);
  layout.bigEndian = first[0] == std::byte{};
  return layout;
}

/** ITK's readers pass over data that are cut off or damaged, and take the voxels of a.nii.gz from an a.nii beside it.
 *  So they give the grid only, and the voxels are read as a sweep's frames are. */
RasterFrames SlicesOf(const ItkImageFile & file, const Path & path)
{
  const Index3 size = GridOf(file, path).size;
  const auto layout = IsNifti(path) ? NiftiLayout(file, path) : ReadRasterHeader(InputFile(path));
  // ITK takes a last axis of the kind "list" for channels.
  const std::size_t phases = layout.sizes.size() == 4 ? layout.sizes[3] : file.Size(3);
  if ((layout.channels != file.Channels() && phases == 1) || layout.channels > 4 || phases > limits::volumeSide)
  {
    throw Error("{} has channels that are neither grey nor colour.", path.string());
  }
  return {
    DataPathOf(layout, path), layout, { size.x(), size.y(), layout.channels, layout.type }, size.z() * phases, {}
  };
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
  SlicesOf(OpenVolume(path), path); // ITK does not report a full disk
}

/** ITK's writers compress on one thread, which takes longer than all of a reconstruction. So these are our own, and
 * take a volume in pieces of this many voxels. */
constexpr std::size_t pieceVoxels = std::size_t{ 1 } << 19;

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
  const auto file = OpenVolume(path);
  const auto grid = GridOf(file, path);
  RequireMemory(static_cast<double>(file.Header().GetImageSizeInPixels() * sizeof(float)), path.string());
  const auto slices = SlicesOf(file, path);
  const double slope = IsNifti(path) ? NiftiField(file, "scl_slope") : 0;
  const double offset = slope != 0 ? NiftiField(file, "scl_inter") : 0;
  std::vector<Volume::Pointer> phases;
  for (std::size_t slice = 0; slice < slices.Count(); ++slice)
  {
    const std::size_t z = slice % grid.size.z();
    if (z == 0)
    {
      phases.push_back(MakeVolume(grid));
    }
    std::ranges::transform(
      slices.ReadGrey(slice).values, phases.back()->GetBufferPointer() + z * slices.Format().Pixels(),
      [&](float value) { return slope == 0 ? value : static_cast<float>(slope * value + offset); });
  }
  slices.Verify();
  return phases;
}

Volume::Pointer ReadVolume(const Path & path)
{
  const auto phases = ReadPhases(path);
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
  return GridOf(OpenVolume(path), path);
}

bool IsVolume(const Path & path)
{
  if (!IsRasterExtension(ExtensionOf(path)))
  {
    return IsNifti(path);
  }
  const auto header = ReadRasterHeader(InputFile(path));
  return header.sizes.size() >= 3 && header.sizes[2] > 1 &&
         std::ranges::none_of(header.fields,
                              [](const HeaderField & field) { return field.key.starts_with("Seq_Frame"); });
}
} // namespace sono
