#include "sonoPoseTable.h"
#include "sonoError.h"
#include "sonoPoseLog.h"

#include <algorithm>

namespace sono
{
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

PoseTrack TrackOf(const PoseTable & table)
{
  PoseTrack track;
  for (const auto & row : table)
  {
    track.samples.push_back(
      { row.storedToWorld.value_or(Pose::Identity()), row.storedToWorld ? ToolStatus::Ok : ToolStatus::Invalid });
    track.timesS.push_back(row.timeS.value_or(NAN));
  }
  return track;
}

bool LooksLikeMetres(const Box & reach)
{
  // No probe sweeps half a metre, and no tracker sees five metres far.
  const double length = reach.isEmpty() ? 0 : reach.diagonal().norm();
  return length > 1e-4 && length < 0.5 && reach.min().cwiseAbs().cwiseMax(reach.max().cwiseAbs()).maxCoeff() < 5;
}

PoseTable InMillimetres(PoseTable table, std::optional<double> unitMm, const std::string & name)
{
  // Some programs scale by millimetres a pixel, and add positions in metres. Centimetres and inches lie so close
  // to millimetres that only a fine pixel counts as being in those.
  constexpr double largestPixelMm = 2;
  const auto scale = PixelSizeOf(table);
  const bool scaleInUnits =
    scale && scale->maxCoeff() * unitMm.value_or(1) <= (unitMm < 100 ? 0.25 : 1) * largestPixelMm;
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
  if (!unitMm && ((scale && scale->maxCoeff() < 0.001) || LooksLikeMetres(reach)))
  {
    throw Error(
      "{}: the sweep is {:.2g} mm long. Are the positions in metres? Pass `poseUnit=m`, or mm if they are not.", name,
      lengthMm);
  }
  if (unitMm > 1 && lengthMm > 3000)
  {
    throw Error("{}: in that unit the sweep is {:.0f} m long. Are the positions in millimetres? Pass `poseUnit=mm`.",
                name, lengthMm / 1000);
  }
  return table;
}
} // namespace sono
