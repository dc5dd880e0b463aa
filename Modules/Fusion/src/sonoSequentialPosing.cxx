#include "sonoError.h"
#include "sonoPosingMethods.h"
#include "sonoSweepVolume.h"
#include "sonoVolumeRegistrationFilter.h"

namespace sono
{
namespace
{
class SequentialSolver
{
public:
  SequentialSolver(const std::array<const Sweep *, 2> & sweeps, const Stacks & stacks)
    : m_Sweeps(sweeps)
    , m_Stacks(stacks)
    , m_Aligned(WithNeighboursAligned(EvenLayout(stacks, { Vector2::Zero(), Vector2::Zero() }), stacks))
    , m_SpacingMm(WorkingSpacingMm(*Posed(*sweeps[0], transversal, stacks, m_Aligned)))
  {
  }

  /** Even steps, and then the longitudinal volume moved onto the transversal one. Gives the information reached. */
  std::pair<double, Layout> RegisterVolumes(const std::array<bool, 2> & backwards) const
  {
    Layout layout = m_Aligned;
    const Layout even = EvenLayout(m_Stacks, AssumedEnds(m_Stacks, m_Aligned, backwards));
    for (std::size_t index = 0; index < layout.size(); ++index)
    {
      layout[index].face += even[index].face;
    }
    // The sweeps start out nearly perpendicular. Far from their place, a free turn would leave that for any likeness.
    const std::array volumes{ VolumeOf(layout, transversal), VolumeOf(layout, longitudinal) };
    const auto shifted = Register(volumes[0], volumes[1],
                                  { .searchTurns = false, .freedom = { { false, false, false } }, .samples = 60'000 });
    const auto found = Register(volumes[0], volumes[1],
                                { .initial = shifted.fixedToMoving, .samples = 60'000, .coarsestMm = 4 * m_SpacingMm });
    for (const std::size_t index : UsedFrames(layout, longitudinal))
    {
      layout[index].Move(found.fixedToMoving.inverse());
    }
    return { found.bitsAfter, layout };
  }

  /** Registers a thin slab around each frame, half a step thick, in the other sweep's volume, along its own sweep only.
   */
  void SlideFrames(Layout & layout, int sweep) const
  {
    const auto frames = UsedFrames(layout, sweep);
    const auto posed = Posed(*m_Sweeps[sweep], sweep, m_Stacks, layout);
    const auto other = VolumeOf(layout, 1 - sweep);
    const Vector3 way =
      (layout[frames.back()].face - layout[frames.front()].face) / static_cast<double>(frames.size() - 1);
    const Vector2 sizeMm = m_Stacks.frames[sweep].sizeMm;
    ParallelFor(
      frames.size(),
      [&](std::size_t i)
      {
        Placement & frame = layout[frames[i]];
        const Pose toWorld = frame.LocalToWorld();
        const double stepMm = std::abs(way.dot(toWorld.linear().col(2)));
        Grid grid = Grid::Over(
          { Vector3(-sizeMm.x() / 2, 0, -stepMm / 4), Vector3(sizeMm.x() / 2, sizeMm.y(), stepMm / 4) }, m_SpacingMm);
        grid.originMm = toWorld * grid.originMm;
        grid.axes = toWorld.linear();
        // A pipeline writes to its inputs, so each thread has its own, which share the pixels.
        const auto ownOther = Volume::New();
        ownOther->Graft(other);
        try
        {
          const auto slab = VolumeOfStills(posed->Copy(), CompoundingMethod::VoxelLinear, { .exactly = grid });
          const RegistrationOptions options{ .initial = Pose::Identity(),
                                             .freedom = { { false, false, false }, { false, false, true } },
                                             .samples = 20'000,
                                             .coarsestMm = 2 * m_SpacingMm };
          const Vector3 shift = Register(slab, ownOther, options).fixedToMoving.translation();
          frame.face += shift * std::min(1.0, stepMm / 2 / (shift.norm() + 1e-12)); // frames keep their order
        }
        catch (const Error &) // NOLINT(bugprone-empty-catch)
        {
          // A frame that is blank or lies outside the other volume keeps its place; its residual tells of that.
        }
      });
  }

private:
  Volume::Pointer VolumeOf(const Layout & layout, int sweep) const
  {
    return VolumeOfStills(Posed(*m_Sweeps[sweep], sweep, m_Stacks, layout), CompoundingMethod::VoxelLinear,
                          { .spacingMm = Vector3::Constant(m_SpacingMm) });
  }

  std::array<const Sweep *, 2> m_Sweeps;
  const Stacks & m_Stacks;
  Layout m_Aligned;
  double m_SpacingMm;
};
} // namespace

std::array<Vector2, 2> AssumedEnds(const Stacks & stacks, const Layout & inPlane, const std::array<bool, 2> & backwards)
{
  // The vessel is where the transversal frames have edges that run downwards.
  constexpr int places = 100;
  const auto & frames = stacks.frames[transversal];
  const auto planes = frames.Smoothed(Vector2::Constant(stacks.scale));
  const auto xOf = [&](Eigen::Index place)
  { return ((static_cast<double>(place) + 0.5) / places - 0.5) * frames.sizeMm.x(); };
  Eigen::ArrayXd interest = Eigen::ArrayXd::Zero(places);
  for (const std::size_t index : UsedFrames(inPlane, transversal))
  {
    const Pose toLocal = inPlane[index].LocalToWorld().inverse();
    for (int row = 0; row < places; ++row)
    {
      const Eigen::ArrayXd slopes = Eigen::ArrayXd::NullaryExpr(
        places,
        [&](Eigen::Index place)
        {
          return planes[inPlane[index].position].At(
            (toLocal * Vector3(xOf(place), frames.sizeMm.y() * row / places, 0)).head<2>().cast<float>())[1];
        });
      interest += slopes.isNaN().select(0, slopes.square());
    }
  }
  interest = (interest - interest.mean() / 2).max(0) + 1e-30;
  const Eigen::ArrayXd x = Eigen::ArrayXd::NullaryExpr(places, xOf);
  const double middle = (interest * x).sum() / interest.sum();
  const double half =
    std::max(stacks.scale, 1.2 * std::sqrt((interest * (x - middle).square()).sum() / interest.sum()));

  std::array<Vector2, 2> ends{ Vector2(-0.5, 0.5) * stacks.frames[longitudinal].sizeMm.x(),
                               Vector2(middle - half, middle + half) };
  for (const int sweep : { transversal, longitudinal })
  {
    ends[sweep] = backwards[sweep] ? ends[sweep].reverse().eval() : ends[sweep];
  }
  return ends;
}

Solution SolveSequentially(const std::array<const Sweep *, 2> & sweeps, const Stacks & stacks,
                           const Progress & progress)
{
  const SequentialSolver solver(sweeps, stacks);
  std::pair<double, Layout> best{ -1, {} };
  for (int directions = 0; directions < 4; ++directions)
  {
    const auto tried = solver.RegisterVolumes({ directions % 2 == 1, directions >= 2 });
    best = tried.first > best.first ? tried : best;
    progress(0.1 * (directions + 1));
  }
  for (int round = 0; round < 4; ++round)
  {
    solver.SlideFrames(best.second, round % 2 == 0 ? longitudinal : transversal);
    progress(0.4 + 0.15 * (round + 1));
  }
  return { best.second };
}
} // namespace sono
