#pragma once

#include "sonoWorkingFrame.h"

namespace sono
{
/** How to interpolate across one gap, judged from the two frames on its sides. */
struct GapModel
{
  double gapMm = 0;

  /** 0 if the tissue runs straight across the gap, 1 if it moves with the probe, as skin under pressure does. */
  double follow = 0;

  /** The frames as they count in the middle of the gap: without the detail that they do not share. Empty if the gap is
   *  too narrow for that to matter. */
  Plane firstSoft = {};
  Plane secondSoft = {};

  /** How far the tissue moves beyond that, in columns and rows, at each pixel midway. Empty unless it was asked for. */
  std::array<Plane, 2> flow = {};
};

GapModel ModelGap(const WorkingFrame & first, const WorkingFrame & second, double voxelMm, bool withFlow);
} // namespace sono
