#include "sonoPoseTable.h"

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
} // namespace sono
