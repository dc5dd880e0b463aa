#include "sonoTracedTubes.h"

namespace sono
{
TEST(VesselModel, MeasuresAStenosisInAnyPlaceAndDirection)
{
  ForSeeds(4,
           [](std::mt19937 & random)
           {
             const double share = Uniform(random, 0.2, 0.8);
             const Pose room = Rigid({ Uniform(random, -3, 3), Uniform(random, -3, 3), 1 }, { 40, -20, 10 });
             const double step = random() % 2 == 0 ? 0.5 : -0.5;
             const auto measures = MeasuresOf(BuildVesselModel(
               *FramesAt(60, [&](int frame) { return room * Eigen::Translation3d(0, 0, step * frame); }),
               NarrowedTube(60, share)));
             EXPECT_NEAR(measures.nascet.value().value, 100 * share, 0.5);
             EXPECT_NEAR(measures.areaStenosis.value, 100 * (1 - std::pow(1 - share, 2)), 0.5);
             EXPECT_NEAR(measures.leastDiameterStenosis.value, 100 * share, 4);
             // Over 12 mm, cos^2 has the mean 1/2 and cos^4 has 3/8.
             EXPECT_NEAR(measures.plaqueVolumeMm3.value / (std::numbers::pi * 9 * 12 * (share - share * share * 3 / 8)),
                         1, 0.02);
             EXPECT_NEAR(measures.plaqueThicknessMm, 6 * share, 0.05);
           });
}

TEST(VesselModel, HasNoNascetWithoutAHealthyDistalPart)
{
  EXPECT_THAT(MeasuresOf(BuildVesselModel(*FramesAt(34), NarrowedTube(34, 0.6))).whyNoNascet,
              HasSubstr("parallel walls"));
  EXPECT_THAT(MeasuresOf(BuildVesselModel(*FramesAt(60), NarrowedTube(60, 0.6, Artery::Common))).whyNoNascet,
              HasSubstr("no ICA"));
}

TEST(VesselModel, TakesAWallOrALumenThatIsTracedInSomeFramesOnly)
{
  const auto without = [](Boundary boundary, const std::function<bool(std::size_t)> & inFrame)
  {
    auto contours = NarrowedTube(60, 0.6);
    std::erase_if(contours,
                  [&](const Contour & contour) { return contour.boundary == boundary && inFrame(contour.frame); });
    return BuildVesselModel(*FramesAt(60), contours);
  };
  const auto alongPlaque = without(Boundary::Wall, [](std::size_t frame) { return frame < 12 || frame > 38; });
  const auto everyFifth = without(Boundary::Lumen, [](std::size_t frame) { return frame % 5 != 0; });
  EXPECT_THAT(alongPlaque.warnings, ElementsAre(HasSubstr("no wall contour in frames 0 to 11, 39 to 59")));
  EXPECT_THAT(everyFifth.warnings, ElementsAre(HasSubstr("It is interpolated")));
  for (const auto * model : { &alongPlaque, &everyFifth })
  {
    EXPECT_NEAR(model->branches[0].sections.back().positionMm, 29.5, 0.6);
    EXPECT_NEAR(MeasuresOf(*model).nascet.value().value, 60, 1);
  }
  EXPECT_FALSE(without(Boundary::Wall, [](std::size_t) { return true; }).hasWall);
}

TEST(VesselModel, AStenosisThatIsNotSeenWellMayBeAnOcclusion)
{
  auto contours = NarrowedTube(60, 0.9);
  EXPECT_LT(MeasuresOf(BuildVesselModel(*FramesAt(60), contours)).nascet.value().high, 99);
  std::erase_if(contours, [](const Contour & contour) { return contour.frame > 21 && contour.frame < 29; });
  const auto model = BuildVesselModel(*FramesAt(60), contours);
  EXPECT_THAT(model.warnings, Contains(HasSubstr("may be tighter")));
  EXPECT_EQ(MeasuresOf(model).nascet.value().high, 100);
}

TEST(VesselModel, PutsASlippedFrameBackAndAllowsForGoingBack)
{
  const auto sweep = FramesAt(60,
                              [](int frame)
                              {
                                return Rigid(Vector3::Zero(), { frame == 8 ? 2.5 : 0, 0,
                                                                0.5 * (frame < 30   ? frame
                                                                       : frame < 35 ? 60 - frame
                                                                                    : frame - 10) });
                              });
  const auto model = BuildVesselModel(*sweep, NarrowedTube(60, 0));
  EXPECT_THAT(model.warnings, ElementsAre(HasSubstr("frame 8")));
  for (const auto & section : model.branches[0].sections)
  {
    EXPECT_LT(section.Centre().head<2>().norm(), 0.005);
  }
  EXPECT_NEAR(model.branches[0].sections.back().positionMm, 24.5, 0.6);
  const auto surfaces = BuildVesselSurfaces(model);
  EXPECT_EQ(surfaces.wall.mesh.points, surfaces.lumen.mesh.points);
}

TEST(VesselModel, FollowsAVesselThatTurnsBack)
{
  const auto sweep =
    FramesAt(100,
             [](int frame) {
               return Rigid({ 0, Radians(2.7 * frame), 0 }, Vector3::Zero()) * Eigen::Translation3d(-12, 0, 0);
             });
  const auto model = BuildVesselModel(*sweep, NarrowedTube(100, 0));
  const auto surface = BuildVesselSurfaces(model).lumen;
  EXPECT_EQ(surface.mesh.OpenEdges(), 0U);
  EXPECT_NEAR(model.branches[0].sections.back().positionMm, 12 * Radians(2.7 * 99), 1);
  EXPECT_NEAR(surface.mesh.VolumeMm3() / (std::numbers::pi * 9 * model.branches[0].sections.back().positionMm), 1,
              0.015);
  EXPECT_THAT(std::set(surface.caps.begin(), surface.caps.end()), ElementsAre(0, 1, 2));
}

TEST(VesselModel, JoinsAForkIntoOneSurface)
{
  std::vector<Contour> contours;
  for (std::size_t frame = 0; frame < 60; ++frame)
  {
    const double side = 0.5 * (static_cast<double>(frame) - 20) * std::tan(Radians(20));
    for (const auto & [artery, x] :
         { std::pair(Artery::Common, 0.0), { Artery::Internal, side }, { Artery::External, -side } })
    {
      if ((frame < 20) == (artery == Artery::Common))
      {
        contours.push_back({ 59 - frame, artery, Boundary::Wall, CircleAt({ x, 0 }, 3) });
      }
    }
  }
  const auto model = BuildVesselModel(*FramesAt(60), contours);
  const auto surface = BuildVesselSurfaces(model).wall;
  EXPECT_EQ(surface.mesh.OpenEdges(), 0U);
  EXPECT_EQ(2 * surface.mesh.points.size() - surface.mesh.triangles.size(), 4U)
    << "one piece without handles, by Euler's formula";
  EXPECT_THAT(std::set(surface.caps.begin(), surface.caps.end()), ElementsAre(0, 1, 2, 3));
  EXPECT_NEAR(MeasuresOf(model).bifurcationAngleDeg.value(), 40, 0.3);
  const auto lines = CentrelinesOf(model, Boundary::Wall);
  EXPECT_THAT(lines[1].front(), IsCloseTo(lines[0].back(), 1e-9));
  EXPECT_THAT(lines[2].front(), IsCloseTo(lines[0].back(), 1e-9));
}

TEST(VesselModel, TakesEllipsesAndOpenPlaqueCurvesAndReslices)
{
  std::vector<Contour> contours;
  for (std::size_t frame = 0; frame < 20; ++frame)
  {
    contours.push_back({ frame, Artery::Common, Boundary::Wall, { { 4, 0 }, { -4, 0 }, { 0, 2 }, { 0, -2 } }, true });
    contours.push_back({ frame, Artery::Common, Boundary::Plaque, { { 2, -std::sqrt(3) }, { 2, std::sqrt(3) } } });
  }
  const auto model = BuildVesselModel(*FramesAt(20), contours);
  const auto square = Reslice(model.branches[0], { 0, 0, 5 }, Vector3::UnitZ()).value();
  EXPECT_NEAR(AreaOf(square.wall), 8 * std::numbers::pi, 0.1);
  // A chord at half the radius cuts off a segment of 120 degrees.
  EXPECT_NEAR(AreaOf(square.lumen) / AreaOf(square.wall), 2.0 / 3 + std::sqrt(3) / 4 / std::numbers::pi, 0.005);
  EXPECT_NEAR(AreaOf(Reslice(model.branches[0], { 0, 0, 5 }, Vector3(0, 1, 1).normalized()).value().wall) /
                AreaOf(square.wall),
              std::sqrt(2), 1e-3);
  EXPECT_THAT(AreaOf(EllipseThrough(CircleAt({ 7, 9 }, 2, 5), 1000).value()), DoubleNear(4 * std::numbers::pi, 1e-3));
}

TEST(VesselModel, NamesTheFrameOfABadContour)
{
  const auto errorWith = [](const std::function<void(std::vector<Contour> &)> & spoil)
  {
    auto contours = NarrowedTube(20, 0);
    spoil(contours);
    return ErrorOf([&] { BuildVesselModel(*FramesAt(20), contours); });
  };
  EXPECT_THAT(errorWith([](auto & contours) { std::swap(contours[14].points[3], contours[14].points[20]); }),
              AllOf(HasSubstr("Frame 7"), HasSubstr("crosses itself")));
  EXPECT_THAT(errorWith([](auto & contours) { contours[6].points.resize(2); }),
              AllOf(HasSubstr("Frame 3"), HasSubstr("2 different points")));
  EXPECT_THAT(errorWith([](auto & contours) { contours[0].frame = 20; }),
              AllOf(HasSubstr("Frame 20"), HasSubstr("outside the sweep")));
  EXPECT_THAT(errorWith(
                [](auto & contours) {
                  contours[4].points = CircleAt({ 40, 0 }, 3);
                }),
              AllOf(HasSubstr("Frame 2"), HasSubstr("outside the image")));
  EXPECT_THAT(errorWith([](auto & contours) { contours.erase(contours.begin(), contours.end() - 4); }),
              AllOf(HasSubstr("frame 18"), HasSubstr("needs 3")));
}
} // namespace sono
