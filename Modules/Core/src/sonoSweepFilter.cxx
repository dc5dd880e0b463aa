#include "sonoSweepFilter.h"

namespace sono
{
Progress ProgressOf(itk::ProcessObject & filter)
{
  return [&filter](double share)
  {
    filter.UpdateProgress(static_cast<float>(share));
    if (filter.GetAbortGenerateData())
    {
      throw itk::ProcessAborted(__FILE__, __LINE__);
    }
  };
}

void UpdateWithProgress(itk::ProcessObject & filter, const Progress & progress)
{
  const auto observer = filter.AddObserver(itk::ProgressEvent(), [&filter, progress](const itk::EventObject &)
                                           { progress(filter.GetProgress()); });
  filter.Update();
  filter.RemoveObserver(observer);
}

SweepFilter::SweepFilter()
{
  SetNumberOfRequiredInputs(1);
  SetNumberOfRequiredOutputs(1);
  ProcessObject::SetPrimaryOutput(Sweep::New());
}

void SweepFilter::SetInput(const Sweep * sweep)
{
  SetPrimaryInput(const_cast<Sweep *>(sweep));
}

Sweep * SweepFilter::GetOutput()
{
  return static_cast<Sweep *>(GetPrimaryOutput());
}

void SweepFilter::GenerateData()
{
  GetOutput()->Graft(GetPrimaryInput());
  Change(*GetOutput());
}
} // namespace sono
