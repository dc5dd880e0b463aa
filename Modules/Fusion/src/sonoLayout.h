#pragma once

#include "sonoReducedFrames.h"

namespace sono
{
constexpr int transversal = 0;
constexpr int longitudinal = 1;

/** The world's axis along which a sweep moves, and the one along which its frames' columns run. */
constexpr int AxisAlong(int sweep)
{
  return sweep == transversal ? 2 : 0;
}

constexpr int AxisOfColumns(int sweep)
{
  return 2 - AxisAlong(sweep);
}

/** The frames of both sweeps, with greys from about 0 to 1. */
struct Stacks
{
  Stacks(const std::array<const Sweep *, 2> & sweeps, const std::array<Vector2, 2> & pixelMm);

  /** Lengths in this module suit images 24 to 70 mm deep. For others they are multiplied by this. */
  double scale;

  std::array<ReducedFrames, 2> frames;
  bool speckled = false; // drawn or simulated frames may have no speckle, and then have no beam either
  std::array<Vector2, 2> blackAndRange = {}; // grey = black + range * value
};

/** Where a frame is thought to be. */
struct Placement
{
  int sweep = transversal;
  std::size_t position = 0; // in its stack
  bool used = true;

  Matrix3 turn = Matrix3::Identity(); // from square to its sweep, about the world's axes
  Vector3 face = Vector3::Zero();     // the middle of its top edge
  double offset = 0;                  // it is matched as value * (1 + gain) + offset
  double gain = 0;

  Pose LocalToWorld() const;
  void Move(const Pose & worldToWorld);
};

/** The transversal frames in their order, and then the longitudinal ones. */
using Layout = std::vector<Placement>;

/** Square frames at even steps between each sweep's two ends. */
Layout EvenLayout(const Stacks & stacks, const std::array<Vector2, 2> & endsMm);

/** Moves the frames of a square layout in their planes so that neighbours match. */
Layout WithNeighboursAligned(Layout layout, const Stacks & stacks);

/** The indices in the layout of a sweep's frames that are in use. */
std::vector<std::size_t> UsedFrames(const Layout & layout, int sweep);

/** For each sweep, whether it goes down its axis. */
std::array<bool, 2> RunsBackwards(const Layout & layout);

/** A copy of the sweep with the layout's poses. */
Sweep::Pointer Posed(const Sweep & sweep, int which, const Stacks & stacks, const Layout & layout);
} // namespace sono
