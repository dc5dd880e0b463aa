#include "sonoPoseTable.h"
#include "sonoError.h"
#include "sonoSweep.h"

namespace sono
{
PoseTable PosesOf(const Sweep & sweep, const std::string & sweepName)
{
  const Pose & storedToImage = sweep.recording->storedToImage;
  Box stored;
  for (const auto & corner : sweep.mask.bounds.Corners())
  {
    stored.extend(storedToImage.inverse() * corner);
  }
  const Eigen::Array3i first = stored.min().array().round().cast<int>();
  const Eigen::Array3i size = stored.sizes().array().round().cast<int>() + 1;

  PoseTable table;
  for (const Frame & frame : sweep.frames)
  {
    const bool valid = frame.IsUsable() && frame.imageToWorld;
    table.push_back({ sweepName, table.size(), frame.timeS,
                      valid ? std::optional(WithNormalColumn(*frame.imageToWorld * storedToImage)) : std::nullopt,
                      Rectangle{ first.x(), first.y(), size.x(), size.y() } });
  }
  return table;
}

std::vector<std::string> SweepNamesOf(const PoseTable & table)
{
  std::vector<std::string> names;
  for (const auto & row : table)
  {
    if (std::ranges::find(names, row.sweep) == names.end())
    {
      names.push_back(row.sweep);
    }
  }
  return names;
}

std::optional<Vector2> PixelSizeOf(const PoseTable & table)
{
  for (const auto & row : table)
  {
    if (row.storedToWorld && !FindDefect(*row.storedToWorld, true))
    {
      const Vector2 sizeMm = PixelSizeMm(*row.storedToWorld);
      return sizeMm.isOnes(5e-3) ? std::nullopt : std::optional(sizeMm);
    }
  }
  return std::nullopt;
}

PoseTable InMillimetres(PoseTable table, std::optional<double> unitMm, const std::string & name)
{
  // Some programs scale by millimetres a pixel, and add positions in metres.
  constexpr double largestPixelMm = 2;
  const auto scale = PixelSizeOf(table);
  const bool scaleInUnits =
    scale && scale->maxCoeff() * unitMm.value_or(1) <= (unitMm == 10 ? 0.25 : 1) * largestPixelMm;
  Box reach;
  for (auto & row : table)
  {
    if (auto & pose = row.storedToWorld; pose && pose->translation().allFinite())
    {
      pose->linear() *= scaleInUnits ? unitMm.value_or(1) : 1;
      reach.extend(pose->translation() *= unitMm.value_or(1));
    }
  }
  const double lengthMm = reach.isEmpty() ? 0 : reach.diagonal().norm();
  const bool nearOrigin = reach.min().cwiseAbs().cwiseMax(reach.max().cwiseAbs()).maxCoeff() < 5;
  if (!unitMm && ((scale && scale->maxCoeff() < 0.001) || (lengthMm > 1e-4 && lengthMm < 0.5 && nearOrigin)))
  {
    throw Error(
      "{}: the sweep is {:.2g} mm long. Are the positions in metres? Pass `poseUnit=m`, or mm if they are not.", name,
      lengthMm);
  }
  if (unitMm > 1 && lengthMm > 3000)
  {
    throw Error("{}: with this `poseUnit` the sweep is {:.0f} m long. Are the positions in millimetres?", name,
                lengthMm / 1000);
  }
  return table;
}
} // namespace sono
