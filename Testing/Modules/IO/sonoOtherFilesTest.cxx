#include "sonoMeshFile.h"
#include "sonoPictureFile.h"
#include "sonoStagedOutputs.h"
#include "sonoSweepFile.h"
#include "sonoTesting.h"
#include "sonoTransformFile.h"

namespace sono
{
TEST(PictureFolder, IsReadInNaturalOrderPastStrayFiles)
{
  const TemporaryFolder folder;
  for (const auto & [name, grey] : { std::pair("IMG10.png", 3), { "img2.PNG", 2 }, { "IMG001.png", 1 } })
  {
    WritePicture(Plane(4, 3, grey), folder / name);
  }
  folder.Write("Thumbs.db", "x");
  folder.Write("._IMG10.png", "x");
  const auto sweep = ReadSweep(folder / "");
  ASSERT_EQ(sweep->frames.size(), 3);
  for (int frame = 0; frame < 3; ++frame)
  {
    EXPECT_EQ(sweep->pixels->ReadGrey(frame)(3, 2), frame + 1);
  }
  WritePicture(Plane(5, 3), folder / "IMG11.png");
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder / ""); }), HasSubstr("IMG11.png has 5 x 3"));
}

TEST(MeshFile, ATetrahedronStaysClosedInEveryFormat)
{
  const TemporaryFolder folder;
  const Mesh mesh{ { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 2, 0 }, { 0, 0, 3 } },
                   { { 0, 2, 1 }, { 0, 1, 3 }, { 0, 3, 2 }, { 1, 2, 3 } } };
  for (const char * name : { "a.stl", "a.ply", "a.vtp" })
  {
    WriteMesh(mesh, folder / name);
    EXPECT_EQ(ReadMesh(folder / name).OpenEdges(), 0) << name;
    EXPECT_DOUBLE_EQ(ReadMesh(folder / name).VolumeMm3(), 1) << name;
  }
  EXPECT_EQ(ReadMesh(folder.Write("a.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n")).OpenEdges(), 4);
  EXPECT_THAT(ErrorOf([&] { ReadMesh(folder.Write("b.stl", "no surface")); }),
              HasSubstr("b.stl cannot be read as a surface"));
}

TEST(TransformFile, AnyRotationMeansTheSameToItk)
{
  const TemporaryFolder folder;
  ForSeeds(30,
           [&, turn = 0](auto & random) mutable
           {
             const Pose pose = turn++ < 2 ? Turn(30, Vector3::UnitZ()) * Turn(turn == 1 ? 90 : -90, Vector3::UnitX())
                                          : RandomPlacement(random);
             WriteTransform(pose, { 5, -6, 7 }, folder / "t.tfm");
             EXPECT_THAT(ReadTransform(folder / "t.tfm"), IsCloseTo(pose, 1e-9));
           });
  const auto affine = folder.Write(
    "a.txt",
    "Transform: AffineTransform_float_3_3\r\nParameters: 0 -1 0 1 0 0 0 0 1 1 2 3\r\nFixedParameters: 0 0 0\r\n");
  EXPECT_THAT(ReadTransform(affine), IsCloseTo(Shift(1, 2, 3) * Turn(90, Vector3::UnitZ()), 1e-12));
  EXPECT_THAT(ErrorOf([&] { ReadTransform(folder.Write("b.tfm", "Transform: BSplineTransform_double_3_3")); }),
              HasSubstr("BSpline"));
}

TEST(StagedOutputs, AFolderKeepsOtherFilesAndLosesStaleFrames)
{
  const TemporaryFolder folder;
  const auto write = [&](bool replace, const char * frame)
  {
    StagedOutputs outputs(replace);
    const Path staged = outputs.StageFolder(folder / "out/");
    std::filesystem::create_directory(staged / "frames");
    WriteText(staged / "frames" / frame, "");
    outputs.Commit();
  };
  write(false, "old");
  folder.Write("out/notes", "kept");
  EXPECT_THAT(ErrorOf([&] { write(false, "new"); }), HasSubstr("`force`"));
  write(true, "new");
  EXPECT_EQ(folder.Read("out/notes"), "kept");
  EXPECT_TRUE(std::filesystem::exists(folder / "out/frames/new"));
  EXPECT_FALSE(std::filesystem::exists(folder / "out/frames/old"));
}

TEST(SgiPicture, IsUnpackedWithItsLastRowOnTop)
{
  using namespace std::string_literals;
  const TemporaryFolder folder;
  const auto file = "\x01\xDA\1\1\0\2\0\3\0\2\0\1"s.append(500, '\0')
                      .append("\0\0\2\x10\0\0\2\x13\0\0\0\3\0\0\0\5"s)
                      .append("\3\7\0\x83\1\2\3\0"s);
  EXPECT_THAT(ReadSweep(folder.Write("a.rgb", file))->pixels->ReadGrey(0).values, ElementsAre(1, 2, 3, 7, 7, 7));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder.Write("b.rgb", file.substr(0, 533)))->pixels->ReadGrey(0); }),
              HasSubstr("cut off"));
}
} // namespace sono
