#pragma once

#include "sonoParallel.h"
#include "sonoSweep.h"

#include <itkProcessObject.h>

namespace sono
{
/** Reports as the filter's progress events, and throws itk::ProcessAborted once the filter is told to abort. */
Progress ProgressOf(itk::ProcessObject & filter);

/** Updates a filter, and passes its progress events on. */
void UpdateWithProgress(itk::ProcessObject & filter, const Progress & progress);

/** The base of filters that take a sweep and give a changed copy of it. */
class SweepFilter : public itk::ProcessObject
{
public:
  itkTypeMacro(SweepFilter, ProcessObject);

  void SetInput(const Sweep * sweep);
  Sweep * GetOutput();

protected:
  SweepFilter();

  /** Gets a copy of the input, which becomes the output. */
  virtual void Change(Sweep & sweep) = 0;

private:
  using ProcessObject::SetInput;
  void GenerateData() final;
};

/** Gives a filter its options. */
template <typename Base, typename FilterOptions>
class WithOptions : public Base
{
public:
  using Options = FilterOptions;

  void SetOptions(Options options)
  {
    m_Options = std::move(options);
    this->Modified();
  }
  const Options & GetOptions() const { return m_Options; }

private:
  Options m_Options;
};

/** Runs one sweep filter on its own. */
template <typename Filter>
Sweep::Pointer Apply(
  const Sweep * sweep, typename Filter::Options options, const Progress & progress = [](double) {})
{
  const auto filter = Filter::New();
  filter->SetInput(sweep);
  filter->SetOptions(std::move(options));
  UpdateWithProgress(*filter, progress);
  return filter->GetOutput()->Copy();
}
} // namespace sono

/** The members that ITK asks of every filter. */
#define sonoFilterMacro(Class, Base)                                                                                   \
  ITK_DISALLOW_COPY_AND_MOVE(Class);                                                                                   \
  using Self = Class;                                                                                                  \
  using Pointer = itk::SmartPointer<Self>;                                                                             \
  using ConstPointer = itk::SmartPointer<const Self>;                                                                  \
  itkNewMacro(Self);                                                                                                   \
  itkTypeMacro(Class, Base)
