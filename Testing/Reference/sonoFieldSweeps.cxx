#include "sonoFieldSweeps.h"

namespace sono
{
namespace
{
Vector3 RandomVector(std::mt19937 & random)
{
  return Vector3::NullaryExpr([&] { return std::uniform_real_distribution(-1.0, 1.0)(random); });
}
} // namespace

Pose Turn(double degrees, const Vector3 & axis)
{
  return Pose(Eigen::AngleAxisd(Radians(degrees), axis.normalized()));
}

Pose Shift(double x, double y, double z)
{
  return Pose(Eigen::Translation3d(x, y, z));
}

std::vector<Pose> ParallelPoses(const std::vector<double> & positionsMm, double pixelMm)
{
  std::vector<Pose> poses(positionsMm.size());
  std::ranges::transform(positionsMm, poses.begin(),
                         [&](double z) { return Pose(Shift(0, 0, z) * Eigen::Scaling(pixelMm)); });
  return poses;
}

std::vector<double> EvenSteps(int count, double stepMm)
{
  std::vector<double> positions(count);
  std::ranges::generate(positions, [&, index = 0]() mutable { return stepMm * index++; });
  return positions;
}

Pose RandomPlacement(std::mt19937 & random)
{
  const Vector3 shift = 50 * RandomVector(random);
  const Vector3 turn = 180 * RandomVector(random);
  return Eigen::Translation3d(shift) * Turn(turn.norm(), turn);
}

std::vector<Pose> Shaken(std::vector<Pose> poses, const Pose & placement, double mm, double degrees,
                         std::mt19937 & random)
{
  for (Pose & pose : poses)
  {
    const Vector3 turn = RandomVector(random);
    pose.linear() = Turn(degrees * turn.norm(), turn).linear() * pose.linear();
    pose.translation() += mm * RandomVector(random);
    pose = placement * pose;
  }
  return poses;
}

Sweep::Pointer SweepOf(const Field & field, const std::vector<Pose> & poses, int columns, int rows, PixelType type)
{
  const auto pixels = std::make_shared<MemoryFrames>(FrameFormat{ columns, rows, 1, type }, poses.size());
  auto sweep = Sweep::FromPixels(pixels, poses);
  const auto recording = std::make_shared<Recording>();
  auto & track = recording->tracks[{ "Image", "Reference" }];
  Plane frame(columns, rows);
  for (std::size_t index = 0; index < poses.size(); ++index)
  {
    for (int row = 0; row < rows; ++row)
    {
      for (int column = 0; column < columns; ++column)
      {
        frame(column, row) = static_cast<float>(field(poses[index] * Vector3(column, row, 0)));
      }
    }
    StoreAs(type, frame.values, pixels->Pixels(index).data());
    track.samples.push_back({ poses[index], ToolStatus::Ok });
    track.timesS.push_back(sweep->frames[index].timeS.emplace(static_cast<double>(index) / 10));
  }
  sweep->recording = recording;
  return sweep;
}

Field Noise(std::mt19937 & random, double low, double high)
{
  return [&random, low, high](const Vector3 &)
  { return low + (high - low) * static_cast<double>(random()) / std::mt19937::max(); };
}

Volume::Pointer VolumeOf(const Field & field, const Grid & grid)
{
  auto volume = MakeVolume(grid);
  const Pose toWorld = grid.IndexToWorld();
  ForEachVoxel(
    grid, [&](const Index3 & voxel, std::size_t offset)
    { volume->GetBufferPointer()[offset] = static_cast<float>(field(toWorld * voxel.cast<double>().matrix())); });
  return volume;
}
} // namespace sono
