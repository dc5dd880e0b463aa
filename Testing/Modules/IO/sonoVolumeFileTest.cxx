#include "sonoVolumeFile.h"
#include "sonoPictureFile.h"
#include "sonoStoredVolumeFile.h"
#include "sonoTesting.h"

#include <itkImageFileReader.h>
#include <itkMetaImageIO.h>
#include <itkNrrdImageIO.h>

namespace sono
{
namespace
{
Volume::Pointer ObliqueVolume(const Index3 & size)
{
  std::mt19937 random(1);
  const Field noise = Noise(random, 0, 255);
  return VolumeOf([&](const Vector3 & point) { return std::round(noise(point)); },
                  { size, { 0.2, 0.3, 0.45 }, { -12.3456789, 7, 100 }, Turn(40, { 1, 2, 3 }).linear() });
}
} // namespace

TEST(VolumeFile, EveryFormatKeepsValuesAndPlace)
{
  const TemporaryFolder folder;
  const auto volume = ObliqueVolume({ 7, 5, 3 });
  for (const char * name : { "a.mha", "a.mhd", "a.nrrd", "a.nhdr", "a.nii", "a.nii.gz", "B.MHA" })
  {
    for (const auto type : { PixelType::UInt8, PixelType::Int16, PixelType::Float })
    {
      WriteVolume(*volume, folder / name, { .type = type, .compress = type != PixelType::Int16 });
      const auto read = ReadVolume(folder / name);
      EXPECT_EQ(ValuesOf(*read), ValuesOf(*volume)) << name;
      EXPECT_THAT(Grid::Of(*read).IndexToWorld(), IsCloseTo(Grid::Of(*volume).IndexToWorld(), 1e-5)) << name;
    }
  }
}

TEST(VolumeFile, ItkReadsAStreamThatWasCompressedInPieces)
{
  const TemporaryFolder folder;
  const auto volume = ObliqueVolume({ 128, 128, 70 });
  for (const auto & [name, io] : { std::pair<const char *, itk::ImageIOBase::Pointer>("a.mha", itk::MetaImageIO::New()),
                                   { "a.nrrd", itk::NrrdImageIO::New() } })
  {
    WriteVolume(*volume, folder / name, { .type = PixelType::UInt8 });
    const auto reader = itk::ImageFileReader<Volume>::New();
    reader->SetImageIO(io);
    reader->SetFileName(folder / name);
    reader->Update();
    EXPECT_TRUE(ValuesOf(*reader->GetOutput()) == ValuesOf(*volume)) << name;
  }
}

TEST(VolumeFile, ACutOffFileIsRefused)
{
  const TemporaryFolder folder;
  for (const char * name : { "a.mha", "a.nrrd", "a.nii", "a.nii.gz" })
  {
    WriteVolume(*ObliqueVolume({ 40, 40, 40 }), folder / name);
    std::filesystem::resize_file(folder / name, std::filesystem::file_size(folder / name) - 100);
    EXPECT_THAT(ErrorOf([&] { ReadVolume(folder / name); }), HasSubstr("cut off")) << name;
  }
}

TEST(PictureFile, KeepsItsRowsInOrderAndRefusesOtherContent)
{
  const TemporaryFolder folder;
  Plane picture(3, 2);
  picture.values = { 0, 1, 2, 253, 254, 255 };
  WritePicture(picture, folder / "a.png");
  EXPECT_EQ(ReadPicture(folder / "a.png").values, picture.values);
  EXPECT_THAT(ErrorOf([&] { ReadPicture(folder.Write("b.png", "no picture at all")); }), HasSubstr("b.png is damaged"));
}

TEST(StoredVolumeFile, ReadsBackInEveryFormat)
{
  // More than one of the writer's pieces.
  const Grid grid{ { 90, 80, 75 }, Vector3::Constant(0.5), { 1, 2, 3 } };
  std::vector<float> values(grid.Voxels());
  std::ranges::generate(values, [i = 0]() mutable { return static_cast<float>(i++ % 1009 - 500); });
  StoredVolume stored(grid, PixelType::Int16);
  stored.Store(0, values);
  const TemporaryFolder folder;
  for (const char * name : { "v.mha", "v.nrrd", "v.nii.gz" })
  {
    WriteStoredVolume(stored, folder / name);
    const auto read = ReadVolume(folder / name);
    EXPECT_TRUE(ValuesOf(*read) == values) << name;
    EXPECT_THAT(Grid::Of(*read).originMm, IsCloseTo(grid.originMm, 1e-6));
  }
}
} // namespace sono
