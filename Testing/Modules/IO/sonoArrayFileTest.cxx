#include "sonoMadeFiles.h"
#include "sonoNpyFile.h"
#include "sonoSlicerTransform.h"
#include "sonoSweepFile.h"
#include "sonoZipArchive.h"

#include <hdf5.h>

namespace sono
{
namespace
{
struct Hdf5Member
{
  std::string name;
  hid_t type;
  std::vector<hsize_t> shape;
  std::string bytes;
};

Path WriteHdf5Members(const Path & path, const std::vector<Hdf5Member> & members)
{
  const hid_t file = H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(links, 1);
  for (const auto & [name, type, shape, bytes] : members)
  {
    const hid_t space = H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr);
    const hid_t array = H5Dcreate2(file, name.c_str(), type, space, links, H5P_DEFAULT, H5P_DEFAULT);
    EXPECT_GE(H5Dwrite(array, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()), 0);
    H5Dclose(array);
    H5Sclose(space);
  }
  H5Pclose(links);
  H5Fclose(file);
  return path;
}
} // namespace

TEST(NpyFile, ReadsEveryTypeInEitherByteOrder)
{
  const TemporaryFolder folder;
  const auto read = [&](const std::string & type, const std::string & data, char version = 1)
  { return ReadNpyNumbers(folder.Write("a.npy", made::Npy(type, "2,", data, false, version))).values; };
  EXPECT_THAT(read("|b1", made::Stored<std::uint8_t>({ 1, 0 })), ElementsAre(1, 0));
  EXPECT_THAT(read("|i1", made::Stored<std::int8_t>({ -3, 4 }), 2), ElementsAre(-3, 4));
  EXPECT_THAT(read(">u2", made::Stored<std::uint16_t>({ 65000, 4 }, true), 3), ElementsAre(65000, 4));
  EXPECT_THAT(read(">i8", made::Stored<std::int64_t>({ -5'000'000'000, 4 }, true)), ElementsAre(-5e9, 4));
  EXPECT_THAT(read("<f2", made::Stored<std::uint16_t>({ 0xC100, 1 })), ElementsAre(-2.5, 1.0 / (1 << 24)));
  EXPECT_THAT(read(">f8", made::Stored<double>({ 0.1, -7 }, true)), ElementsAre(0.1, -7));
}

TEST(NpyFile, FortranOrderGivesTheSameArrayInAnyShape)
{
  const TemporaryFolder folder;
  ForSeeds(20,
           [&](std::mt19937 & random)
           {
             const std::vector<std::size_t> shape{ 1 + random() % 4, 1 + random() % 4, 1 + random() % 4 };
             std::vector<double> expected(shape[0] * shape[1] * shape[2]);
             std::iota(expected.begin(), expected.end(), 0);
             std::vector<double> stored(expected.size());
             for (std::size_t place = 0; place < expected.size(); ++place)
             {
               const std::size_t i = place / shape[2] / shape[1];
               stored[i + shape[0] * (place / shape[2] % shape[1] + shape[1] * (place % shape[2]))] = expected[place];
             }
             const auto bytes = made::Npy("<f8", fmt::format("{}", fmt::join(shape, ", ")), made::Stored(stored), true);
             const auto array = ReadNpyNumbers(folder.Write("a.npy", bytes));
             EXPECT_EQ(array.shape, shape);
             EXPECT_EQ(array.values, expected);
           });
}

TEST(NpyFile, NamesWhatItCannotRead)
{
  const TemporaryFolder folder;
  const auto errorOf = [&](const std::string & bytes)
  { return ErrorOf([&] { ReadSweep(folder.Write("a.npy", bytes))->pixels->ReadGrey(0); }); };
  EXPECT_THAT(errorOf(made::Npy("|O", "3,", "")), HasSubstr("Python objects"));
  EXPECT_THAT(errorOf(made::Npy("<U4", "3,", "")), HasSubstr("text"));
  EXPECT_THAT(errorOf(made::Npy("<c8", "3,", "")), HasSubstr("complex"));
  EXPECT_THAT(errorOf(made::Npy("|u1", "99999999999, 9999999999, 5", "")), HasSubstr("cut off"));
  EXPECT_THAT(errorOf(made::Npy("|u1", "9, 4, 4", std::string(144, 'a'))), HasSubstr("as poses have"));
}

TEST(NumpySweep, HasTheSameFramesInEveryLayout)
{
  const TemporaryFolder folder;
  const auto read = [&](const std::string & bytes) { return ReadSweep(folder.Write("a.npy", bytes)); };
  made::ExpectPixels(*read(made::Npy("|u1", "7, 5, 6", made::Pixels("crf"))));
  made::ExpectPixels(*read(made::Npy(">i8", "7, 5, 6", made::Pixels<std::int64_t>("crf", 1, true))));
  made::ExpectPixels(*read(made::Npy(">f8", "7, 5, 6", made::Pixels<double>("frc", 1, true), true)));
  made::ExpectPixels(*read(made::Npy("|u1", "7, 1, 5, 6", made::Pixels("crf"))));
  made::ExpectPixels(*read(made::Npy("|u1", "7, 5, 6, 3", made::Pixels("kcrf", 3))), 3);
  made::ExpectPixels(*read(made::Npy("|u1", "7, 5, 6, 3", made::Pixels("frck", 3), true)), 3);
  made::ExpectPixels(*read(made::Npy("<u2", "7, 3, 5, 6", made::Pixels<std::uint16_t>("crkf", 3))), 3);
}

TEST(NumpySweep, AnArchiveGivesItsFramesAndNamesTheRest)
{
  const TemporaryFolder folder;
  const auto stack = made::Npy("|u1", "7, 5, 6", made::Pixels("crf"));
  const auto poses = made::Npy("|u1", "7, 4, 4", std::string(112, 'a'));
  const auto sweep = ReadSweep(folder.Write("a.npz", made::Zip({ { "scan.npy", stack }, { "poses.npy", poses } })));
  made::ExpectPixels(*sweep);
  EXPECT_THAT(sweep->warnings, ElementsAre(HasSubstr("Not used: poses")));

  const auto two = folder.Write("b.npz", made::Zip({ { "left.npy", stack }, { "right.npy", stack } }));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(two); }), HasSubstr("b.npz:right"));
  made::ExpectPixels(*ReadSweep(folder / "b.npz:right"));
}

TEST(ZipArchive, RefusesDamageAndBombsAndWritesNothingOutside)
{
  const TemporaryFolder folder;
  const auto errorOf = [&](const std::string & bytes)
  { return ErrorOf([&] { ReadSweep(folder.Write("a.npz", bytes)); }); };
  const auto stack = made::Npy("|u1", "7, 5, 6", made::Pixels("crf"));
  auto zip = made::Zip({ { "a.npy", stack } });
  EXPECT_THAT(errorOf(zip.substr(0, 200)), HasSubstr("cut off"));
  ++zip[200];
  EXPECT_THAT(errorOf(zip), HasSubstr("checksum"));
  EXPECT_THAT(errorOf(made::Zip({ { "a.npy", stack } }, 1'000'000)), HasSubstr("cannot hold"));
  EXPECT_THAT(errorOf(made::Zip({ { "b/../../a.npy", stack } })), HasSubstr("holds 0 NumPy arrays"));
}

TEST(ZipArchive, RefusesADamagedFileEachTimeThatItIsAskedFor)
{
  const TemporaryFolder folder;
  auto zip = made::Zip({ { "a.txt", "1 2 3" } });
  ++zip[zip.find("1 2 3")];
  ZipArchive archive(folder.Write("a.zip", zip));
  EXPECT_THAT(ErrorOf([&] { archive.Unpack("a.txt"); }), HasSubstr("checksum"));
  EXPECT_THAT(ErrorOf([&] { archive.Unpack("a.txt"); }), HasSubstr("checksum"));
}

TEST(TusRec, GivesFramesAndTheProbesTrack)
{
  const TemporaryFolder folder;
  std::vector<float> matrices;
  for (int frame = 0; frame < made::frames; ++frame)
  {
    matrices.insert(matrices.end(), { 0, -1, 0, static_cast<float>(frame), 1, 0, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1 });
  }
  const Hdf5Member frames{ "frames", H5T_NATIVE_UINT8, { 7, 5, 6 }, made::Pixels("crf") };
  const auto sweep = ReadSweep(
    WriteHdf5Members(folder / "a.h5", { frames, { "tforms", H5T_NATIVE_FLOAT, { 7, 4, 4 }, made::Stored(matrices) } }));
  made::ExpectPixels(*sweep);
  EXPECT_THAT(sweep->recording->tracks.at({ "Probe", "Tracker" }).samples.at(5).pose,
              IsCloseTo(Shift(5, 2, 3) * Turn(90, Vector3::UnitZ()), 1e-12));

  WriteHdf5Members(folder / "b.h5", { frames, { "tforms", H5T_NATIVE_FLOAT, { 6, 4, 4 }, made::Stored(matrices) } });
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder / "b.h5"); }), HasSubstr("each of the 7 frames"));
  WriteHdf5Members(folder / "c.h5", { { "weights", H5T_NATIVE_UINT8, { 1 }, "a" } });
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder / "c.h5"); }),
              AllOf(HasSubstr("holds weights"), Not(HasSubstr("damaged"))));
}

