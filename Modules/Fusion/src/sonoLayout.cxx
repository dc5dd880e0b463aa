#include "sonoLayout.h"

#include "sonoSliceAlignment.h"

namespace sono
{
namespace
{
Matrix3 SquareAxes(int sweep)
{
  return sweep == transversal ? Matrix3::Identity() : Matrix3({ { 0, 0, -1 }, { 0, 1, 0 }, { 1, 0, 0 } });
}
} // namespace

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

Placement Placement::Stepped(const FrameStep & step) const
{
  Placement stepped = *this;
  stepped.turn = Matrix3(RotationBy(step.segment<3>(TurnAbout(0))) * turn);
  stepped.face += step.segment<3>(ShiftAlong(0));
  stepped.squeezeMm += step[squeezeUnknown];
  return stepped;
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
  constexpr std::size_t levels = 2;
  const std::array alignments{ AlignSlices(stacks.frames[transversal], levels),
                               AlignSlices(stacks.frames[longitudinal], levels) };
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
    // A probe that leans stays in its place on the skin, so the direction is read at about an artery's depth.
    constexpr double belowSkinMm = 15;
    const Vector3 travel = layout[used.back()].PointAt(belowSkinMm) - layout[used.front()].PointAt(belowSkinMm);
    return travel.dot(MeanNormal(layout, sweep)) < 0;
  };
  return { backwards(transversal), backwards(longitudinal) };
}

Vector3 MeanNormal(const Layout & layout, int sweep)
{
  Vector3 sum = Vector3::Zero();
  for (const std::size_t index : UsedFrames(layout, sweep))
  {
    sum += layout[index].turn.col(AxisAlong(sweep));
  }
  return sum.normalized();
}

Eigen::VectorXd PlacesAlong(const Stacks & stacks, const Layout & layout, int sweep)
{
  const auto used = UsedFrames(layout, sweep);
  const Vector3 normal = MeanNormal(layout, sweep);
  return Eigen::VectorXd::NullaryExpr(std::ssize(used), [&](Eigen::Index i)
                                      { return normal.dot(layout[used[i]].PointAt(stacks.echoDepthMm)); });
}

std::array<double, 2> LengthsOf(const Stacks & stacks, const Layout & layout)
{
  const auto lengthOf = [&](int sweep)
  {
    const Eigen::VectorXd placesMm = PlacesAlong(stacks, layout, sweep);
    return placesMm.maxCoeff() - placesMm.minCoeff();
  };
  return { lengthOf(transversal), lengthOf(longitudinal) };
}

std::array<Vector3, 9> LandmarksOf(const Placement & frame, const Vector2 & sizeMm)
{
  constexpr std::array shares{ 0.15, 0.5, 0.85 };
  const Pose toWorld = frame.LocalToWorld();
  std::array<Vector3, 9> points;
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    points[i] = toWorld * Vector3((shares[i % 3] - 0.5) * sizeMm.x(), shares[i / 3] * sizeMm.y(), 0);
  }
  return points;
}

double MeanSquareBetween(const Placement & one, const Placement & other, const Vector2 & sizeMm)
{
  const auto ones = LandmarksOf(one, sizeMm);
  const auto others = LandmarksOf(other, sizeMm);
  double squares = 0;
  for (std::size_t i = 0; i < ones.size(); ++i)
  {
    squares += (ones[i] - others[i]).squaredNorm();
  }
  return squares / static_cast<double>(ones.size());
}

double DistanceMm(const Stacks & stacks, const Layout & one, const Layout & other)
{
  std::vector<Vector3> from;
  std::vector<Vector3> to;
  for (std::size_t index = 0; index < one.size(); ++index)
  {
    if (one[index].used && other[index].used)
    {
      // Below the echoes, frames may differ by much without any harm.
      Vector2 sizeMm = stacks.frames[one[index].sweep].sizeMm;
      sizeMm.y() = std::min(sizeMm.y(), 2 * stacks.echoDepthMm);
      std::ranges::copy(LandmarksOf(one[index], sizeMm), std::back_inserter(from));
      std::ranges::copy(LandmarksOf(other[index], sizeMm), std::back_inserter(to));
    }
  }
  const Pose aligned = BestRigid(from, to);
  double squares = 0;
  for (std::size_t i = 0; i < from.size(); ++i)
  {
    squares += (aligned * from[i] - to[i]).squaredNorm();
  }
  return std::sqrt(squares / static_cast<double>(from.size()));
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
