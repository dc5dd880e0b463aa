#include "sonoCommandLineTesting.h"
#include "sonoMeshFile.h"

#include <dcmtk/dcmdata/dcdeftag.h>
#include <dcmtk/dcmdata/dcfilefo.h>
#include <itkGDCMImageIO.h>
#include <itkGDCMSeriesFileNames.h>
#include <itkImageSeriesReader.h>
#include <itkMetaDataObject.h>
#include <itkNrrdImageIO.h>

namespace sono
{
namespace
{
class Export : public CommandLine
{
protected:
  /** On an oblique grid with three spacings. The value of a voxel is `first` + `step` x its number. */
  Volume::Pointer WriteRamp(const std::string & name, float first, float step, const Vector3 & signs = Vector3::Ones())
  {
    const auto volume = MakeVolume({ { 7, 5, 4 },
                                     { 0.2, 0.3, 0.7 },
                                     { -123.456, 0.001, 987.6 },
                                     RotationBy({ 0.4, -1.1, 2 }) * signs.asDiagonal() });
    ForEachVoxel(Grid::Of(*volume), [&](const Index3 &, std::size_t offset)
                 { volume->GetBufferPointer()[offset] = first + step * static_cast<float>(offset); });
    WriteVolume(*volume, folder / name);
    return volume;
  }

  /** What another program prints. */
  std::string Shell(const std::string & line) const
  {
    EXPECT_EQ(
      std::system(fmt::format("cd '{}' && timeout 300 {} >shell.txt 2>&1", (folder / "").string(), line).c_str()), 0)
      << folder.Read("shell.txt");
    return folder.Read("shell.txt");
  }

  /** Each voxel that ITK reads must be at the place of one of the volume's, and have its value. */
  void ExpectItkReads(const std::string & series, const Volume & volume, double tolerance) const
  {
    const auto names = itk::GDCMSeriesFileNames::New();
    names->SetDirectory((folder / series).string());
    const auto reader = itk::ImageSeriesReader<Volume>::New();
    reader->SetImageIO(itk::GDCMImageIO::New());
    reader->SetFileNames(names->GetInputFileNames());
    reader->Update();
    const Grid read = Grid::Of(*reader->GetOutput());
    const Grid written = Grid::Of(volume);
    ASSERT_EQ(read.Voxels(), written.Voxels());
    ForEachVoxel(read,
                 [&](const Index3 & index, std::size_t offset)
                 {
                   const Vector3 place =
                     written.IndexToWorld().inverse() * read.IndexToWorld() * index.cast<double>().matrix();
                   const Vector3 whole = place.array().round();
                   ASSERT_THAT(place, IsCloseTo(whole, 1e-4));
                   EXPECT_NEAR(reader->GetOutput()->GetBufferPointer()[offset],
                               VoxelsOf(volume)[written.Offset(whole.cast<int>())], tolerance);
                 });
  }

  std::string Attribute(const std::string & file, const std::string & tag) const
  {
    const auto reader = itk::GDCMImageIO::New();
    reader->SetFileName((folder / file).string());
    reader->ReadImageInformation();
    std::string value;
    EXPECT_TRUE(reader->GetValueFromTag(tag, value)) << tag;
    return std::string(Trim(value));
  }

  /** A straight ICA along z, with a wall of 3 mm radius, and a lumen of 2 mm in its middle third. */
  void MeasureTube()
  {
    std::string contours = "frame,vessel,boundary,column,row,shape\n";
    for (int frame = 0; frame < 30; ++frame)
    {
      for (const auto & [boundary, radius] : { std::pair("wall", 15), { "lumen", frame / 10 == 1 ? 10 : 15 } })
      {
        for (const auto & [x, y] : { std::pair(1, 0), { 0, 1 }, { -1, 0 }, { 0, -1 } })
        {
          contours += fmt::format("{},ICA,{},{},{},ellipse\n", frame, boundary, 25 + radius * x, 25 + radius * y);
        }
      }
    }
    folder.Write("contours.csv", contours);
    WriteSweep(*Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 50, 50 }, 30)), folder / "frames.mha");
    Result("vessel frames.mha --pixel-size 0.2 --frame-distance 1 --contours contours.csv -o tube");
  }
};

constexpr const char * patientNameTag = "0010|0010";
constexpr const char * studyUidTag = "0020|000d";
constexpr const char * frameOfReferenceTag = "0020|0052";
} // namespace

TEST_F(Export, ItkReadsASeriesBackToTheSameVoxelsAndPlaces)
{
  const std::vector<std::tuple<const char *, float, float, double>> ramps{
    { "bytes", 0, 1, 1 }, { "words", 2, 470, 1 }, { "signed", -900, 17, 1 }, { "mirrored", 0, 1, -1 }
  };
  for (const auto & [name, first, step, handedness] : ramps)
  {
    const auto volume = WriteRamp("volume.nrrd", first, step, { 1, 1, handedness });
    EXPECT_THAT(Result(fmt::format("export volume.nrrd --dicom {}", name))["warnings"], IsEmpty());
    ExpectItkReads(name, *volume, 0);
    EXPECT_THAT(Shell(fmt::format("dciodvfy {}/IM00002.dcm", name)),
                AllOf(HasSubstr("MRImage"), Not(HasSubstr("Error"))));
    std::filesystem::remove(folder / "volume.nrrd");
  }
}

