#include "sonoSweepFile.h"

#include "sonoCustusFolder.h"
#include "sonoFrameFiles.h"
#include "sonoHdf5Plugin.h"
#include "sonoNiftiHeader.h"
#include "sonoNpyFile.h"
#include "sonoNumpySweep.h"
#include "sonoPlusSequence.h"
#include "sonoRasterWriter.h"
#include "sonoSlicerScene.h"
#include "sonoVolumeFile.h"
#include "sonoVolumeSlices.h"

namespace sono
{
namespace
{
/** A cine has one slice, and its frames as phases. */
Volume::Pointer StackOfNifti(const Path & path)
{
  const auto phases = ReadPhases(path);
  auto grid = Grid::Of(*phases[0]);
  if (phases.size() == 1)
  {
    return phases[0];
  }
  if (grid.size.z() > 1)
  {
    throw Error("{} holds 3-D frames of {} slices each. Sonoweave works on 2-D frames.", path.string(), grid.size.z());
  }
  grid.size.z() = static_cast<int>(phases.size());
  auto stack = MakeVolume(grid);
  float * next = stack->GetBufferPointer();
  for (const auto & phase : phases)
  {
    next = std::ranges::copy(VoxelsOf(*phase), next).out;
  }
  return stack;
}

Sweep::Pointer ReadNiftiStack(const Path & path)
{
  const auto sweep = SlicesOf(StackOfNifti(path));
  const Vector2 pixelMm = sweep->PosedPixelSizeMm();
  sweep->name = path.string();
  sweep->frames.assign(sweep->frames.size(), {});
  if (const auto header = ReadNiftiHeader(InputFile(path)); header.layout.sizes.size() == 4 && header.stepS)
  {
    for (std::size_t frame = 0; frame < sweep->frames.size(); ++frame)
    {
      sweep->frames[frame].timeS = static_cast<double>(frame) * *header.stepS;
    }
  }
  Recording & recording = sweep->EditRecording();
  recording.files = { path.string() };
  recording.pixelSizeMm = pixelMm.isOnes() ? std::nullopt : std::optional(pixelMm);
  return sweep;
}

/** The reader for a kind of file that may hold several sweeps, or null. */
auto ReaderOfSeveralSweeps(const Path & path) -> std::vector<Sweep::Pointer> (*)(const Path &)
{
  if (IsStudy(path))
  {
    return LoadHdf5Plugin().readSweeps;
  }
  if (IsSlicerScene(path))
  {
    return ReadSlicerScene;
  }
  return ExtensionOf(path) == ".npz" ? ReadNpzSweeps : nullptr;
}

/** The sweep that "study.h5:NAME" names, if the path has that form. */
Sweep::Pointer ReadNamedSweep(const std::string & path)
{
  for (auto colon = path.find(':'); colon != path.npos; colon = path.find(':', colon + 1))
  {
    if (const Path study = path.substr(0, colon); ReaderOfSeveralSweeps(study) && !std::filesystem::exists(path))
    {
      std::vector<std::string> names;
      const InputFile readable(study);
      for (const auto & sweep : ReaderOfSeveralSweeps(study)(study))
      {
        names.push_back(FindField(sweep->recording->fields, sweepNameField).value_or(study.stem()));
        if (names.back() == path.substr(colon + 1))
        {
          return sweep;
        }
      }
      throw Error("{} has no sweep named \"{}\". It has {}.", study.string(), path.substr(colon + 1),
                  fmt::join(names, ", "));
    }
  }
  return nullptr;
}

std::vector<Sweep::Pointer> ReadByKind(const Path & path)
{
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
  {
    const auto acquisitions = ReadCustusSweeps(path);
    return acquisitions.empty() ? ReadFrameFolder(path) : acquisitions;
  }
  if (const auto named = ReadNamedSweep(path))
  {
    return { named };
  }
  if (auto listed = ReadListedSweeps(path); !listed.empty())
  {
    return listed;
  }
  const InputFile readable(path);
  if (const auto read = ReaderOfSeveralSweeps(path))
  {
    return read(path);
  }
  if (IsNpy(path))
  {
    return { ReadNpySweep(path) };
  }
  if (ExtensionOf(path) == ".fts")
  {
    return ReadCustusSweeps(path);
  }
  if (IsRasterExtension(ExtensionOf(path)))
  {
    return { ReadPlusSequence(path) };
  }
  if (ExtensionOf(path).starts_with(".nii"))
  {
    return { ReadNiftiStack(path) };
  }
  if (IsVideo(path))
  {
    return { LoadPlugin<VideoPlugin>("Video").read(path) };
  }
  if (!IsFrameFile(path))
  {
    throw Error("{} is not a sweep that Sonoweave reads: those are studies (.h5), PLUS sequences (.mha, .mhd, .nrrd, "
                ".nhdr), 3D Slicer's sequences and scenes (.mrb), NumPy arrays, TUS-REC scans, DICOM, videos, "
                "pictures, and folders of DICOM files, pictures or CustusX's frames.",
                readable.Name());
  }
  if (const auto sweep = ReadFrameFile(path).sweep)
  {
    return { sweep };
  }
  throw Error("{} is DICOM, but holds no image. If it is an index, name the folder of the images.", readable.Name());
}

} // namespace

std::vector<Sweep::Pointer> ReadSweeps(const Path & path)
{
  auto sweeps = ReadByKind(path);
  // A file that was written with `keepPatient` has these among its fields. They must not pass into later outputs.
  const auto isPatient = [](const auto & field) { return field.first == "PatientName" || field.first == "PatientID"; };
  for (const auto & sweep : sweeps)
  {
    if (std::ranges::any_of(sweep->recording->fields, isPatient))
    {
      Recording & recording = sweep->EditRecording();
      std::ranges::copy_if(recording.fields, std::back_inserter(recording.patient), isPatient);
      std::erase_if(recording.fields, isPatient);
    }
  }
  return sweeps;
}

Sweep::Pointer ReadSweep(const Path & path)
{
  const auto sweeps = ReadSweeps(path);
  if (sweeps.size() > 1)
  {
    std::vector<std::string> names(sweeps.size());
    std::ranges::transform(sweeps, names.begin(), [](const auto & sweep) { return sweep->name; });
    throw Error("{} holds {} sweeps. Name one: {}.", path.string(), sweeps.size(), fmt::join(names, ", "));
  }
  return sweeps[0];
}

bool IsPlusSequence(const Path & path)
{
  return IsRasterExtension(ExtensionOf(path));
}

void WriteSweep(const Sweep & sweep, const Path & path, const SweepWriteOptions & options)
{
  if (!IsPlusSequence(path))
  {
    throw Error("{}: a PLUS sequence ends in .mha, .mhd, .nrrd or .nhdr.", path.string());
  }
  WritePlusSequence(sweep, path, options.compress, options.progress);
}
} // namespace sono
