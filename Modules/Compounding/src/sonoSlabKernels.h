#pragma once

#include "sonoBlock.h"

namespace sono
{
/** A frame as the voxels of one block see it. */
struct FrameView
{
  const float * values;
  const float * softValues; // optional: what the values turn into away from the frame
  const float * weights;    // optional
  int columns;              // at least 2, like the rows
  int rows;
  std::array<float, 2> low; // a voxel belongs to the frame if its column and row lie between these
  std::array<float, 2> high;
  std::array<float, 2> rim; // how far beyond them voxels are needed to read the volume linearly on the frame

  /** From a voxel's (x, y, z, 1) in the block to the column, the row, and the millimetres above the frame. */
  std::array<std::array<float, 4>, 3> fromVoxel;
};

/** The voxels between two frames, and within a reach beyond them. */
struct Slab
{
  FrameView first;
  FrameView second;
  float belowMm;
  float aboveMm;
  int axis; // the grid's axis that is closest to the frames' normal
};

/** So little that it counts only where nothing else does, even in the middle of a gap of a hundred voxels. */
constexpr float rimWeight = 1e-7F;

constexpr int riskCell = 4; // voxels a side
constexpr int riskCells = blockSide / riskCell;

struct SweptOptions
{
  float weight;
  float follow; // 0 interpolates straight across the gap, 1 along the probe's motion
  float gapMm;  // where the gap is narrower than this, the soft values count less

  /** Optional, and of the frames' size: how far the tissue moves across the gap, in columns and in rows. */
  std::array<const float *, 2> flow = {};

  const float * risks = nullptr; // optional: one for each riskCell of the block, x fastest
};

/** Lets the plane move from the first frame to the second, and adds to each voxel what it shows while it passes
 * through. The reach must be half a voxel on both sides. */
void AddSwept(const Slab & slab, const SweptOptions & options, const Block & block);

/** What the tallies of AddBrackets hold: the closest frame on each side. Closeness is the inverse of the distance. */
struct Bracket
{
  std::array<float, 2> value;
  std::array<float, 2> closeness;
};

void AddBrackets(const Slab & slab, const Block & block);

/** Adds the first frame, with the weight 1 / distance - 1 / radius. */
void AddByDistance(const Slab & slab, float radiusMm, const Block & block);
} // namespace sono