TEST_F(Export, FractionsAreScaledToSixteenBitsWithAWarning)
{
  const auto volume = WriteRamp("volume.nrrd", -1.25F, 0.37F);
  EXPECT_THAT(Result("export volume.nrrd --dicom series")["warnings"].dump(), HasSubstr("scaled"));
  const double halfStep = 0.37 * 139 / 65535 / 2;
  ExpectItkReads("series", *volume, 1.02 * halfStep);
  EXPECT_THAT(Shell("dciodvfy series/IM00001.dcm"), Not(HasSubstr("Error")));
}

TEST_F(Export, ASeriesNamesAPatientOnlyIfItJoinsTheirStudy)
{
  WriteRamp("Jane Doe.nrrd", 0, 1);
  WriteRamp("other.nrrd", 0, 2);
  Result("export 'Jane Doe.nrrd' --dicom alone");
  EXPECT_EQ(Attribute("alone/IM00001.dcm", patientNameTag), "");
  EXPECT_THAT(folder.Read("alone/IM00001.dcm"), Not(HasSubstr("Doe")));

  Result("export other.nrrd --dicom source");
  EXPECT_NE(Attribute("source/IM00001.dcm", studyUidTag), Attribute("alone/IM00001.dcm", studyUidTag));
  DcmFileFormat source;
  ASSERT_TRUE(source.loadFile((folder / "source/IM00001.dcm").c_str()).good());
  source.loadAllDataIntoMemory();
  source.getDataset()->putAndInsertString(DCM_SpecificCharacterSet, "ISO_IR 100");
  source.getDataset()->putAndInsertString(DCM_PatientName, "M\xFCller^Test");
  source.getDataset()->putAndInsertString(DCM_PatientID, "P17");
  ASSERT_TRUE(source.saveFile((folder / "source/IM00001.dcm").c_str()).good());
  Result("export 'Jane Doe.nrrd' --dicom joined --join source/IM00001.dcm");
  EXPECT_EQ(Attribute("joined/IM00004.dcm", patientNameTag), "M\xFCller^Test");
  EXPECT_EQ(Attribute("joined/IM00004.dcm", studyUidTag), Attribute("source/IM00001.dcm", studyUidTag));
  EXPECT_NE(Attribute("joined/IM00004.dcm", frameOfReferenceTag), Attribute("source/IM00001.dcm", frameOfReferenceTag));
  EXPECT_THAT(Shell("dcentvfy source/IM00001.dcm joined/*"), Not(HasSubstr("Error")));

  Result("export other.nrrd --dicom greek --join source/IM00001.dcm --description 'καρωτίδα'");
  EXPECT_THAT(folder.Read("greek/IM00001.dcm"),
              AllOf(HasSubstr("ISO_IR 192"), HasSubstr("Müller"), HasSubstr("καρωτίδα")));
}

TEST_F(Export, WhatIsNoSingleVolumeIsRefused)
{
  const Volume::ConstPointer volume = WriteRamp("volume.nrrd", 0, 1);
  WritePhases(std::array{ volume, Volume::ConstPointer(WriteRamp("late.nrrd", 9, 1)) }, folder / "cycle.nrrd");
  WriteSweep(*Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 5, 5 }, 3)), folder / "frames.mha");
  EXPECT_THAT(Refusal(1, "export frames.mha --dicom series"), HasSubstr("frames and not a volume"));
  EXPECT_THAT(Refusal(1, "export cycle.nrrd --dicom series"), HasSubstr("--phase"));
  EXPECT_THAT(Refusal(1, "export volume.nrrd --dicom series --join late.nrrd"), HasSubstr("late.nrrd"));
  EXPECT_THAT(Refusal(1, R"(export volume.nrrd --dicom series --description 'a\b')"), HasSubstr("backslash"));
  EXPECT_THAT(Refusal(1, "export volume.nrrd --flow-mesh lumen.stl"), HasSubstr("not a folder that vessel wrote"));
  EXPECT_THAT(Refusal(2, "export volume.nrrd"), HasSubstr("--flow-mesh"));
  Result("export cycle.nrrd --phase 1 --dicom series");
  ExpectItkReads("series", *ReadVolume(folder / "late.nrrd"), 0);
}

