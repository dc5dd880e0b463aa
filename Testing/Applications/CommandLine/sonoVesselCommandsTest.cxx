#include "sonoCommandLineTesting.h"
#include "sonoMeshFile.h"
#include "sonoPathFile.h"
#include "sonoPictureFile.h"
#include "sonoPoseTableFile.h"
#include "sonoRandom.h"
#include "sonoSweepFile.h"
#include "sonoVolumeFile.h"

namespace sono
{
TEST_F(CommandLine, FoundContoursCanBeFedBack)
{
  Result("simulate carotid --stenosis 60 --pixel-size 0.15 --frames 70 --spacing 1 -o scan");
  const auto found = Result("vessel scan/sweep.igs.mha --config scan/probe.xml -o found --reslice 0,15,8");
  EXPECT_NEAR(found["nascet_stenosis_percent"], 60, 4);
  EXPECT_NEAR(found["resliced"][0]["wall_diameter_mm"], 7.6, 0.4);
  EXPECT_EQ(ReadMesh(folder / "found/lumen.stl").OpenEdges(), 0U);
  EXPECT_EQ(ReadLines(folder / "found/centreline.vtp").size(), 3U);
  EXPECT_THAT(folder.Read("found/wall.vtp"),
              AllOf(HasSubstr("PlaqueThickness"), HasSubstr("\"Cap\""), HasSubstr("SPACE")));
  Result("vessel scan/sweep.igs.mha --config scan/probe.xml --contours found/contours.csv --threads 1 -o again");
  EXPECT_EQ(folder.Read("again/profile.csv"), folder.Read("found/profile.csv"));

  Result("segment scan/sweep.igs.mha --config scan/probe.xml --threads 1 -o alone.csv");
  EXPECT_EQ(folder.Read("alone.csv"), folder.Read("found/contours.csv"));

  Result("compound scan/sweep.igs.mha --config scan/probe.xml --spacing 0.2 -o volume.nrrd");
  EXPECT_NEAR(Result("vessel volume.nrrd -o sliced")["nascet_stenosis_percent"], 60, 8);
}

TEST_F(CommandLine, APullbackBecomesAVolumeAndAVessel)
{
  std::filesystem::create_directory(folder / "frames");
  Random random(1);
  for (int frame = 0; frame < 40; ++frame)
  {
    // A lumen of 2 mm radius around a ring, and a tick mark, as an SGI picture.
    std::string sgi("\x01\xDA\0\x01\0\x02\0\x51\0\x51", 10);
    sgi.resize(512);
    for (int i = 0; i < 81 * 81; ++i)
    {
      const Eigen::Vector2i offset(i % 81 - 40, i / 81 - 40);
      const double radius = offset.cast<double>().norm();
      sgi += static_cast<char>(std::abs(radius - 5) < 1.5 || (offset.y() == 0 && std::abs(offset.x() - 13) < 3)
                                 ? 250
                                 : random.Uniform(0.5, 1) * (radius < 20   ? 20
                                                             : radius < 28 ? 220
                                                                           : 90));
    }
    folder.Write(fmt::format("frames/{}.rgb", frame), sgi);
  }
  folder.Write("line.csv", "0,0,0\n10,0,0\n");
  const auto result =
    Result("pullback frames --path line.csv --frame-distance 0.25 --pixel-size 0.1 -o v.mha --straight s.mha "
           "--surface wall.stl --triangles 3000 --sweep-out clean.h5");
  EXPECT_NEAR(result["ring_radius_mm"], 0.75, 0.11);
  EXPECT_THAT((ReadGrid(folder / "v.mha").size - ReadGrid(folder / "s.mha").size.reverse()).matrix().eval(),
              IsCloseTo(Eigen::Vector3i::Zero(), 0));
  const auto straight = ReadVolume(folder / "s.mha");
  for (int x = 22; x < 58; ++x)
  {
    EXPECT_LT(straight->GetPixel({ x, 40, 50 }), 30);
  }
  const Mesh wall = ReadMesh(folder / "wall.stl");
  EXPECT_LE(wall.triangles.size(), 3300U);
  EXPECT_NEAR(wall.VolumeMm3() / (std::numbers::pi * (2.8 * 2.8 - 4) * 9.75), 1, 0.25);
  EXPECT_NEAR(Result("vessel clean.h5 --diameter 4 -o vessel")["worst_section"]["lumen_diameter_mm"], 4, 0.25);
}

TEST_F(CommandLine, SpeckleGivesTheLengthOfASweep)
{
  const std::string scan = "simulate speckle --size 200,200 --spacing 2 --motion linear ";
  Result(scan + "--frames 81 --extent 4 -o block");
  Result(scan + "--frames 60 --extent 8 --seed 2 --tracker-noise 0.2,0.1 -o scan");
  Result("calibrate speckle block/sweep.igs.mha --step 0.05 --pixel-size 0.1 -o curves.json");
  EXPECT_NEAR(
    Result("track scan/sweep.igs.mha --speckle curves.json --pixel-size 0.1 --poses-out poses.csv")["length_mm"], 8,
    0.4);
  EXPECT_EQ(ReadPoseTable(folder / "poses.csv").size(), 60U);
  EXPECT_NEAR(
    Result("compound scan/sweep.igs.mha --config scan/probe.xml --dejitter --spacing 0.5 -o v.mha")["length_mm"], 8,
    0.4);
  folder.Write("later.json", R"({"format": "sonoweave-speckle", "format_version": 2})");
  EXPECT_THAT(Refusal(1, "track scan/sweep.igs.mha --speckle later.json --pixel-size 0.1 --poses-out p.csv"),
              HasSubstr("version 1"));
}
} // namespace sono
