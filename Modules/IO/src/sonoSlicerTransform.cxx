#include "sonoSlicerTransform.h"

#include "sonoHdf5Plugin.h"
#include "sonoTransformPose.h"

namespace sono
{
bool IsItkTransformFile(const Path & path)
{
  if (ExtensionOf(path) == ".tfm" || IsStudy(path))
  {
    return true;
  }
  constexpr std::size_t startBytes = 64; // room for UTF-16 and empty lines
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) &&
         ToLower(Trim(DecodeText(InputFile(path).ReadString(0, startBytes)))).starts_with("#insight");
}

Pose ReadSlicerTransform(const Path & path)
{
  const auto name = InputFile(path).Name();
  const auto parts = IsStudy(path) ? LoadHdf5Plugin().readTransforms(path) : ParseTransformText(name, ReadText(path));
  return RasToLps() * PoseOfTransforms(name, parts).inverse() * RasToLps();
}
} // namespace sono
