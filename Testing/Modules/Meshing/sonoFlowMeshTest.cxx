#include "sonoFlowMeshing.h"
#include "sonoMeshChecks.h"
#include "sonoTracedTubes.h"

namespace sono
{
namespace
{
FlowMesh FlowMeshOf(const Sweep & frames, const std::vector<Contour> & contours, const FlowMeshSettings & settings)
{
  const auto model = BuildVesselModel(frames, contours);
  const auto surfaces = BuildVesselSurfaces(model);
  auto flow = BuildFlowMesh(surfaces.lumen, MeasureModel(model, surfaces, 0.1).profile, settings, [](double) {});
  EXPECT_EQ(CountHandles(flow.surface.mesh), CountHandles(surfaces.lumen.mesh));
  return flow;
}

/** A trunk up to z = 10 mm, and then two branches of 2 mm radius, each this far from the middle. */
std::vector<Contour> Fork(int frames, const std::function<double(double z)> & offsetMm)
{
  std::vector<Contour> contours;
  for (std::size_t frame = 0; frame < static_cast<std::size_t>(frames); ++frame)
  {
    const double z = 0.5 * static_cast<double>(frame);
    if (z < 10)
    {
      contours.push_back({ frame, Artery::Common, Boundary::Lumen, CircleAt({ 0, 0 }, 2.5) });
      continue;
    }
    contours.push_back({ frame, Artery::Internal, Boundary::Lumen, CircleAt({ offsetMm(z), 0 }, 2) });
    contours.push_back({ frame, Artery::External, Boundary::Lumen, CircleAt({ -offsetMm(z), 0 }, 2) });
  }
  return contours;
}

/** Of the part of the surface's inside that the plane at z cuts, by Green's theorem. */
double SectionAreaMm2(const Mesh & mesh, double z)
{
  double area = 0;
  for (const auto & corners : mesh.triangles)
  {
    std::array<Vector3, 2> ends{ Vector3::Zero(), Vector3::Zero() };
    for (int side = 0; side < 3; ++side)
    {
      const Vector3 & from = mesh.points[corners[side]];
      const Vector3 & to = mesh.points[corners[(side + 1) % 3]];
      if ((from.z() < z) != (to.z() < z))
      {
        ends[from.z() < z ? 1 : 0] = from + (z - from.z()) / (to.z() - from.z()) * (to - from);
      }
    }
    area += ends[0].cross(ends[1]).z() / 2;
  }
  return area;
}

void ExpectFitForASolver(const FlowMesh & flow)
{
  const auto & [points, triangles] = flow.surface.mesh;
  EXPECT_EQ(flow.surface.mesh.OpenEdges(), 0U);
  std::vector<double> areasMm2(flow.surface.names.size());
  double smallestDeg = 60;
  for (std::size_t triangle = 0; triangle < triangles.size(); ++triangle)
  {
    const auto [a, b, c] = triangles[triangle];
    smallestDeg = std::min(smallestDeg, SmallestAngleDeg(points[a], points[b], points[c]));
    if (const int part = flow.surface.parts[triangle]; part > 0)
    {
      const FlowOpening & opening = flow.openings[part - 1];
      areasMm2[part] += (points[b] - points[a]).cross(points[c] - points[a]).dot(opening.outwards) / 2;
      ASSERT_NEAR((points[a] - opening.centre).dot(opening.outwards), 0, 1e-6);
    }
  }
  EXPECT_GT(smallestDeg, 25);
  for (std::size_t part = 1; part < areasMm2.size(); ++part)
  {
    EXPECT_NEAR(areasMm2[part], flow.openings[part - 1].areaMm2, 1e-6);
  }
}
} // namespace

TEST(FlowMesh, ATubeGetsExtensionsOfItsOwnWidth)
{
  const auto flow = FlowMeshOf(*FramesAt(51), NarrowedTube(51, 0), { 0.5, 2, 3 });
  ExpectFitForASolver(flow);
  ASSERT_THAT(flow.surface.names, ElementsAre("wall", "inlet", "outlet"));
  // The model's own caps lie up to two stations inside its first and last contour.
  EXPECT_THAT(flow.openings[0].centre, IsCloseTo(Vector3(0, 0, -2 * 6), 0.5));
  EXPECT_THAT(flow.openings[1].centre, IsCloseTo(Vector3(0, 0, 25 + 3 * 6), 0.5));
  EXPECT_THAT(flow.openings[0].outwards, IsCloseTo(Vector3(0, 0, -1), 1e-3));
  const double areaMm2 = std::numbers::pi * 3 * 3;
  for (const double z : { -10.0, 0.1, 12.0, 26.0, 40.0 })
  {
    EXPECT_NEAR(SectionAreaMm2(flow.surface.mesh, z) / areaMm2, 1, 0.01) << z;
  }
  const double surfaceMm2 = std::numbers::pi * 6 * 55 + 2 * areaMm2;
  const double equilateralMm2 = std::numbers::sqrt3 / 4 * 0.5 * 0.5;
  EXPECT_NEAR(equilateralMm2 * flow.surface.mesh.triangles.size() / surfaceMm2, 1, 0.12);
}

TEST(FlowMesh, CoarseTrianglesDoNotTightenAStenosis)
{
  const auto model = BuildVesselModel(*FramesAt(51), NarrowedTube(51, 0.75));
  const auto surfaces = BuildVesselSurfaces(model, 0.15);
  const auto flow =
    BuildFlowMesh(surfaces.lumen, MeasureModel(model, surfaces, 0.1).profile, { 1, 0, 0 }, [](double) {});
  ExpectFitForASolver(flow);
  EXPECT_NEAR(SectionAreaMm2(flow.surface.mesh, 12.5) / (std::numbers::pi * 0.75 * 0.75), 1, 0.02);
  EXPECT_NEAR(flow.surface.mesh.Bounds().sizes().z(), surfaces.lumen.mesh.Bounds().sizes().z(), 0.02);
}

TEST(FlowMesh, AnyForkIsFitForASolverWhereverItLies)
{
  ForSeeds(4,
           [](std::mt19937 & random)
           {
             const Pose room = Rigid({ Uniform(random, -2, 2), Uniform(random, -2, 2), 0.3 }, { 100, -300, 900 });
             const double slope = Uniform(random, 0.15, 0.5);
             const auto frames =
               FramesAt(70, [&](int frame) { return room * Eigen::Translation3d(0, 0, 0.5 * frame); });
             const auto flow = FlowMeshOf(*frames, Fork(70, [&](double z) { return 0.5 + slope * (z - 10); }),
                                          { Uniform(random, 0.3, 0.7), 1, 2 });
             ExpectFitForASolver(flow);
             ASSERT_THAT(flow.surface.names, ElementsAre("wall", "inlet", "outlet_ICA", "outlet_ECA"));
             EXPECT_THAT(flow.openings[1].outwards,
                         IsCloseTo(Vector3(room.linear() * Vector3(slope, 0, 1).normalized()), 0.03));
             EXPECT_EQ(flow.splayDeg, 0);
           });
}

TEST(FlowMesh, ExtensionsThatWouldMeetAreTurnedApart)
{
  // The branches end 7 mm apart, and close in by 8 degrees each.
  const auto arch = [](double z) { return 0.5 + 4 * std::sin(Radians(131.4) * (z - 10) / 40); };
  const auto flow = FlowMeshOf(*FramesAt(101), Fork(101, arch), { 0.5, 1, 8 });
  ExpectFitForASolver(flow);
  EXPECT_THAT(flow.splayDeg, AllOf(testing::Ge(4), testing::Le(9)));
  EXPECT_GT((flow.openings[1].centre - flow.openings[2].centre).norm(), 4);
}

TEST(FlowMesh, BranchesThatTouchAgainMakeAHandle)
{
  const auto wave = [](double z) { return 3 - 1.5 * std::cos(Radians(360) * (z - 10) / 30); };
  EXPECT_GE(CountHandles(FlowMeshOf(*FramesAt(105), Fork(105, wave), { 0.5, 0, 0 }).surface.mesh), 1);
  EXPECT_EQ(CountHandles(FlowMeshOf(*FramesAt(21), NarrowedTube(21, 0), { 0.5, 0, 0 }).surface.mesh), 0);
}

TEST(FlowMesh, BranchesThatHaveNotPartedAreRefused)
{
  const auto contours = Fork(40, [](double z) { return 0.5 + 0.1 * (z - 10); });
  EXPECT_THAT(ErrorOf([&] { FlowMeshOf(*FramesAt(40), contours, { 0.5, 1, 1 }); }), HasSubstr("have not parted"));
}

TEST(FlowMesh, AnInterruptedLumenIsRefused)
{
  auto lumen = BuildVesselSurfaces(BuildVesselModel(*FramesAt(21), NarrowedTube(21, 0))).lumen;
  const Mesh piece = lumen.mesh;
  const auto count = static_cast<int>(piece.points.size());
  for (const Vector3 & point : piece.points)
  {
    lumen.mesh.points.emplace_back(point + Vector3(0, 0, 20));
  }
  for (const auto & [a, b, c] : piece.triangles)
  {
    lumen.mesh.triangles.push_back({ a + count, b + count, c + count });
    lumen.caps.push_back(0);
  }
  EXPECT_THAT(ErrorOf([&] { BuildFlowMesh(lumen, {}, { 0.5, 1, 1 }, [](double) {}); }), HasSubstr("in 2 pieces"));
}

TEST(MeshChecks, FindWhereAnEdgePassesThroughATriangle)
{
  Mesh mesh{ { { 0, 0, 0 }, { 4, 0, 0 }, { 0, 4, 0 }, { 1, 1, -1 }, { 1, 1, 1 }, { 1, 2, 9 } },
             { { 0, 1, 2 }, { 3, 4, 5 } } };
  EXPECT_THAT(FindSelfCrossing(mesh).value(), IsCloseTo(Vector3(1, 1.05, 0), 0.06));
  mesh.points[3].z() = 0.01;
  EXPECT_FALSE(FindSelfCrossing(mesh));
}
} // namespace sono
