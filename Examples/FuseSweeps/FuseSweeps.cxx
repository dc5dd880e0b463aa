#include <sonoFusionFilter.h>
#include <sonoPrepareSweep.h>
#include <sonoVolumeFile.h>

#include <itkMedianImageFilter.h>

#include <iostream>

int main(int count, char ** words)
{
  const auto pixelMm = count == 5 ? sono::ParseNumber(words[3]) : std::nullopt;
  if (!pixelMm)
  {
    std::cerr << "usage: fuse-sweeps TRANSVERSAL LONGITUDINAL PIXEL-MM VOLUME\n";
    return 2;
  }
  try
  {
    // sono::Fuse() does the whole job in one call. The filters let other ITK filters come between the steps.
    sono::Context context;
    const auto posing = sono::OrthogonalPosingFilter::New();
    posing->SetTransversal(sono::PrepareSweep(words[1], { .findImage = true }, context));
    posing->SetLongitudinal(sono::PrepareSweep(words[2], { .findImage = true }, context));
    posing->SetOptions({ .pixelSizeMm = { sono::Vector2::Constant(*pixelMm), sono::Vector2::Constant(*pixelMm) } });

    const auto fusion = sono::FusionFilter::New();
    fusion->SetPosing(posing);
    fusion->SetOptions({ .grid = { .spacingMm = sono::Vector3::Constant(0.4) } });

    const auto median = itk::MedianImageFilter<sono::Volume, sono::Volume>::New();
    median->SetInput(fusion->GetOutput());
    median->SetRadius(1);
    median->Update(); // only now are the frames placed

    for (const auto & warnings : { context.warnings, posing->GetSummary().warnings })
    {
      std::ranges::for_each(warnings, [](const std::string & warning) { std::cerr << "warning: " << warning << '\n'; });
    }
    sono::WriteVolume(*median->GetOutput(), words[4]);
    std::cout << "Crossing frames agree by " << posing->GetSummary().agreement << ".\n";
    return 0;
  }
  catch (const std::exception & error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
