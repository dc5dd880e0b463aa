#include "sonoMeshFile.h"
#include "sonoPictureFile.h"
#include "sonoSweepFile.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
/** Writes the bytes in place of the last ones, and gives what `read` makes of them, unless it refuses them by name. */
template <typename Read>
auto ReadOrRefused(const TemporaryFolder & folder, const std::string & name, std::string_view bytes, const Read & read)
{
  std::filesystem::remove(folder / name);
  std::optional<decltype(read(Path()))> result;
  const auto error = ErrorOf([&] { result = read(folder.Write(name, bytes)); });
  EXPECT_TRUE(result || error.find(name) != error.npos) << error;
  return result;
}

/** A ramp under some noise, so that it does not compress to nothing. */
Plane GrainyRamp()
{
  std::mt19937 random(1);
  Plane picture(32, 24);
  for (std::size_t pixel = 0; pixel < picture.values.size(); ++pixel)
  {
    picture.values[pixel] = std::floor(static_cast<float>(pixel) / 4) + static_cast<float>(random() % 8);
  }
  return picture;
}

std::string BytesOfPicture(const std::string & name)
{
  const TemporaryFolder folder;
  WritePicture(GrainyRamp(), folder / name);
  return folder.Read(name);
}

/** A tetrahedron of 1 mm3, in each format. */
std::map<std::string, std::string> TetrahedronFiles()
{
  const Mesh mesh{ { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 2, 0 }, { 0, 0, 3 } },
                   { { 0, 2, 1 }, { 0, 1, 3 }, { 0, 3, 2 }, { 1, 2, 3 } } };
  const std::string points = "0 0 0\n1 0 0\n0 2 0\n0 0 3\n";
  const std::string faces = "3 0 2 1\n3 0 1 3\n3 0 3 2\n3 1 2 3\n";
  std::map<std::string, std::string> files{
    { "a.obj", "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n" },
    { "a.vtk",
      "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 4 float\n" + points + "POLYGONS 4 16\n" + faces },
    { "text.ply", "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
                  "element face 4\nproperty list uchar int vertex_indices\nend_header\n" +
                    points + faces }
  };
  const TemporaryFolder folder;
  for (const char * name : { "a.stl", "a.ply", "a.vtp" })
  {
    WriteMesh(mesh, folder / name);
    files[name] = folder.Read(name);
  }
  return files;
}
} // namespace

TEST(DamagedPicture, APngIsRefusedOrUnchangedWhicheverByteIsWrong)
{
  const TemporaryFolder folder;
  const auto sound = BytesOfPicture("a.png");
  const auto values = GrainyRamp().values;
  for (std::size_t at = 0; at < sound.size(); ++at)
  {
    auto bytes = sound;
    bytes[at] ^= 1;
    const auto read = ReadOrRefused(folder, "a.png", bytes, ReadPicture);
    EXPECT_TRUE(!read || read->values == values) << "byte " << at;
  }
}

TEST(DamagedPicture, OneThatIsCutOffIsRefused)
{
  const TemporaryFolder folder;
  for (const char * name : { "a.png", "a.jpg", "a.bmp", "a.tif" })
  {
    const auto sound = BytesOfPicture(name);
    const auto whole = ReadOrRefused(folder, name, sound, ReadPicture);
    ASSERT_TRUE(whole) << name;
    EXPECT_THAT(whole->values, Pointwise(FloatNear(8), GrainyRamp().values)) << name; // JPEG may smooth the noise away
    for (std::size_t tenths = 0; tenths < 9; ++tenths)
    {
      const auto start = sound.substr(0, sound.size() * tenths / 10);
      EXPECT_FALSE(ReadOrRefused(folder, name, start, ReadPicture)) << name << ", " << tenths << " tenths";
    }
  }
}

TEST(DamagedPicture, AnyDamageGivesAPictureOrAnErrorThatNamesTheFile)
{
  const TemporaryFolder folder;
  for (const char * name : { "a.png", "a.jpg" })
  {
    const auto sound = BytesOfPicture(name);
    ForSeeds(300, [&](std::mt19937 & random) { ReadOrRefused(folder, name, Damaged(sound, random), ReadPicture); });
  }
}

