#include "sonoBenchmarking.h"
#include "sonoGreyFilter.h"
#include "sonoNearestWeighted.h"
#include "sonoRandom.h"
#include "sonoRegions.h"

#include <itkBinaryMedianImageFilter.h>
#include <itkDanielssonDistanceMapImageFilter.h>
#include <itkMedianImageFilter.h>
#include <itkSmoothingRecursiveGaussianImageFilter.h>

namespace sono
{
namespace
{
using ItkPlane = itk::Image<float, 2>;

/** Random greys within a fan, and 0 around it. */
Plane NoisyFan()
{
  Plane plane(640, 480);
  Random random(1);
  for (int row = 0; row < plane.rows; ++row)
  {
    for (int column = 0; column < plane.columns; ++column)
    {
      const bool inFan = 2 * std::abs(column - plane.columns / 2) < row;
      plane(column, row) = inFan ? static_cast<float>(random.Uniform(1, 255)) : 0;
    }
  }
  return plane;
}

/** `prepare` takes a frame and returns the work on it. */
void AddOwnFilter(const std::string & group, const std::function<std::function<void()>(const Plane &)> & prepare)
{
  constexpr int runs = 20;
  AddBenchmark(
    group, "sonoweave", 1, [=] { return prepare(NoisyFan()); }, runs);
}

/** On one thread, like ours: the threads are busy with other frames. */
template <typename Filter, typename Configure>
void AddItkFilter(const std::string & group, Configure configure)
{
  constexpr int runs = 20;
  const auto setup = [=]
  {
    const Plane plane = NoisyFan();
    const auto image = ItkPlane::New();
    image->SetRegions(
      ItkPlane::SizeType{ static_cast<std::size_t>(plane.columns), static_cast<std::size_t>(plane.rows) });
    image->Allocate();
    std::ranges::copy(plane.values, image->GetBufferPointer());
    return [=]
    {
      const auto filter = Filter::New();
      filter->SetInput(image);
      filter->SetNumberOfWorkUnits(1);
      configure(*filter);
      filter->Update();
    };
  };
  AddBenchmark(group, "ITK", 1, setup, runs);
}
} // namespace

void AddFilterBenchmarks()
{
  constexpr double sigmaPixels = 2;
  AddOwnFilter("filter-gaussian", [](const Plane & plane) { return [=] { Blur(plane, sigmaPixels, sigmaPixels); }; });
  AddItkFilter<itk::SmoothingRecursiveGaussianImageFilter<ItkPlane>>("filter-gaussian", [=](auto & filter)
                                                                     { filter.SetSigma(sigmaPixels); });

  AddOwnFilter("filter-median",
               [](const Plane & plane)
               {
                 const auto frames = std::make_shared<MemoryFrames>(std::vector{ plane }, PixelType::Float);
                 const auto sweep = Sweep::FromPixels(frames, std::vector<Pose>{ Pose::Identity() });
                 return [filtered = Apply<GreyFilter>(sweep, { .medianPasses = 1 })] { filtered->pixels->ReadGrey(0); };
               });
  AddItkFilter<itk::MedianImageFilter<ItkPlane, ItkPlane>>("filter-median", [](auto & filter) { filter.SetRadius(1); });

  constexpr int majorityRadius = 3;
  AddOwnFilter("filter-majority",
               [](const Plane & plane)
               {
                 PixelWeights set(plane.columns, plane.rows);
                 std::ranges::copy(plane.values, set.values.begin());
                 return [=] { Majority(set, majorityRadius); };
               });
  // ITK counts the pixels of one value, so it is given the ground's.
  AddItkFilter<itk::BinaryMedianImageFilter<ItkPlane, ItkPlane>>("filter-majority",
                                                                 [=](auto & filter)
                                                                 {
                                                                   filter.SetRadius(
                                                                     ItkPlane::SizeType::Filled(majorityRadius));
                                                                   filter.SetForegroundValue(0);
                                                                   filter.SetBackgroundValue(1);
                                                                 });

  AddOwnFilter("filter-nearest", [](const Plane & plane) { return [=] { NearestWeighted(plane); }; });
  AddItkFilter<itk::DanielssonDistanceMapImageFilter<ItkPlane, ItkPlane>>("filter-nearest", [](auto &) {});
}
} // namespace sono
