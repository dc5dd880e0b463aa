#pragma once

#include "sonoStacks.h"

namespace sono
{
/** A frame's unknowns: a turn about its face and a shift, along the world's axes, and its squeeze. */
constexpr int unknowns = 7;
using FrameStep = Eigen::Matrix<double, unknowns, 1>;

/** Their indices in a FrameStep. */
constexpr int TurnAbout(int axis)
{
  return axis;
}

constexpr int ShiftAlong(int axis)
{
  return 3 + axis;
}

constexpr int squeezeUnknown = 6;

/** Where a frame is thought to be. */
struct Placement
{
  int sweep = transversal;
  std::size_t position = 0; // in its stack
  bool used = true;

  Matrix3 turn = Matrix3::Identity(); // from square to its sweep, about the world's axes
  Vector3 face = Vector3::Zero();     // the middle of its top edge

  /** Tissue at a depth shows this much deeper, times SqueezeShare(). So the pose is that of the deep tissue. */
  double squeezeMm = 0;

  Pose LocalToWorld() const;
  Vector3 PointAt(double depthMm) const { return face + depthMm * turn.col(1); }
  void Move(const Pose & worldToWorld);
  Placement Stepped(const FrameStep & step) const;
};

/** The share of a frame's squeeze that shows at a depth: 1 at the skin, and 0 in the deep tissue. */
inline float SqueezeShare(float depthMm, float scale)
{
  // At this depth the strain under a strip 10 mm wide has fallen to a third (Flamant's solution).
  constexpr float reachMm = 18;
  const float left = std::max(0.0F, 1 - depthMm / (reachMm * scale));
  return left * left;
}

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

/** The mean normal of a sweep's frames, towards its axis. */
Vector3 MeanNormal(const Layout & layout, int sweep);

/** Where each frame in use lies along that normal, at the depth of the echoes. */
Eigen::VectorXd PlacesAlong(const Stacks & stacks, const Layout & layout, int sweep);

/** From the first of those places to the last, for each sweep. */
std::array<double, 2> LengthsOf(const Stacks & stacks, const Layout & layout);

/** The points at which errors are taken: at 15, 50 and 85 % of a frame's width and depth. */
std::array<Vector3, 9> LandmarksOf(const Placement & frame, const Vector2 & sizeMm);

/** Of the distances between the landmarks of a frame in two places. */
double MeanSquareBetween(const Placement & one, const Placement & other, const Vector2 & sizeMm);

/** The RMS distance between the frames that both layouts use, after the best rigid alignment. */
double DistanceMm(const Stacks & stacks, const Layout & one, const Layout & other);

/** A copy of the sweep with the layout's poses. */
Sweep::Pointer Posed(const Sweep & sweep, int which, const Stacks & stacks, const Layout & layout);
} // namespace sono
