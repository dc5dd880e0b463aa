#pragma once

#include "sonoCompoundingFilter.h"
#include "sonoHoleFillingFilter.h"
#include "sonoPlusConfiguration.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup MethodFlags();
FlagGroup GridFlags();

/** Compounding and hole filling, as the flags above and the configuration ask for them. Flags come first. */
class Reconstruction
{
public:
  struct Result
  {
    Volume::Pointer volume;
    Volume::Pointer coverage; // if it was asked for
    CompoundingFilter::Summary summary;
  };

  Reconstruction(Run & run, const PlusConfiguration & configuration);

  const CompoundingOptions & Options() const { return m_Options; }
  Result Build(std::span<const Sweep::Pointer> sweeps, bool keepCoverage) const;

private:
  void ReadMethod(const std::optional<PlusReconstruction> & settings);
  void ReadGrid(const PlusReconstruction & settings);
  void ReadFilling(const std::optional<PlusReconstruction> & settings);

  Run & m_Run;
  CompoundingOptions m_Options;
  std::vector<FillStage> m_Stages; // of size 0 where it is to follow from the gaps
};
} // namespace sono
