#include "sonoTesting.h"
#include "sonoVolumeRegistrationFilter.h"

namespace sono
{
namespace
{
Field Blobs(std::mt19937 & random)
{
  std::vector<Eigen::Vector4d> blobs(14);
  std::ranges::generate(blobs, [&] { return Eigen::Vector4d::NullaryExpr([&] { return Uniform(random, -9, 9); }); });
  return [blobs](const Vector3 & p)
  {
    double sum = 0;
    for (const auto & blob : blobs)
    {
      sum +=
        (15 + blob[3]) *
        std::exp(-(std::pow(p.x() - blob[0], 2) + std::pow(p.y() - blob[1], 2) + std::pow(p.z() - blob[2], 2)) / 14);
    }
    return sum;
  };
}

Grid Cube(double spacingMm, double halfMm = 15)
{
  return Grid::Over({ Vector3::Constant(-halfMm), Vector3::Constant(halfMm) }, spacingMm);
}

/** The volume goes with its grid. */
void Move(Volume & volume, const Pose & move)
{
  const Grid grid = Grid::Of(volume);
  Grid{ grid.size, grid.spacingMm, move * grid.originMm, move.linear() * grid.axes }.Describe(volume);
}

double ErrorMm(const Pose & found, const Pose & truth)
{
  return std::max((found * Vector3(8, 0, 0) - truth * Vector3(8, 0, 0)).norm(),
                  (found * Vector3(0, -8, 0) - truth * Vector3(0, -8, 0)).norm());
}
} // namespace

TEST(VolumeRegistration, FindsAFarMoveAcrossGridsAndGreyMaps)
{
  ForSeeds(3,
           [](auto & random)
           {
             const Field field = Blobs(random);
             const Pose move = Shift(80, -20, 5) * Turn(Uniform(random, 15, 30), RandomPlacement(random).translation());
             const auto moving =
               VolumeOf([&](const Vector3 & p) { return 200 - std::pow(field(p), 1.4); }, Cube(1.1, 17));
             Move(*moving, move);
             const auto found = Register(VolumeOf(field, Cube(1)), moving);
             EXPECT_LT(ErrorMm(found.fixedToMoving, move), 0.1);
             EXPECT_GT(found.bitsAfter, found.bitsBefore + 1);
             EXPECT_THAT(found.warnings, IsEmpty());
           });
}

TEST(VolumeRegistration, PlacesASliceAndKeepsToItsFreedom)
{
  std::mt19937 random(1);
  const Field field = Blobs(random);
  const auto volume = VolumeOf(field, Cube(0.8));
  const Pose move = Shift(0.7, -0.4, 1.2) * Turn(4, { 1, 1, 1 });
  const auto slice = VolumeOf([&](const Vector3 & p) { return field(move * p); },
                              { { 61, 61, 1 }, Vector3::Constant(0.4), { -12, -12, 0 } });
  EXPECT_LT(ErrorMm(Register(slice, volume, { .initial = Pose::Identity() }).fixedToMoving, move), 0.2);

  const Pose along =
    Register(slice, volume,
             { .initial = Pose::Identity(), .freedom = { { false, false, false }, { false, false, true } } })
      .fixedToMoving;
  EXPECT_THAT(along, IsCloseTo(Shift(0, 0, along(2, 3)), 1e-12));
  EXPECT_GT(along(2, 3), 0.5);
}

TEST(VolumeRegistration, DoesNotDependOnTheThreads)
{
  std::mt19937 random(1);
  const Field field = Blobs(random);
  const auto fixed = VolumeOf(field, Cube(1));
  const auto moving =
    VolumeOf([&](const Vector3 & p) { return p.x() > 11 ? NAN : field(p + Vector3(1, 2, 0)); }, Cube(1));
  SetThreadCount(1);
  const Pose alone = Register(fixed, moving).fixedToMoving;
  SetThreadCount(3);
  EXPECT_EQ(Register(fixed, moving).fixedToMoving.matrix(), alone.matrix());
  EXPECT_LT(ErrorMm(alone, Shift(-1, -2, 0)), 0.1);
}

TEST(VolumeRegistration, SaysWhenThereIsNothingInCommon)
{
  std::mt19937 random(1);
  const auto blobs = VolumeOf(Blobs(random), Cube(1));
  EXPECT_THAT(Register(blobs, VolumeOf(Noise(random, 0, 1), Cube(0.5))).warnings,
              ElementsAre(HasSubstr("may not show the same")));
  EXPECT_THAT(ErrorOf([&] { Register(blobs, MakeVolume(Cube(1))); }), HasSubstr("moving volume is uniform"));
  EXPECT_THAT(ErrorOf([&] { Register(blobs, blobs, { .initial = Shift(99, 0, 0) }); }), HasSubstr("do not overlap"));
}
} // namespace sono
