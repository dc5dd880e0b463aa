#include "sonoMadeFiles.h"
#include "sonoMeshFile.h"
#include "sonoPathFile.h"
#include "sonoSweepFile.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
std::string ForeignNrrd(std::string_view fields)
{
  return fmt::format(
    "NRRD0004\ntype: long long int\nendian: little\ndimension: 3\nsizes: 6 5 7\nencoding: raw\n{}\n\n{}", fields,
    made::Pixels<std::int64_t>("crf"));
}

/** With 64-bit voxels, and placed by the rows of its matrix. */
std::string ForeignNifti2(std::vector<std::int64_t> sizes, const std::vector<double> & matrix, int units,
                          bool bigEndian)
{
  std::string header(544, '\0');
  const auto put = [&]<typename Number>(std::size_t offset, const std::vector<Number> & numbers)
  { header.replace(offset, numbers.size() * sizeof(Number), made::Stored(numbers, bigEndian)); };
  sizes.insert(sizes.begin(), std::ssize(sizes));
  header.replace(4, 3, "n+2");
  put(0, std::vector{ 540 });
  put(12, std::vector<std::int16_t>{ 1024, 64 });
  put(16, sizes);
  put(104, std::vector<double>{ 1, 1, 1, 1, 40 });
  put(168, std::vector<std::int64_t>{ 544 });
  put(344, std::vector{ 0, 2 });
  put(400, matrix);
  put(500, std::vector{ units });
  return header + made::Pixels<std::int64_t>("crf", 1, bigEndian);
}

void ExpectForeignVolume(const Path & path, const Vector3 & lpsOfVoxel123)
{
  const auto volume = ReadVolume(path);
  EXPECT_THAT(Grid::Of(*volume).IndexToWorld() * Vector3(1, 2, 3), IsCloseTo(lpsOfVoxel123, 1e-6));
  EXPECT_EQ(volume->GetPixel({ 1, 2, 3 }), made::Pixel(3, 2, 1));
  EXPECT_TRUE(IsVolume(path));
}
} // namespace

TEST(ForeignVolume, AnNrrdIsTakenToLpsMillimetres)
{
  const TemporaryFolder folder;
  for (const auto & [space, place] : std::map<std::string, Vector3>{
         { "left-posterior-superior", { 12, 21, 36 } },
         { "left-anterior-superior", { 12, -21, 36 } },
         { "LAS", { 12, -21, 36 } },
         { "RAS", { -12, -21, 36 } },
         { "right-posterior-inferior", { -12, 21, -36 } },
         { "scanner-xyz\nspace units: \"cm\" \"microns\" \"m\"", { 120, 0.021, 36000 } } })
  {
    SCOPED_TRACE(space);
    const auto fields = "space: " + space + "\nspace directions: (0,1,0) (1,0,0) (0,0,2)\nspace origin: (10,20,30)";
    ExpectForeignVolume(folder.Write("a.nrrd", ForeignNrrd(fields)), place);
  }
}

TEST(ForeignVolume, ANiftiIsTakenToMillimetres)
{
  const TemporaryFolder folder;
  const std::vector<double> matrix{ 0, 1, 0, 10, 1, 0, 0, 20, 0, 0, 2, 30 };
  for (const auto & [units, unitMm] : std::map<int, double>{ { 0, 1 }, { 1, 1000 }, { 2, 1 }, { 3, 0.001 } })
  {
    ExpectForeignVolume(folder.Write("a.nii", ForeignNifti2({ 6, 5, 7 }, matrix, units, units == 2)),
                        unitMm * Vector3(-12, -21, 36));
  }
}

TEST(ForeignVolume, ANifti1MayBePlacedByItsQuaternionAlone)
{
  const TemporaryFolder folder;
  ForSeeds(10,
           [&](std::mt19937 & random)
           {
             const Pose place = RandomPlacement(random);
             Grid grid{ { 3, 4, 5 }, { 0.2, 0.3, 0.4 }, place.translation(), place.linear() };
             grid.axes.col(2) *= random() % 2 == 0 ? 1 : -1;
             WriteVolume(*MakeVolume(grid), folder / "a.nii");
             constexpr std::size_t matrixCodeOffset = 254;
             const auto path = folder.Write("a.nii", folder.Read("a.nii").replace(matrixCodeOffset, 2, 2, '\0'));
             EXPECT_THAT(ReadGrid(path).IndexToWorld(), IsCloseTo(grid.IndexToWorld(), 1e-3));
           });
}

TEST(ForeignVolume, ACineIsASweep)
{
  const TemporaryFolder folder;
  constexpr int millimetresAndMilliseconds = 2 + 16;
  const auto path = folder.Write(
    "a.nii", ForeignNifti2({ 6, 5, 1, 7 }, { 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0 }, millimetresAndMilliseconds, false));
  EXPECT_FALSE(IsVolume(path));
  made::ExpectPixels(*ReadSweep(path));
  EXPECT_NEAR(ReadSweep(path)->frames[5].timeS.value_or(0), 0.2, 1e-9);
  EXPECT_THAT(ErrorOf([&] { ReadVolume(path); }), HasSubstr("cine of 7 frames"));
}