TEST(DamagedPicture, AJpegMayBePaddedButNotHaveDataLeftOverOrMissing)
{
  const TemporaryFolder folder;
  const auto sound = BytesOfPicture("a.jpg");
  const auto valuesWith = [&](const std::string & beforeEnd, std::size_t lostBytes = 0)
  {
    const auto bytes = sound.substr(0, sound.size() - 2 - lostBytes) + beforeEnd + "\xFF\xD9";
    return ReadOrRefused(folder, "a.jpg", bytes, ReadPicture).value_or(Plane(0, 0)).values;
  };
  ASSERT_THAT(valuesWith(""), Not(IsEmpty()));
  EXPECT_EQ(valuesWith("abc"), valuesWith(""));
  EXPECT_EQ(valuesWith(std::string(100, '\0')), valuesWith(""));
  EXPECT_THAT(valuesWith(std::string(100, 'a')), IsEmpty());
  EXPECT_THAT(valuesWith("", 20), IsEmpty());
}

TEST(DamagedPicture, AColourJpegKeepsItsChannels)
{
  const TemporaryFolder folder;
  const FrameFormat format{ 16, 8, 3 };
  std::vector<std::byte> pixels(format.Bytes());
  std::ranges::generate(pixels, [at = 0]() mutable { return static_cast<std::byte>(50 + 70 * (at++ % 3)); });
  WritePicture(format, pixels, folder / "a.jpg");
  const auto sweep = ReadSweep(folder / "a.jpg");
  ASSERT_EQ(sweep->pixels->Format(), format);
  sweep->pixels->Read(0, pixels);
  const std::vector<float> last{ static_cast<float>(pixels.end()[-3]), static_cast<float>(pixels.end()[-2]),
                                 static_cast<float>(pixels.end()[-1]) };
  EXPECT_THAT(last, Pointwise(FloatNear(2), { 50.F, 120.F, 190.F }));
}

TEST(DamagedPicture, ATiffWhosePageFollowsItselfIsRefused)
{
  using namespace std::string_literals;
  const TemporaryFolder folder;
  EXPECT_THAT(ErrorOf([&] { ReadPicture(folder.Write("a.tif", "II*\0\x08\0\0\0\0\0\x08\0\0\0"s)); }),
              HasSubstr("run in a circle"));
}

TEST(DamagedPicture, ATiffWithAnAbsurdHeightIsRefusedByThatHeight)
{
  using namespace std::string_literals;
  const TemporaryFolder folder;
  // Each has one page, whose only entry gives a height of 2^24.
  for (const auto & bytes :
       { "II*\0\x08\0\0\0"s + "\1\0"s + "\1\1\4\0\1\0\0\0\0\0\0\1"s,
         "MM\0*\0\0\0\x08"s + "\0\1"s + "\1\1\0\4\0\0\0\1\1\0\0\0"s,
         "II+\0\x08\0\0\0\x10\0\0\0\0\0\0\0"s + "\1\0\0\0\0\0\0\0"s + "\1\1\x10\0\1\0\0\0\0\0\0\0\0\0\0\1\0\0\0\0"s })
  {
    std::filesystem::remove(folder / "a.tif");
    EXPECT_THAT(ErrorOf([&] { ReadPicture(folder.Write("a.tif", bytes)); }), HasSubstr("a side of 16777216 pixels"));
  }
}

TEST(DamagedMesh, AnyDamageGivesAMeshOrAnErrorThatNamesTheFile)
{
  const TemporaryFolder folder;
  for (const auto & file : TetrahedronFiles())
  {
    ForSeeds(30, [&](auto & random) { ReadOrRefused(folder, file.first, Damaged(file.second, random), ReadMesh); });
  }
}

// STL and OBJ files are read to their end, whatever they state. An open surface is refused by those who use it.
TEST(DamagedMesh, OneThatIsCutOffNeverPassesForAnotherClosedSurface)
{
  const TemporaryFolder folder;
  for (const auto & [name, sound] : TetrahedronFiles())
  {
    EXPECT_DOUBLE_EQ(ReadMesh(folder.Write(name, sound)).VolumeMm3(), 1) << name;
    for (std::size_t lostBytes = 3; lostBytes < 60; lostBytes += 4)
    {
      const auto read = ReadOrRefused(folder, name, sound.substr(0, sound.size() - lostBytes), ReadMesh);
      EXPECT_TRUE(!read || read->OpenEdges() > 0 || std::abs(read->VolumeMm3() - 1) < 1e-9)
        << name << " less " << lostBytes << " bytes";
    }
  }
}

TEST(DamagedMesh, ALineThatLacksItsLastPointIsRefused)
{
  const TemporaryFolder folder;
  const std::string start = "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 3 float\n1 1 1\n2 2 2\n";
  EXPECT_EQ(ReadLines(folder.Write("a.vtk", start + "3 3 3\n")).at(0).at(2), Vector3(3, 3, 3));
  EXPECT_THAT(ErrorOf([&] { ReadLines(folder.Write("b.vtk", start)); }), HasSubstr("cut off"));
}
} // namespace sono
