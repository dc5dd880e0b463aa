#include "sonoSliceAlignmentFilter.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
/** The same in every plane of constant z. */
double Spots(const Vector3 & p)
{
  const auto spot = [&](double x, double y, double size)
  { return 100 * std::exp(-(std::pow(p.x() - x, 2) + std::pow(p.y() - y, 2)) / (size * size)); };
  return spot(12, 10, 3) + spot(21, 14, 2) - spot(16, 18, 1.5) + spot(9, 17, 1);
}

std::vector<Pose> Wandering(int count, double mm, double degrees, std::mt19937 & random)
{
  auto poses = ParallelPoses(EvenSteps(count, 1), 0.4);
  for (Pose & pose : poses)
  {
    const Vector3 move = Vector3::NullaryExpr([&] { return Uniform(random, -1, 1); });
    pose = Shift(16 + mm * move[0], 13 + mm * move[1], 0) * Turn(degrees * move[2], Vector3::UnitZ()) *
           Shift(-16, -13, 0) * pose;
  }
  return poses;
}

/** After the middle frame is laid on its truth. */
double WorstErrorMm(const Sweep & aligned, const std::vector<Pose> & truth)
{
  const std::size_t middle = (truth.size() - 1) / 2;
  const Pose toTruth = truth[middle] * aligned.frames[middle].imageToWorld->inverse();
  double worst = 0;
  for (const std::size_t index : aligned.PosedFrames())
  {
    worst = std::max(
      worst,
      (toTruth * *aligned.frames[index].imageToWorld * Vector3(25, 25, 0) - truth[index] * Vector3(25, 25, 0)).norm());
  }
  return worst;
}
} // namespace

TEST(SliceAlignment, CapturesWideMovesWhateverTheGain)
{
  ForSeeds(5,
           [](auto & random)
           {
             const auto truth = Wandering(7, 3.5, 8, random);
             const auto sweep =
               SweepOf([](const Vector3 & p) { return Spots(p) * (1 + 0.2 * p.z()) + 5 * p.z(); }, truth, 80, 66);
             EXPECT_LT(WorstErrorMm(*Apply<SliceAlignmentFilter>(sweep, { Vector2::Constant(0.4) }), truth), 0.05);
           });
}

TEST(SliceAlignment, StaysTrueOverALongNoisySweepAndLeavesOutAStrayFrame)
{
  std::mt19937 random(1);
  const auto truth = Wandering(70, 1, 2, random);
  const auto sweep =
    SweepOf([&](const Vector3 & p) { return (std::lround(p.z()) == 20 ? 0 : Spots(p)) + Uniform(random, -30, 30); },
            truth, 80, 66);
  const auto aligned = Apply<SliceAlignmentFilter>(sweep, { Vector2::Constant(0.4) });
  EXPECT_EQ(aligned->PosedFrames().size(), 69);
  EXPECT_THAT(aligned->frames[20].reason, HasSubstr("matches none"));
  EXPECT_LT(WorstErrorMm(*aligned, truth), 0.4); // a pixel
}
} // namespace sono
