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
      constexpr double rigidTolerance = 5e-3; // allows for a rotation that was written with three decimals
      return sizeMm.isOnes(rigidTolerance) ? std::nullopt : std::optional(sizeMm);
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
  // No probe sweeps half a metre, and no tracker sees five metres far. A tool that stands still tells nothing.
  constexpr double shortestSweepM = 1e-4, longestSweepM = 0.5, trackerRangeM = 5;
  const double length = reach.isEmpty() ? 0 : reach.diagonal().norm();
  const double furthest = reach.min().cwiseAbs().cwiseMax(reach.max().cwiseAbs()).maxCoeff();
  return length > shortestSweepM && length < longestSweepM && furthest < trackerRangeM;
}

PoseTable InMillimetres(PoseTable table, std::optional<double> unitMm, const std::string & name)
{
  // A matrix's scale may be in the positions' unit, or in millimetres a pixel all the same. It is converted only if
  // that gives a plausible pixel. For centimetres and inches both readings may be plausible, so the limit is stricter.
  constexpr double largestPixelMm = 2, strictLargestPixelMm = 0.5;
  constexpr double leastLargeUnitMm = 100;  // between an inch and a metre
  constexpr double smallestPixelMm = 0.001; // finer than any ultrasound
  constexpr double longestSweepMm = 3000;   // longer than any patient
  const auto scale = PixelSizeOf(table);
  const double limitMm = unitMm < leastLargeUnitMm ? strictLargestPixelMm : largestPixelMm;
  const bool scaleInUnits = scale && scale->maxCoeff() * unitMm.value_or(1) <= limitMm;
  Box reach;
  for (auto & row : table)
  {
    if (auto & pose = row.storedToWorld; pose && pose->translation().allFinite())
    {
      pose->linear() *= scaleInUnits ? unitMm.value_or(1) : 1;
      pose->translation() *= unitMm.value_or(1);
      reach.extend(pose->translation());
    }
  }
  const double lengthMm = reach.isEmpty() ? 0 : reach.diagonal().norm();
  if (!unitMm && ((scale && scale->maxCoeff() < smallestPixelMm) || LooksLikeMetres(reach)))
  {
    throw Error(
      "{}: the sweep is {:.2g} mm long. Are the positions in metres? Pass `poseUnit=m`, or mm if they are not.", name,
      lengthMm);
  }
  if (unitMm > 1 && lengthMm > longestSweepMm)
  {
    throw Error("{}: in that unit the sweep is {:.0f} m long. Are the positions in millimetres? Pass `poseUnit=mm`.",
                name, lengthMm / 1000);
  }
  return table;
}
} // namespace sono