TEST(ForeignVolume, ShearAndLayersAreRefusedAsSuch)
{
  const TemporaryFolder folder;
  folder.Write("a.nii", ForeignNifti2({ 6, 5, 7 }, { 1, 1, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0 }, 2, false));
  EXPECT_THAT(ErrorOf([&] { ReadVolume(folder / "a.nii"); }), HasSubstr("sheared: its axes are up to 45.00 degrees"));
  folder.Write("a.seg.nrrd", "NRRD0004\ntype: uchar\ndimension: 4\nsizes: 2 2 2 2\nkinds: list domain domain domain\n"
                             "encoding: raw\nSegment0_ID:=a\n\n0123456789abcdef");
  EXPECT_THAT(ErrorOf([&] { ReadVolume(folder / "a.seg.nrrd"); }), HasSubstr("2 layers"));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder / "a.seg.nrrd"); }), HasSubstr("2 layers"));
}

TEST(ForeignVolume, OneStatusDoesNotMakeASweep)
{
  const TemporaryFolder folder;
  const auto withField = [&](std::string_view field)
  {
    return folder.Write("a.mha", fmt::format("ObjectType = Image\nNDims = 3\nDimSize = 6 5 7\nOffset = 1 1 1\n"
                                             "ElementType = MET_LONG_LONG\n{} = OK\nElementDataFile = LOCAL\n{}",
                                             field, made::Pixels<std::int64_t>("crf")));
  };
  ExpectForeignVolume(withField("Seq_Frame0000_ImageStatus"), { 2, 3, 4 });
  EXPECT_FALSE(IsVolume(withField("Seq_Frame0001_ImageStatus")));
}

TEST(ForeignMesh, RasIsTakenToLps)
{
  const TemporaryFolder folder;
  const Mesh mesh{ { { 1, 2, 3 }, { 4, 2, 3 }, { 1, 6, 3 } }, { { 0, 1, 2 } } };
  for (const char * name : { "a.stl", "a.ply" })
  {
    WriteMesh(mesh, folder / name);
    EXPECT_EQ(ReadMesh(folder / name).points[0], Vector3(1, 2, 3));
    auto bytes = folder.Read(name);
    EXPECT_EQ(ReadMesh(folder.Write(name, bytes.replace(bytes.find("=LPS"), 4, "=RAS"))).points[0], Vector3(-1, -2, 3));
  }
  folder.Write("a.obj", "# 3D Slicer output. SPACE=RAS\nv 1 2 3\nv 4 2 3\nv 1 6 3\nf 1 2 3\n");
  EXPECT_EQ(ReadMesh(folder / "a.obj").points[0], Vector3(-1, -2, 3));
}

TEST(ForeignMesh, ACentrelineInRasIsTakenToLps)
{
  const TemporaryFolder folder;
  folder.Write("a.vtk", "# vtk DataFile Version 4.2\n3D Slicer output. SPACE=RAS\nASCII\nDATASET POLYDATA\n"
                        "POINTS 2 float\n1 2 3 4 5 6\nLINES 1 3\n2 0 1\n");
  folder.Write("a.vtp", R"(<VTKFile type="PolyData" version="0.1"><PolyData><FieldData>
    <Array type="String" Name="SPACE" NumberOfTuples="1" format="ascii">82 65 83 0</Array></FieldData>
    <Piece NumberOfPoints="2"><Points><DataArray type="Float32" NumberOfComponents="3" format="ascii">1 2 3 4 5 6
    </DataArray></Points></Piece></PolyData></VTKFile>)");
  folder.Write("a.csv", "# SPACE=RAS\nx,y,z\n1,2,3\n4,5,6\n");
  for (const char * name : { "a.vtk", "a.vtp", "a.csv" })
  {
    EXPECT_THAT(ReadPath(folder / name).points, ElementsAre(Vector3(-1, -2, 3), Vector3(-4, -5, 6))) << name;
  }
}

TEST(PathTable, NeedsNoHeaderWithAnyDelimiter)
{
  const TemporaryFolder folder;
  for (const char * text : { "1, 2, 3\n4, 5, 6.5\n", "1;2;3\n4;5;6,5\n", "1\t2\t3\n4\t5\t6.5\n", "1 2 3\n4 5 6.5\n" })
  {
    EXPECT_THAT(ReadPath(folder.Write("a.txt", text)).points, ElementsAre(Vector3(1, 2, 3), Vector3(4, 5, 6.5)))
      << text;
  }
}
} // namespace sono
