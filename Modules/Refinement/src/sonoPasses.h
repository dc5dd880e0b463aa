#pragma once

#include "sonoRefinement.h"

namespace sono
{
struct PassFrame
{
  std::size_t sweep = 0;
  std::size_t number = 0;
  std::size_t pass = 0;
  double travelMm = 0; // since the pass began
  Pose imageToWorld = Pose::Identity();
};

struct Pass
{
  PassName name;
  std::vector<PassFrame> frames;
  Vector3 centreMm;
  std::vector<std::size_t> partners = {}; // the passes that it is compared with
};

/** The passes of some sweeps, and which of them overlap. It knows poses only. */
class Passes
{
public:
  enum Pairing
  {
    AnySweeps,
    WithinSweeps
  };
  Passes(SweepSpan sweeps, Pairing pairing);

  SweepSpan Sweeps() const { return m_Sweeps; }
  const std::vector<Pass> & All() const { return m_Passes; }
  bool AnyOverlap() const;

  /** The diagonal of the smallest image. Other lengths follow it, so that a liver and a finger are treated alike. */
  double SizeMm() const { return m_SizeMm; }

  /** Between two poses of a frame of that sweep, RMS over its corners. */
  double DistanceMm(std::size_t sweep, const Pose & from, const Pose & to) const;

private:
  void Split(std::size_t sweep);
  double SharedPart(const Pass & pass, const Pass & other) const;

  SweepSpan m_Sweeps;
  std::vector<Pass> m_Passes;
  double m_SizeMm = INFINITY;
};
} // namespace sono
