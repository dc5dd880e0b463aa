#include "sonoSweepFile.h"

#include "sonoError.h"
#include "sonoPictureFile.h"
#include "sonoPictureSequence.h"
#include "sonoPlusSequence.h"
#include "sonoRasterWriter.h"

namespace sono
{
Sweep::Pointer ReadSweep(const Path & path)
{
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored) || IsPicture(path))
  {
    return ReadPictureSequence(path);
  }
  const InputFile readable(path);
  if (!IsRasterExtension(ExtensionOf(path)))
  {
    throw Error(
      "{} is not a sweep that Sonoweave reads: those are .mha, .mhd, .nrrd and .nhdr files, and folders of pictures.",
      readable.Name());
  }
  return ReadPlusSequence(path);
}

void RequireSweepFormat(const Path & path)
{
  if (!IsRasterExtension(ExtensionOf(path)))
  {
    throw Error("{}: a sweep is written as .mha, .mhd, .nrrd or .nhdr.", path.string());
  }
}

void WriteSweep(const Sweep & sweep, const Path & path, const SweepWriteOptions & options)
{
  RequireSweepFormat(path);
  WritePlusSequence(sweep, path, options.compress, options.progress);
}
} // namespace sono