TEST(SlicerTransform, IsInvertedAndTakenToRas)
{
  // From the parent in LPS: a shift, and then a quarter turn about x. So in RAS the turn back, about -x, comes first.
  const Pose shown = Shift(1, 2, -3) * Turn(90, Vector3::UnitX());
  const std::vector<double> turn{ 1, 0, 0, 0, 0, -1, 0, 1, 0, 0, 0, 0 };
  const TemporaryFolder folder;
  const auto text = folder.Write(
    "a.txt", fmt::format("#Insight Transform File V1.0\nTransform: CompositeTransform_double_3_3\n"
                         "Transform: AffineTransform_double_3_3\nParameters: {}\nFixedParameters: 0 0 0\n"
                         "Transform: TranslationTransform_double_3_3\nParameters: 1 2 3\nFixedParameters:\n",
                         fmt::join(turn, " ")));
  EXPECT_TRUE(IsItkTransformFile(text));
  EXPECT_FALSE(IsItkTransformFile(folder.Write("b.txt", "1 0 0 0")));
  EXPECT_THAT(ReadSlicerTransform(text), IsCloseTo(shown, 1e-12));

  constexpr std::size_t typeBytes = 40;
  const hid_t textType = H5Tcopy(H5T_C_S1);
  H5Tset_size(textType, typeBytes);
  const auto typeOf = [&](int number, std::string name)
  {
    name.resize(typeBytes);
    return Hdf5Member{ fmt::format("TransformGroup/{}/TransformType", number), textType, { 1 }, name };
  };
  const auto numbers = [](const std::string & name, const std::vector<double> & values) {
    return Hdf5Member{ "TransformGroup/" + name, H5T_NATIVE_DOUBLE, { values.size() }, made::Stored(values) };
  };
  WriteHdf5Members(folder / "a.h5",
                   { typeOf(0, "CompositeTransform_double_3_3"), typeOf(1, "AffineTransform_double_3_3"),
                     numbers("1/TransformParameters", turn), numbers("1/TransformFixedParameters", { 0, 0, 0 }),
                     typeOf(2, "TranslationTransform_double_3_3"), numbers("2/TranformParameters", { 1, 2, 3 }) });
  H5Tclose(textType);
  EXPECT_THAT(ReadSlicerTransform(folder / "a.h5"), IsCloseTo(shown, 1e-12));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder / "a.h5"); }), HasSubstr("is a transform"));
}
} // namespace sono
