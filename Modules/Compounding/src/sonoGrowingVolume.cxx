#include "sonoGrowingVolume.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMemory.h"

namespace sono
{
namespace
{
constexpr int growthSide = 24;
constexpr std::size_t growthVoxels = std::size_t{ growthSide } * growthSide * growthSide;

Index3 GrowthBlockOf(const Index3 & voxel)
{
  return (voxel.cast<double>() / growthSide).floor().cast<int>();
}

Index3 WithinGrowthBlock(int offset)
{
  return { offset % growthSide, offset / growthSide % growthSide, offset / (growthSide * growthSide) };
}

/** A voxel's sum and weight, after a later piece has given it a value. */
Vector2 Combined(Combination combination, const Vector2 & sums, float value, float weight)
{
  if (combination == Combination::Mean)
  {
    return sums + weight * Vector2(value, 1);
  }
  const bool stays = combination == Combination::Maximum && sums.y() > 0 && sums.x() > value;
  return stays ? sums : Vector2(value, 1);
}
} // namespace

GrowingVolume::GrowingVolume(const GrowingOptions & options)
  : m_Options(options)
  , m_Lattice(options.exactly.value_or(Grid{ .spacingMm = options.spacingMm }))
{
  RequirePositive(options.spacingMm.minCoeff(), "The spacing");
  if (!IsPixelMethod(options.method))
  {
    throw Error(
      "A live volume needs the method pixel-nearest or pixel-linear: the others depend on frames still to come.");
  }
}

Grid GrowingVolume::GridOver(const VoxelBox & box) const
{
  return { box.sizes().array() + 1, m_Lattice.spacingMm, m_Lattice.IndexToWorld() * box.min().cast<double>(),
           m_Lattice.axes };
}

void GrowingVolume::Add(const Sweep & piece)
{
  const auto frames = piece.PosedFrames();
  if (!frames.empty())
  {
    Add(piece, frames);
  }
}

void GrowingVolume::Add(const Sweep & piece, std::span<const std::size_t> frames)
{
  Box reach;
  for (const std::size_t index : frames)
  {
    for (const Vector3 & corner : piece.mask.bounds.Corners())
    {
      reach.extend(m_Lattice.IndexToWorld().inverse() * (*piece.frames[index].imageToWorld * corner));
    }
  }
  const auto voxelOf = [](const Vector3 & place) -> Index3
  { return place.array().min(1e8).max(-1e8).floor().cast<int>(); };
  // Whole blocks, so that each pixel is rounded as it would be in the whole volume.
  VoxelBox box((GrowthBlockOf(voxelOf(reach.min()) - 1) * growthSide).matrix(), (voxelOf(reach.max()) + 2).matrix());
  if (m_Options.exactly)
  {
    box.clamp({ Eigen::Vector3i::Zero(), (m_Lattice.size - 1).matrix() });
  }
  if (box.isEmpty())
  {
    return;
  }
  if (box.cast<double>().volume() > 2e7 && frames.size() > 1)
  {
    Add(piece, frames.first(frames.size() / 2));
    Add(piece, frames.subspan(frames.size() / 2));
    return;
  }
  const VoxelBox whole = m_Filled.isEmpty() ? box : m_Filled.merged(box);
  if (whole.sizes().maxCoeff() >= limits::volumeSide)
  {
    throw Error("The live volume would be over {} voxels long.", limits::volumeSide);
  }
  RequireMemory(24 * whole.cast<double>().volume(), "The live volume");

  const auto part = piece.Copy();
  for (std::size_t index = 0; index < part->frames.size(); ++index)
  {
    if (index < frames.front() || index > frames.back())
    {
      part->frames[index].LeaveOut(FrameStatus::OtherSweep, {});
    }
  }
  const auto compounder = CompoundingFilter::New();
  compounder->SetInput(part);
  compounder->SetOptions({ .method = m_Options.method,
                           .grid = { .exactly = GridOver(box) },
                           .combination = m_Options.combination,
                           .rejectBelow = m_Options.rejectBelow,
                           .keepCoverage = true,
                           .mayBeEmpty = true });
  compounder->Update();
  Accumulate(*compounder->GetOutput(), *compounder->GetCoverage(), box.min());
}

void GrowingVolume::Accumulate(const Volume & means, const Volume & weights, const Index3 & first)
{
  const Grid grid = Grid::Of(means);
  for (int z = 0; z < grid.size.z(); ++z)
  {
    for (int y = 0; y < grid.size.y(); ++y)
    {
      for (int left = 0; left < grid.size.x(); left += growthSide)
      {
        const std::size_t offset = grid.Offset({ left, y, z });
        const std::span run(weights.GetBufferPointer() + offset, std::min(growthSide, grid.size.x() - left));
        if (Eigen::ArrayXf::Map(run.data(), std::ssize(run)).maxCoeff() <= 0)
        {
          continue;
        }
        const Index3 start = first + Index3(left, y, z);
        const Index3 key = GrowthBlockOf(start);
        auto & block = m_Blocks.try_emplace({ key.x(), key.y(), key.z() }, growthVoxels, Vector2::Zero()).first->second;
        for (int x = 0; x < std::ssize(run); ++x)
        {
          if (run[x] > 0)
          {
            Vector2 & sums = block[(z % growthSide * growthSide + y % growthSide) * growthSide + x];
            sums = Combined(m_Options.combination, sums, means.GetBufferPointer()[offset + x], run[x]);
            m_Filled.extend((start + Index3(x, 0, 0)).matrix());
          }
        }
      }
    }
  }
}

Volume::Pointer GrowingVolume::Snapshot() const
{
  if (m_Filled.isEmpty())
  {
    return nullptr;
  }
  // The margin holds the neighbours that a pixel needs to be shared.
  const VoxelBox box = m_Options.exactly
                         ? VoxelBox(Eigen::Vector3i::Zero(), (m_Lattice.size - 1).matrix())
                         : VoxelBox((m_Filled.min().array() - 1).matrix(), (m_Filled.max().array() + 1).matrix());
  const Grid grid = GridOver(box);
  auto volume = MakeVolume(grid);
  for (const auto & [key, block] : m_Blocks)
  {
    for (int offset = 0; offset < std::ssize(block); ++offset)
    {
      if (block[offset].y() > 0)
      {
        volume->GetBufferPointer()[grid.Offset(Index3(key.data()) * growthSide + WithinGrowthBlock(offset) -
                                               box.min().array())] =
          static_cast<float>(block[offset].x() / block[offset].y());
      }
    }
  }
  return volume;
}
} // namespace sono
