#include <sonoCompoundingFilter.h>
#include <sonoPlusConfiguration.h>
#include <sonoPosingFilter.h>
#include <sonoSweepFile.h>
#include <sonoVolumeFile.h>

#include <itkMedianImageFilter.h>

#include <iostream>

int main(int count, char ** words)
{
  if (count != 4)
  {
    std::cerr << "usage: smooth-volume SWEEP PLUS.xml VOLUME\n";
    return 2;
  }
  try
  {
    const auto posing = sono::PosingFilter::New();
    posing->SetInput(sono::ReadSweep(words[1]));
    posing->SetOptions({ .calibration = sono::ReadPlusConfiguration(words[2]).transforms });

    const auto compounding = sono::CompoundingFilter::New();
    compounding->SetInput(posing->GetOutput());
    compounding->SetOptions({ .grid = { .spacingMm = sono::Vector3::Constant(0.5) } });

    const auto median = itk::MedianImageFilter<sono::Volume, sono::Volume>::New();
    median->SetInput(compounding->GetOutput());
    median->SetRadius(1);
    median->Update();
    sono::WriteVolume(*median->GetOutput(), words[3]);
    return 0;
  }
  catch (const std::exception & error)
  {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
