#include "sonoNeckScans.h"
#include "sonoPlaqueGrey.h"

namespace sono
{
namespace
{
/** Red wherever the scene has blood that `flows`. */
Sweep::Pointer WithColour(const Sweep & sweep, const Scene & scene, const std::function<bool(const Vector3 &)> & flows)
{
  FrameFormat format = sweep.Format();
  format.channels = 3;
  const auto pixels = std::make_shared<MemoryFrames>(format, sweep.frames.size());
  std::vector<std::uint8_t> labels(format.columns);
  Scene arteries = scene;
  arteries.parts = { scene.PartNamed("lumen") };
  for (std::size_t frame = 0; frame < sweep.frames.size(); ++frame)
  {
    const Plane grey = sweep.pixels->ReadGrey(frame);
    const Pose & pose = *sweep.frames[frame].imageToWorld;
    std::byte * next = pixels->Pixels(frame).data();
    for (int row = 0; row < format.rows; ++row)
    {
      arteries.LabelLine(pose * Vector3(0, row, 0), pose.linear().col(0), labels);
      for (int column = 0; column < format.columns; ++column)
      {
        const bool red = labels[column] == 1 && flows(pose * Vector3(column, row, 0));
        for (const float coloured : { 220.0F, 30.0F, 0.0F })
        {
          *next++ = static_cast<std::byte>(red ? coloured : grey(column, row));
        }
      }
    }
  }
  const auto coloured = sweep.Copy();
  coloured->pixels = pixels;
  return coloured;
}

/** Its plaque cannot be told from blood, and has no echo at its surface. */
Scene InvisiblePlaqueScene(double percent)
{
  Scene scene = CarotidScene({ .stenosisPercent = percent });
  Part & lumen = scene.parts[scene.LabelOf("lumen") - 1];
  lumen.reflectionDb.reset();
  PlaqueOf(scene) = lumen.material;
  return scene;
}
} // namespace

TEST(HiddenPlaque, DarkPlaqueIsNotTakenForLumen)
{
  for (const std::uint64_t seed : { 1, 2, 3 })
  {
    Scene scene = CarotidScene({ .stenosisPercent = 70, .seed = seed });
    PlaqueOf(scene).backscatterDb = -45; // 12 dB below the tissue around
    EXPECT_NEAR(Examine(*NeckScan(scene, { .rangeDb = 65 })).measures.nascet.value().value, 70, 5);
  }
}

TEST(HiddenPlaque, InAShadowTheIntervalHoldsOrTheFigureIsWithheld)
{
  for (const std::uint64_t seed : { 1, 2, 3 })
  {
    Scene scene = CarotidScene({ .stenosisPercent = 75, .eccentric = seed != 1, .calcified = true, .seed = seed });
    PlaqueOf(scene).attenuationDbPerCmMHz = 12;
    const auto measures = Examine(*NeckScan(scene)).measures;
    const Estimate estimate = measures.nascet.value_or(measures.diameterStenosis);
    EXPECT_THAT(75, AllOf(testing::Ge(estimate.low), testing::Le(estimate.high))) << seed;
  }
}

TEST(HiddenPlaque, FlowMarksTheLumenWhereGreyCannot)
{
  const Scene scene = InvisiblePlaqueScene(65);
  const auto [model, measures] = Examine(*WithColour(*NeckScan(scene), scene, [](const Vector3 &) { return true; }));
  EXPECT_NEAR(measures.nascet.value().value, 65, 7);
  EXPECT_EQ(model.Find(Artery::Internal)->flowsToItsEnd, true);
}

TEST(HiddenPlaque, FlowTellsATightStenosisFromAnOcclusion)
{
  const Scene tight = CarotidScene({ .stenosisPercent = 95 });
  const auto open = Examine(*WithColour(*NeckScan(tight), tight, [](const Vector3 &) { return true; }));
  EXPECT_THAT(open.model.warnings, Contains(HasSubstr("speaks against an occlusion")));
  EXPECT_THAT(open.measures.diameterStenosis.high, AllOf(testing::Ge(95), testing::Le(99.9)));

  // A fresh clot is as black as blood. The ICA runs towards +x.
  const Scene clotted = CarotidScene({});
  const auto closed = Examine(
    *WithColour(*NeckScan(clotted), clotted, [](const Vector3 & point) { return point.z() < 26 || point.x() < 0; }));
  EXPECT_EQ(closed.model.Find(Artery::Internal)->flowsToItsEnd, false);
  EXPECT_EQ(closed.model.Find(Artery::External)->flowsToItsEnd, true);
  EXPECT_EQ(closed.measures.diameterStenosis.high, 100);
}

TEST(PlaqueGrey, IsScaledBetweenBloodAndAdventitia)
{
  ForSeeds(4,
           [](std::mt19937 & random)
           {
             const double blood = Uniform(random, 0, 40), adventitia = Uniform(random, 150, 255),
                          share = Uniform(random, 0.1, 0.9);
             const auto greyAt = [=](const Vector3 & pixel)
             {
               const double radius = (pixel.head<2>() - Vector2(5, 5)).norm();
               return (pixel.head<2>() - Vector2(6, 5)).norm() < 2 ? blood
                      : radius < 3                                 ? std::lerp(blood, adventitia, share)
                      : radius < 3.7 && pixel.y() > 5              ? adventitia
                                                                   : 60;
             };
             const auto sweep = SweepOf(greyAt, { Pose(Eigen::Scaling(0.1)) }, 100, 100);
             const Contour wall{ 0, Artery::Internal, Boundary::Wall, CircleAt({ 50, 50 }, 30) };
             const Contour lumen{ 0, Artery::Internal, Boundary::Lumen, CircleAt({ 60, 50 }, 20) };
             EXPECT_NEAR(PlaqueGreyMedian(*sweep, std::vector{ wall, lumen }).value(), 190 * share, 2);
             EXPECT_EQ(PlaqueGreyMedian(*sweep, std::vector{ wall }), std::nullopt);
           });
}
} // namespace sono
