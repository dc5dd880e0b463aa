#include "sonoPoseLogFile.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMatrixText.h"
#include "sonoNpyFile.h"
#include "sonoSlicerTransform.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
/** A line for each entry of the first axis. Matrices may also lie along the last one, as MATLAB keeps them. */
std::string TextOfArray(const Path & path)
{
  const auto [shape, values] = ReadNpyNumbers(path);
  const auto isMatrix = [&sides = shape](std::size_t axis)
  { return sides.size() == 3 && (sides[axis] == 3 || sides[axis] == 4) && sides[axis + 1] == 4; };
  if (values.empty() || shape.empty() || (shape.size() > 2 && !isMatrix(0) && !isMatrix(1)))
  {
    throw Error("{} has the shape ({}). Matrices have (N, 4, 4) or (N, 3, 4), and a table has two axes.", path.string(),
                fmt::join(shape, ", "));
  }
  const bool alongLast = shape.size() == 3 && !isMatrix(1);
  const std::size_t lineAxis = alongLast ? 2 : 0;
  const std::size_t lines = shape.size() == 1 ? 1 : shape[lineAxis];
  const std::size_t width = values.size() / lines;
  std::string text;
  for (std::size_t at = 0; at < values.size(); ++at)
  {
    const std::size_t line = at / width, column = at % width;
    const double value = values[alongLast ? column * lines + line : at];
    fmt::format_to(std::back_inserter(text), "{}{}", value, column + 1 == width ? '\n' : ' ');
  }
  return text;
}

std::string NumbersAsText(const Path & path, std::string_view what)
{
  auto text = IsNpy(path) ? TextOfArray(path) : ReadText(path);
  if (Trim(text).starts_with('<') || Trim(text).starts_with('{') || text.find('\0') != text.npos)
  {
    throw Error("{} is no table, matrix or NumPy array. {}", path.string(), what);
  }
  return text;
}

MatrixList ReadMatrices(const Path & path)
{
  if (IsItkTransformFile(path))
  {
    return { { ReadSlicerTransform(path) }, { 1 }, "" };
  }
  return ParseMatrices(path.string(), NumbersAsText(path, "Pass a PLUS configuration with `config`."), "");
}

PoseLog ReadMatrixFolder(const Path & folder, const LogRequest & request)
{
  std::vector<std::string> files;
  for (const auto & entry : std::filesystem::directory_iterator(folder))
  {
    const Path & path = entry.path();
    if (entry.is_regular_file() && !path.filename().string().starts_with('.') &&
        (IsTable(path) || IsNpy(path) || ExtensionOf(path) == ".tfm"))
    {
      files.push_back(path.filename().string());
    }
  }
  if (files.empty() || files.size() > limits::frames)
  {
    throw Error("The folder {} holds {} files of matrices (.txt, .csv, .npy or .tfm).", folder.string(), files.size());
  }
  std::ranges::sort(files, NaturallyBefore);
  PoseTable rows;
  bool isTransposed = false;
  for (const auto & file : files)
  {
    const auto matrices = ReadMatrices(folder / file);
    if (matrices.poses.size() != 1)
    {
      throw Error("{} has {} matrices. In a folder of poses, each file has one.", (folder / file).string(),
                  matrices.poses.size());
    }
    rows.push_back({ .storedToWorld = matrices.poses[0] });
    isTransposed = isTransposed || !matrices.warnings.empty();
  }
  auto log = LogOfTable(folder.string(), rows, request);
  log.files = files;
  log.understood.insert(log.understood.begin(), { "layout", "a file for each matrix" });
  if (isTransposed)
  {
    log.warnings.push_back(TransposedWarning(folder.string()));
  }
  return log;
}
} // namespace

PoseLog ReadPoseLog(const Path & path, const LogRequest & request)
{
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
  {
    return ReadMatrixFolder(path, request);
  }
  constexpr std::string_view otherKinds =
    "Pass a sequence or a study with `tracker`, and a PLUS configuration with `config`.";
  if (std::ranges::count(SplitWords(".mha .mhd .nrrd .nhdr .h5"), ExtensionOf(path)) > 0)
  {
    throw Error("{} is no tracker's log. {}", path.string(), otherKinds);
  }
  return ParsePoseLog(path.string(), NumbersAsText(path, otherKinds), request);
}

Pose ReadCalibration(const Path & path, std::vector<std::string> & warnings)
{
  const auto matrices = ReadMatrices(path);
  std::ranges::copy(matrices.warnings, std::back_inserter(warnings));
  return CalibrationOf(matrices, path.string());
}
} // namespace sono
