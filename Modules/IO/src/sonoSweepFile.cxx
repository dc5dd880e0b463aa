#include "sonoSweepFile.h"

#include "sonoFrameFiles.h"
#include "sonoHdf5Plugin.h"
#include "sonoPlusSequence.h"
#include "sonoRasterWriter.h"
#include "sonoVolumeFile.h"
#include "sonoVolumeSlices.h"

namespace sono
{
namespace
{
Sweep::Pointer ReadNiftiStack(const Path & path)
{
  const auto sweep = SlicesOf(ReadVolume(path));
  const Vector2 pixelMm = sweep->PosedPixelSizeMm();
  sweep->name = path.string();
  sweep->frames.assign(sweep->frames.size(), {});
  Recording & recording = sweep->EditRecording();
  recording.files = { path.string() };
  recording.pixelSizeMm = pixelMm.isOnes() ? std::nullopt : std::optional(pixelMm);
  return sweep;
}

/** The sweep that "study.h5:NAME" names, if the path has that form. */
Sweep::Pointer ReadNamedSweep(const std::string & path)
{
  for (auto colon = path.find(':'); colon != path.npos; colon = path.find(':', colon + 1))
  {
    if (const Path study = path.substr(0, colon); IsStudy(study) && !std::filesystem::exists(path))
    {
      std::vector<std::string> names;
      for (const auto & sweep : ReadStudy(study))
      {
        if (names.emplace_back(*FindField(sweep->recording->fields, sweepNameField)) == path.substr(colon + 1))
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
    return ReadFrameFolder(path);
  }
  if (const auto named = ReadNamedSweep(path))
  {
    return { named };
  }
  const InputFile readable(path);
  if (IsStudy(path))
  {
    return LoadHdf5Plugin().readSweeps(path);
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
                ".nhdr), DICOM, videos, pictures, and folders of DICOM files or pictures.",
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
  // That the patient was once asked for does not hold for later outputs.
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
