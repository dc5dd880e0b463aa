#include "sonoLayout.h"

#include "sonoError.h"
#include "sonoSliceAlignmentFilter.h"
#include "sonoStatistics.h"

namespace sono
{
namespace
{
Matrix3 SquareAxes(int sweep)
{
  return sweep == transversal ? Matrix3::Identity() : Matrix3({ { 0, 0, -1 }, { 0, 1, 0 }, { 1, 0, 0 } });
}

double ScaleOf(const Sweep & sweep, const Vector2 & pixelMm)
{
  const double depthMm = sweep.mask.bounds.rows * pixelMm.y();
  return depthMm / std::clamp(depthMm, 24.0, 70.0);
}

Vector2 Normalise(ReducedFrames & frames, const std::string & name)
{
  std::vector<double> greys;
  for (const Plane & plane : frames.planes)
  {
    std::ranges::copy_if(Shrink(plane, 3).values, std::back_inserter(greys),
                         [](float grey) { return !std::isnan(grey); });
  }
  const double black = Quantile(greys, 0.005);
  const double range = Quantile(greys, 0.995) - black;
  if (!(range > 0))
  {
    throw Error("{} shows next to nothing: its frames are of one grey.", name);
  }
  std::ranges::for_each(frames.planes, [&](Plane & plane) { ArrayOf(plane) = (ArrayOf(plane) - black) / range; });
  return { black, range };
}

bool HasSpeckle(const Plane & plane)
{
  std::vector<double> bends;
  for (std::size_t i = plane.columns; i + plane.columns < plane.values.size(); ++i)
  {
    if (const float bend = plane.values[i - plane.columns] - 2 * plane.values[i] + plane.values[i + plane.columns];
        plane.values[i] > 0.2F && !std::isnan(bend))
    {
      bends.push_back(std::abs(bend));
    }
  }
  return Median(bends) > 0.012;
}
} // namespace

Stacks::Stacks(const std::array<const Sweep *, 2> & sweeps, const std::array<Vector2, 2> & pixelMm)
  : scale(ScaleOf(*sweeps[0], pixelMm[0]))
  , frames{ ReducedFrames(*sweeps[0], pixelMm[0], 0.2 * scale), ReducedFrames(*sweeps[1], pixelMm[1], 0.2 * scale) }
{
  for (const int sweep : { transversal, longitudinal })
  {
    blackAndRange[sweep] = Normalise(frames[sweep], sweeps[sweep]->name);
    speckled = speckled || std::ranges::any_of(frames[sweep].planes, HasSpeckle);
  }
}

Pose Placement::LocalToWorld() const
{
  Pose pose(Matrix3(turn * SquareAxes(sweep)));
  pose.translation() = face;
  return pose;
}

void Placement::Move(const Pose & worldToWorld)
{
  turn = worldToWorld.linear() * turn;
  face = worldToWorld * face;
}

Layout EvenLayout(const Stacks & stacks, const std::array<Vector2, 2> & endsMm)
{
  Layout layout;
  for (const int sweep : { transversal, longitudinal })
  {
    const std::size_t count = stacks.frames[sweep].Count();
    for (std::size_t position = 0; position < count; ++position)
    {
      layout.push_back({ sweep, position });
      layout.back().face[AxisAlong(sweep)] =
        std::lerp(endsMm[sweep][0], endsMm[sweep][1], static_cast<double>(position) / static_cast<double>(count - 1));
    }
  }
  return layout;
}

Layout WithNeighboursAligned(Layout layout, const Stacks & stacks)
{
  // Stills share only their large features, so finer levels would add nothing.
  const std::array alignments{ AlignSlices(stacks.frames[transversal], 2),
                               AlignSlices(stacks.frames[longitudinal], 2) };
  for (Placement & frame : layout)
  {
    frame.Move(frame.LocalToWorld() * InSpace(alignments[frame.sweep][frame.position].localToCommon) *
               frame.LocalToWorld().inverse());
  }
  return layout;
}

std::vector<std::size_t> UsedFrames(const Layout & layout, int sweep)
{
  std::vector<std::size_t> indices;
  for (std::size_t index = 0; index < layout.size(); ++index)
  {
    if (layout[index].sweep == sweep && layout[index].used)
    {
      indices.push_back(index);
    }
  }
  return indices;
}

std::array<bool, 2> RunsBackwards(const Layout & layout)
{
  const auto backwards = [&](int sweep)
  {
    const auto used = UsedFrames(layout, sweep);
    return layout[used.back()].face[AxisAlong(sweep)] < layout[used.front()].face[AxisAlong(sweep)];
  };
  return { backwards(transversal), backwards(longitudinal) };
}

Sweep::Pointer Posed(const Sweep & sweep, int which, const Stacks & stacks, const Layout & layout)
{
  auto posed = sweep.Copy();
  std::ranges::for_each(posed->frames, [](Frame & frame) { frame.imageToWorld.reset(); });
  for (const std::size_t index : UsedFrames(layout, which))
  {
    posed->frames[stacks.frames[which].numbers[layout[index].position]].imageToWorld =
      layout[index].LocalToWorld() * stacks.frames[which].imageToLocal;
  }
  return posed;
}
} // namespace sono
