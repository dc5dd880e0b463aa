#include "sonoHoleFillers.h"

#include <atomic>
#include <bit>

namespace sono
{
template <typename Voxel>
std::size_t FillHoles(const FillTarget<Voxel> & target, const std::vector<FillStage> & stages,
                      const Progress & progress)
{
  std::vector<HoleFiller> fillers(stages.size());
  std::ranges::transform(stages, fillers.begin(),
                         [&](const FillStage & stage) {
                           return stage.method == FillMethod::Stick ? MakeStickFiller(target, stage)
                                                                    : MakeCubeFiller(target, stage);
                         });

  const Index3 size = target.grid.size;
  std::atomic<std::size_t> filled = 0;
  const auto fillSlice = [&](int z)
  {
    std::size_t count = 0;
    for (int y = 0; y < size.y(); ++y)
    {
      for (int x = 0; x < size.x(); x += KnownVoxels::runLength)
      {
        const auto holes = ~target.known->Run({ x, y, z }) & KnownVoxels::FirstBits(size.x() - x);
        auto left = holes;
        for (const auto & fill : fillers)
        {
          if (left != 0)
          {
            left &= ~fill({ x, y, z }, left);
          }
        }
        count += std::popcount(holes & ~left);
      }
    }
    filled += count;
  };
  ParallelFor(
    size.z(), [&](std::size_t z) { fillSlice(static_cast<int>(z)); }, progress);
  return filled;
}

template std::size_t FillHoles(const FillTarget<float> &, const std::vector<FillStage> &, const Progress &);
template std::size_t FillHoles(const FillTarget<FineByte> &, const std::vector<FillStage> &, const Progress &);
} // namespace sono
