#include "sonoBenchmarking.h"
#include "sonoFieldSweeps.h"
#include "sonoPlainCompounding.h"
#include "sonoTemporaryFolder.h"
#include "sonoVolumeFile.h"

#include <itkImageFileWriter.h>
#include <itkMetaImageIO.h>

namespace sono
{
namespace
{
/** Any number of frames, from a few that are kept. */
class RepeatingFrames : public FrameSource
{
public:
  RepeatingFrames(const std::shared_ptr<const FrameSource> & kept, std::size_t count)
    : FrameSource(kept->Format(), count)
    , m_Kept(kept)
  {
  }

  void Read(std::size_t frame, std::span<std::byte> pixels) const override
  {
    m_Kept->Read(frame % m_Kept->Count(), pixels);
  }

private:
  std::shared_ptr<const FrameSource> m_Kept;
};

/** Frames of 640 x 480 pixels of 0.08 mm, which go back and forth over 60 mm, askew to the grid. */
Sweep::Pointer NoiseSweep(int frames, int passes = 1)
{
  std::mt19937 random(1);
  auto positions = EvenSteps(frames, 60.0 * passes / frames);
  std::ranges::transform(positions, positions.begin(), [](double z) { return std::abs(std::remainder(z, 120)); });
  const auto kept =
    SweepOf(Noise(random, 60, 180), ParallelPoses(EvenSteps(16, 1), 1), 640, 480, PixelType::UInt8)->pixels;
  return Sweep::FromPixels(std::make_shared<RepeatingFrames>(kept, frames),
                           Shaken(ParallelPoses(positions, 0.08), Turn(11, { 8, -6, 4 }), 0.02, 0.02, random));
}

CompoundingFilter::Pointer FilterFor(const Sweep * sweep, CompoundingOptions options)
{
  auto filter = CompoundingFilter::New();
  options.grid.spacingMm = Vector3::Constant(0.2);
  filter->SetOptions(options);
  filter->SetInput(sweep);
  return filter;
}

void AddCompounding(const std::string & group, const std::string & name, int frames, int passes,
                    const CompoundingOptions & options)
{
  AddBenchmark(group, name, frames,
               [=] { return [=, sweep = NoiseSweep(frames, passes)] { FilterFor(sweep, options)->Update(); }; });
}

void AddMethods()
{
  for (const auto & [name, method] : CompoundingMethodNames())
  {
    AddCompounding("method", std::string(name), 600, 1, { .method = method });
  }
  AddCompounding("method", "pixel-nearest-maximum", 600, 1,
                 { .method = CompoundingMethod::PixelNearest, .combination = Combination::Maximum });
  AddCompounding("method", "pixel-linear-maximum", 600, 1,
                 { .method = CompoundingMethod::PixelLinear, .combination = Combination::Maximum });
  AddCompounding("method", "auto-rejecting", 600, 1, { .rejectBelow = 70 });
  AddCompounding("method", "auto-sparse", 40, 1, {});
}

void AddScaling(const std::string & name, CompoundingMethod method)
{
  AddCompounding("scaling-" + name, "600-frames", 600, 1, { .method = method });
  AddCompounding("scaling-" + name, "6000-frames", 6000, 1, { .method = method });
  AddCompounding("scaling-" + name, "6000-frames-in-10-passes", 6000, 10, { .method = method });
}

void AddKernels(const std::string & name, CompoundingMethod method)
{
  AddCompounding("kernel-" + name, "vectorised-and-threaded", 600, 1, { .method = method });
  AddBenchmark("kernel-" + name, "plain", 600,
               [=]
               {
                 return [=, sweep = NoiseSweep(600)]
                 {
                   const auto filter = FilterFor(sweep, { .method = method });
                   filter->UpdateOutputInformation();
                   plain::CompoundPixels(*sweep, Grid::Of(*filter->GetOutput()), filter->GetOptions());
                 };
               });
}

void AddFilling(const std::string & name, const FillStage & stage)
{
  AddBenchmark("filling", name, 0,
               [=]
               {
                 const auto sparse = FilterFor(NoiseSweep(75), { .method = CompoundingMethod::PixelNearest });
                 sparse->Update();
                 return [=]
                 {
                   const auto filling = HoleFillingFilter::New();
                   filling->SetInput(sparse->GetOutput());
                   filling->SetKnown(sparse->GetKnown());
                   filling->SetOptions({ { stage } });
                   filling->Update();
                 };
               });
}

void AddWriting()
{
  const auto build = []
  {
    const auto filter = FilterFor(NoiseSweep(600), {});
    filter->Update();
    return Volume::Pointer(filter->GetOutput());
  };
  AddBenchmark("writing", "sonoweave", 0,
               [=]
               {
                 return [volume = build()]
                 { WriteVolume(*volume, TemporaryFolder() / "volume.mha", { .type = PixelType::UInt8 }); };
               });
  AddBenchmark("writing", "itk", 0,
               [=]
               {
                 const auto volume = build();
                 const auto bytes = MakeVolume<VoxelMask>(Grid::Of(*volume));
                 StoreAs(PixelType::UInt8, VoxelsOf(*volume), std::as_writable_bytes(VoxelsOf(*bytes)).data());
                 return [=]
                 {
                   const TemporaryFolder folder;
                   const auto writer = itk::ImageFileWriter<VoxelMask>::New();
                   writer->SetImageIO(itk::MetaImageIO::New());
                   writer->SetInput(bytes);
                   writer->SetFileName(folder / "volume.mha");
                   writer->UseCompressionOn();
                   writer->Update();
                 };
               });
}
} // namespace

void AddCompoundingBenchmarks()
{
  AddMethods();
  AddScaling("auto", CompoundingMethod::Auto);
  AddScaling("pixel-linear", CompoundingMethod::PixelLinear);
  AddKernels("pixel-nearest", CompoundingMethod::PixelNearest);
  AddKernels("pixel-linear", CompoundingMethod::PixelLinear);
  AddFilling("stick", { FillMethod::Stick, 9 });
  AddFilling("grow", { FillMethod::Grow, 5 });
  AddFilling("distance", { FillMethod::Distance, 5 });
  AddFilling("gaussian", { FillMethod::Gaussian, 5 });
  AddWriting();
}
} // namespace sono
