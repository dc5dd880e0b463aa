#pragma once

#include "sonoCompound.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup PlusFlags();

/** The outputs that compound has for the sake of PLUS's users. */
class PlusOutputs
{
public:
  /** Checks their destinations. */
  explicit PlusOutputs(Run & run);

  /** For the volume's header. */
  Fields FieldsToKeep(const Sweep & sweep) const;
  void Write(const CompoundResult & result) const;

private:
  Run & m_Run;
  std::optional<Path> m_Accumulation;
  std::optional<Path> m_Frames;
};
} // namespace sono
