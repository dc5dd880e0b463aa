#include "sonoVolumeSlices.h"

namespace sono
{
namespace
{
class VolumeFrames : public FrameSource
{
public:
  VolumeFrames(Volume::ConstPointer volume, const Index3 & size)
    : FrameSource({ size.x(), size.y(), 1, PixelType::Float }, size.z())
    , m_Volume(std::move(volume))
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    std::memcpy(pixels.data(), m_Volume->GetBufferPointer() + frame * Format().Pixels(), Format().Bytes());
  }

private:
  Volume::ConstPointer m_Volume;
};
} // namespace

Sweep::Pointer SlicesOf(const Volume::ConstPointer & volume)
{
  const Grid grid = Grid::Of(*volume);
  std::vector<Pose> poses(grid.size.z());
  for (int z = 0; z < grid.size.z(); ++z)
  {
    poses[z] = grid.IndexToWorld() * Eigen::Translation3d(0, 0, z);
  }
  return Sweep::FromPixels(std::make_shared<VolumeFrames>(volume, grid.size), poses);
}
} // namespace sono
