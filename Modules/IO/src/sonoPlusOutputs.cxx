#include "sonoPlusOutputs.h"

namespace sono
{
void WriteAccumulation(const Volume & coverage, const Path & path, VolumeWriteOptions options)
{
  const auto accumulation = MakeVolume(Grid::Of(coverage));
  // PLUS counts a whole pixel as 256, and takes 0 for a hole.
  constexpr float wholePixel = 256;
  std::ranges::transform(VoxelsOf(coverage), accumulation->GetBufferPointer(),
                         [](float weight) { return weight > 0 ? std::max(1.0F, wholePixel * weight) : 0; });
  options.type = PixelType::UInt16;
  WriteVolume(*accumulation, path, options);
}

void WritePosedFrames(std::span<const Sweep::Pointer> sweeps, const Path & pattern, VolumeWriteOptions options)
{
  const auto name = pattern.filename().string();
  const std::size_t dot = name.size() - ExtensionOf(pattern).size();
  std::size_t framesBefore = 0;
  for (const auto & sweep : sweeps)
  {
    options.type = sweep->Format().type;
    for (const std::size_t index : sweep->PosedFrames())
    {
      const Pose & pose = *sweep->frames[index].imageToWorld;
      const auto slice = MakeVolume({ { sweep->Format().columns, sweep->Format().rows, 1 },
                                      pose.linear().colwise().norm(),
                                      pose.translation(),
                                      pose.linear().colwise().normalized() });
      std::ranges::copy(sweep->pixels->ReadGrey(index).values, slice->GetBufferPointer());
      WriteVolume(*slice,
                  pattern.parent_path() /
                    fmt::format("{}_{}{}", name.substr(0, dot), framesBefore + index, name.substr(dot)),
                  options);
    }
    framesBefore += sweep->frames.size();
  }
}
} // namespace sono