TEST_F(Export, GmshFillsTheFlowMeshAndKeepsItsNames)
{
  MeasureTube();
  const double volumeMm3 = Result("export tube --flow-mesh 'a lumen.msh' --edge 0.8 --extension 1")["volume_mm3"];
  Shell("gmsh -3 'a lumen-volume.geo' -format msh22 -o filled.msh");
  const std::string filled = folder.Read("filled.msh");
  EXPECT_THAT(filled, AllOf(HasSubstr(R"(2 2 "inlet")"), HasSubstr(R"(2 3 "outlet")"), HasSubstr(R"(3 4 "lumen")")));

  // In the two sections, a node is a number and a point. A tetrahedron is a number, 4, two tags and its nodes.
  constexpr std::size_t nodeNumbers = 4;
  constexpr std::size_t tetrahedronNumbers = 9;
  std::map<double, Vector3> nodes;
  double filledMm3 = 0;
  for (const auto line : SplitWords(filled, "\n"))
  {
    const auto row = ParseNumbers(line).value_or(std::vector<double>());
    if (row.size() == nodeNumbers)
    {
      nodes[row[0]] = Vector3(&row[1]);
    }
    if (row.size() == tetrahedronNumbers)
    {
      const Vector3 & apex = nodes.at(row[5]);
      filledMm3 += std::abs((nodes.at(row[6]) - apex).cross(nodes.at(row[7]) - apex).dot(nodes.at(row[8]) - apex)) / 6;
    }
  }
  EXPECT_NEAR(filledMm3 / volumeMm3, 1, 1e-6);
  EXPECT_NEAR(filledMm3 / (std::numbers::pi * (3 * 3 * (19 + 2 * 6) + 2 * 2 * 10)), 1, 0.02);
}

TEST_F(Export, EveryFormatHoldsTheSameNamedSurfaceWhateverTheThreads)
{
  MeasureTube();
  Result("export tube --flow-mesh one.stl --edge 0.8 --threads 1");
  Result("export tube --flow-mesh three.stl --edge 0.8 --threads 3");
  Result("export tube --flow-mesh lumen.vtp --edge 0.8");
  EXPECT_TRUE(folder.Read("one.stl") == folder.Read("three.stl"));
  EXPECT_THAT(folder.Read("one-named.stl"), AllOf(HasSubstr("\nsolid inlet\n"), HasSubstr("\nsolid outlet\n")));
  const auto [mesh, values] = ReadMeshWithValues(folder / "lumen.vtp");
  for (const char * name : { "one.stl", "one-named.stl" })
  {
    EXPECT_EQ(ReadMesh(folder / name).OpenEdges(), 0U);
    EXPECT_NEAR(ReadMesh(folder / name).VolumeMm3(), mesh.VolumeMm3(), 1e-6);
  }
  const auto & numbers = values.ofCells.at("CellEntityIds");
  const auto inlet = std::ranges::find(numbers, 2) - numbers.begin();
  EXPECT_NEAR(mesh.points[mesh.triangles.at(inlet)[0]].z(), -5 * 6, 0.5);
  EXPECT_THAT(Refusal(1, "export tube --flow-mesh tube/lumen.stl --force"), HasSubstr("is an input"));
}

TEST_F(Export, AVesselsFolderHasSlicersSegmentationAndMarkups)
{
  MeasureTube();
  const auto header = itk::NrrdImageIO::New();
  header->SetFileName((folder / "tube/labels.seg.nrrd").string());
  header->ReadImageInformation();
  const auto field = [&](const char * key)
  {
    std::string value;
    itk::ExposeMetaData(header->GetMetaDataDictionary(), key, value);
    return value;
  };
  EXPECT_THAT((std::array{ field("Segment0_Name"), field("Segment0_LabelValue"), field("Segment1_Name"),
                           field("Segment1_LabelValue") }),
              ElementsAre("Lumen", "1", "Plaque", "2"));
  const auto labels = ReadVolume(folder / "tube/labels.seg.nrrd");
  EXPECT_EQ(ValuesOf(*labels), ValuesOf(*ReadVolume(folder / "tube/labels.nrrd")));
  // Slicer drops what lies outside a segment's extent.
  const auto extent = ParseNumbers(field("Segment1_Extent")).value();
  const Pose toWorld = Grid::Of(*labels).IndexToWorld();
  EXPECT_THAT(Vector3(toWorld * Vector3(extent[0], extent[2], extent[4])), IsCloseTo(Vector3(2, 2, 9), 0.8));
  EXPECT_THAT(Vector3(toWorld * Vector3(extent[1], extent[3], extent[5])), IsCloseTo(Vector3(8, 8, 20), 0.8));

  const auto curve = nlohmann::json::parse(folder.Read("tube/centreline.mrk.json")).at("markups").at(0);
  EXPECT_THAT((std::array{ curve.at("type"), curve.at("name"), curve.at("coordinateSystem") }),
              ElementsAre("Curve", "ICA", "LPS"));
  const auto & points = curve.at("controlPoints");
  EXPECT_THAT(points.front().at("position").get<std::vector<double>>(), Pointwise(DoubleNear(0.3), { 5.0, 5.0, 0.0 }));
  EXPECT_THAT(points.back().at("position").get<std::vector<double>>(), Pointwise(DoubleNear(0.3), { 5.0, 5.0, 29.0 }));
}
} // namespace sono
