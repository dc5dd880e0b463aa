#include "sonoPullbackFilters.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
std::vector<Vector3> ArcOf(double radiusMm, int points)
{
  std::vector<Vector3> arc(points);
  for (int i = 0; i < points; ++i)
  {
    arc[i] = RotationBy({ 0, Radians(120) * i / (points - 1), 0 }) * Vector3(-radiusMm, 0, 0);
  }
  return arc;
}

Sweep::Pointer BlankFrames(std::size_t count)
{
  return Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 11, 11 }, count));
}
} // namespace

TEST(CatheterPath, FollowsAnArcFromFewOrManyPoints)
{
  for (const auto & path : { CatheterPath::Through(ArcOf(20, 6), {}), CatheterPath::Along(ArcOf(20, 200), 0.5) })
  {
    EXPECT_NEAR(path.LengthMm(), 20 * Radians(120), 0.03);
    EXPECT_NEAR(path.CurvatureAt(17), 0.05, 0.006);
    EXPECT_THAT(path.FrameAt(20 * Radians(50)),
                IsCloseTo(Rigid({ 0, Radians(50), 0 }, Vector3::Zero()) * Eigen::Translation3d(-20, 0, 0), 0.03));
  }
  // Full tension makes it the chords.
  EXPECT_NEAR(CatheterPath::Through(ArcOf(20, 3), { .tension = 1 }).LengthMm(), 40, 1e-6);
}

TEST(CatheterPath, TwoViewsGiveThePoints)
{
  ForSeeds(5,
           [](std::mt19937 & random)
           {
             BiplaneViews views{ .pixelMm = { 0.2, 0.3 }, .angleDeg = Uniform(random, 40, 120) };
             const std::vector<Vector3> points{ { 1, 2, 3 }, { -4, 9, Uniform(random, -9, 9) } };
             for (const Vector3 & point : points)
             {
               views.front.emplace_back(point.head<2>() / 0.2);
               views.side.emplace_back(
                 (point.x() * std::cos(Radians(views.angleDeg)) + point.z() * std::sin(Radians(views.angleDeg))) / 0.3,
                 50 + point.y() / 0.3);
             }
             EXPECT_THAT(Triangulate(views).points.at(1), IsCloseTo(points[1], 1e-9));
           });
}

TEST(PullbackPosing, RollsAsToldAndSaysWhatIsOffThePathOrCrosses)
{
  const auto sweep = BlankFrames(7);
  const auto path = std::make_shared<CatheterPath>(CatheterPath::Through({ { 0, 0, 0 }, { 0, 0, 8 } }, {}));
  const auto posed = Apply<PullbackPosingFilter>(
    sweep, { path, SpreadFrames(*sweep, { 2, 6 }, path->KnownMm()), { 5, 5 }, { 1, 1 }, { 0, 180 } });
  EXPECT_THAT(posed->PosedFrames(), ElementsAre(2, 3, 4, 5, 6));
  EXPECT_THAT(Vector3(*posed->frames[3].imageToWorld * Vector3(6, 5, 0)), IsCloseTo(Vector3(0, 1, 2), 1e-9));
  EXPECT_THAT(posed->warnings, IsEmpty());
  const auto tight = std::make_shared<CatheterPath>(CatheterPath::Through(ArcOf(4, 6), {}));
  EXPECT_THAT(Apply<PullbackPosingFilter>(sweep, { tight, { 1, 2, 3, 4, 5, 6, 7 }, { 5, 5 }, { 1, 1 } })->warnings,
              ElementsAre(HasSubstr("frames cross")));
}

TEST(RingRemoval, LeavesAWallThatTouchesTheRing)
{
  // The ring reaches from 8 to 12 pixels, and the wall lies beyond 12 on the right.
  const auto withRing = [](float ring)
  {
    Plane plane(101, 101);
    for (int i = 0; i < 101 * 101; ++i)
    {
      const Vector2 offset = (Eigen::Vector2i(i % 101, i / 101).array() - 50).cast<double>();
      plane.values[i] = offset.norm() >= 8 && offset.norm() < 12 ? ring : offset.x() >= 12 ? 180 : 20;
    }
    return Apply<RingRemovalFilter>(
      Sweep::FromPixels(std::make_shared<MemoryFrames>(std::vector{ plane }, PixelType::UInt8)),
      { { 50, 50 }, { 0.05, 0.05 } });
  };
  const Plane cleaned = withRing(250)->pixels->ReadGrey(0);
  EXPECT_THAT(std::span(cleaned.Row(50), 57), Each(20));
  EXPECT_THAT(std::span(cleaned.Row(50) + 62, 30), Each(180));
  EXPECT_THAT(withRing(20)->warnings, ElementsAre(HasSubstr("no ring")));
}
} // namespace sono
