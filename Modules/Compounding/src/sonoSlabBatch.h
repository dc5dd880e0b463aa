#pragma once

#include "sonoSlabKernels.h"
#include "sonoWorkingFrame.h"

namespace sono
{
/** A step for each bridged link, and one for each frame at which the probe's path starts or ends. They reach half a
 *  voxel beyond their frames, so together they cover the swept region and no more. */
std::vector<Step> SweptSteps(const Scan & scan);

/** The same, with a rim: all further voxels that are needed to read the volume linearly anywhere in the swept region.
 */
std::vector<Step> SweptStepsWithRim(const Scan & scan);

std::vector<WorkingFrameMaker> WorkingFrameMakers(const Scan & scan, bool reduce);

/** What the batches of the voxel-based methods share: the working frames of each step. */
class SlabBatch : public Batch
{
protected:
  SlabBatch(const std::vector<LoadedStep> & steps, const Grid & grid, std::span<const WorkingFrameMaker> makers);

  const Step & StepAt(std::size_t step) const { return m_Entries[step].step; }
  const WorkingFrame & FirstOf(std::size_t step) const { return m_Frames[m_Entries[step].first]; }
  const WorkingFrame & SecondOf(std::size_t step) const { return m_Frames[m_Entries[step].second]; }
  /** The frames from the first of one step to the second of a later one. */
  std::span<WorkingFrame> FramesOf(std::size_t firstStep, std::size_t lastStep);
  Slab SlabOf(std::size_t step, const Block & block) const;

private:
  struct Entry
  {
    Step step;
    std::size_t first;
    std::size_t second;
  };

  FrameView ViewOf(std::size_t frame, const Block & block) const;

  Matrix3 m_GridAxes;
  std::vector<Entry> m_Entries;
  std::vector<WorkingFrame> m_Frames;
  std::vector<Pose> m_IndexToPlane;
};
} // namespace sono
