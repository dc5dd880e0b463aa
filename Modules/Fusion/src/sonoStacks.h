#pragma once

#include "sonoPace.h"

/** A constant of this module that names no source was chosen while the method was tried on simulated necks,
 *  cuts through real brains and a living leg. Its comment says what it must achieve. */
namespace sono
{
constexpr int transversal = 0;
constexpr int longitudinal = 1;

constexpr int depthAxis = 1;

/** The world's axis along which a sweep moves, and the one along which its frames' columns run. */
constexpr int AxisAlong(int sweep)
{
  return sweep == transversal ? 2 : 0;
}

constexpr int AxisOfColumns(int sweep)
{
  return 2 - AxisAlong(sweep);
}

/** The key frames of both sweeps, with greys from about 0 to 1, and what each sweep tells of itself. */
struct Stacks
{
  Stacks(const std::array<const Sweep *, 2> & sweeps, const std::array<Vector2, 2> & pixelMm,
         const std::array<SweepCourse, 2> & courses, const ProfileGrid & profileGrid);

  /** The frames are reduced to pixels as large as the finest smoothing in depth that Crossings applies. */
  double WorkingPixelMm() const
  {
    constexpr double finestSmoothingMm = 0.3;
    return finestSmoothingMm * scale;
  }

  /** The index in a layout of that sweep's first key. */
  Eigen::Index FirstKeyOf(int sweep) const { return sweep == transversal ? 0 : paces[transversal].shares.size(); }

  /** Maps the greys of other frames of a sweep as those of its key frames were mapped. */
  void Normalise(ReducedFrames & others, int sweep) const;

  double scale; // as the grid's
  ProfileGrid grid;
  std::array<ReducedFrames, 2> frames;
  std::array<std::vector<Profiles>, 2> sketches;
  std::vector<SpacingGauge> gauges; // for each sweep
  std::array<Pace, 2> paces;
  double echoDepthMm = 0; // the middle of what the frames show
  bool speckled = false;  // drawn or simulated frames may have no speckle, and then have no beam either
  std::array<Vector2, 2> blackAndRange = {}; // grey = black + range * value
};
} // namespace sono
