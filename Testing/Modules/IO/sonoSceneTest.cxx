#include "sonoMadeFiles.h"
#include "sonoPosingFilter.h"
#include "sonoSweepFile.h"

namespace sono
{
namespace
{
constexpr const char * sceneTimes = "0 0.1 0.2 0.3 0.4 0.5 0.6";

/** The pixels are half a millimetre wide. */
std::string SlicerSequence(bool listFirst, std::string_view more = "", std::string_view values = sceneTimes)
{
  const char * axes = listFirst ? "sizes: 7 6 5 1\nkinds: list domain domain domain\n"
                                  "space directions: none (-0.5,0,0) (0,-0.5,0) (0,0,1)"
                                : "sizes: 6 5 1 7\nkinds: domain domain domain list\n"
                                  "space directions: (-0.5,0,0) (0,-0.5,0) (0,0,1) none";
  return fmt::format("NRRD0005\ntype: uchar\ndimension: 4\nspace: left-posterior-superior\n{}\nencoding: raw\n"
                     "space origin: (0,0,0)\n{}axis {} index values:={}\n\n{}",
                     axes, more, listFirst ? 0 : 3, values, made::Pixels(listFirst ? "fcr" : "crf"));
}

const Pose scenePixels(Eigen::Scaling(Vector3(0.5, 0.5, 1)));
const Pose sceneMount = Shift(3, 4, 5) * Turn(30, Vector3::UnitX());

Pose SceneProbe(double timeS)
{
  return Shift(10 * timeS, 20, -30) * Turn(40, { 1, 2, 3 });
}

/** At 20 Hz, between the frames' times. */
std::string SlicerTrack(std::string_view name, const std::function<Pose(double)> & poseAt)
{
  std::string text = "ObjectType = Image\nNDims = 3\nDimSize = 0 0 14\nElementType = MET_UCHAR\n";
  for (int item = 0; item < 14; ++item)
  {
    const double timeS = 0.05 * item - 0.02;
    text += fmt::format("Seq_Frame{0:04}_{1}Transform ={2}\nSeq_Frame{0:04}_{1}TransformStatus = OK\n"
                        "Seq_Frame{0:04}_Timestamp = {3}\n",
                        item, name, FormatMatrix(poseAt(timeS)), timeS);
  }
  return text + "ElementDataFile = LOCAL";
}

std::string SequenceNode(std::string_view id, std::string_view items, std::string_view file, std::string_view more = "")
{
  return fmt::format(R"(<Sequence id="{0}" name="{0}" indexName="time" indexUnit="s" references="storage:{0}File;" {3}
    attributes="DataNodeClassName:vtkMRML{1}Node"/><SequenceStorage id="{0}File" fileName="Data/{2}"/>)",
                     id, items, file, more);
}

/** The images lie under the mount, and that under the probe. The reference is played too. */
std::map<std::string, std::string> TrackedScene(std::string_view mountName, std::string_view probeName)
{
  const auto scene = fmt::format(
    R"(<MRML>{}{}{}<Volume id="image" name="Image_Image" references="transform:mount;"/>
    <LinearTransform id="mount" name="{}" references="transform:probe;" matrixTransformToParent="{}"/>
    <LinearTransform id="probe" name="{}"/><LinearTransform id="marker" name="ReferenceToTracker"/>
    <SequenceBrowser id="browser" references="dataNodeRef0:image;dataNodeRef1:probe;dataNodeRef2:marker;
      sequenceNodeRef0:Images;sequenceNodeRef1:Probes;sequenceNodeRef2:Markers;"/></MRML>)",
    SequenceNode("Images", "ScalarVolume", "my%20images.seq.nrrd"),
    SequenceNode("Probes", "LinearTransform", "p.seq.mha"), SequenceNode("Markers", "LinearTransform", "m.seq.mha"),
    mountName, FormatMatrix(sceneMount), probeName);
  return { { "s/s.mrml", scene },
           { "s/Data/my images.seq.nrrd", SlicerSequence(true) },
           { "s/Data/p.seq.mha", SlicerTrack("Sequence_1", SceneProbe) },
           { "s/Data/m.seq.mha", SlicerTrack("Sequence_2", [](double) { return Shift(0, 0, 100); }) } };
}

void ExpectPlacedFrames(const Path & path, const std::function<Pose(double)> & poseAt)
{
  const auto sweep = Apply<PosingFilter>(ReadSweep(path), {});
  made::ExpectPixels(*sweep);
  for (std::size_t index = 0; index < sweep->frames.size(); ++index)
  {
    const double timeS = 0.1 * static_cast<double>(index);
    const Frame & frame = sweep->frames[index];
    EXPECT_NEAR(frame.timeS.value_or(-1), timeS, 1e-9);
    EXPECT_THAT(frame.imageToWorld.value_or(Pose::Identity()) * Vector3(4, 3, 0),
                IsCloseTo(Vector3(poseAt(timeS) * Vector3(4, 3, 0)), 1e-6));
  }
}

void WriteCustusFrames(const TemporaryFolder & folder)
{
  std::string times;
  for (int frame = 0; frame < made::frames; ++frame)
  {
    const Pose pose = SceneProbe(0.1 * frame);
    const Matrix3 axes = pose.linear();
    folder.Write(fmt::format("Acq_1_{}.raw", frame), made::Pixels("crf").substr(30 * frame, 30));
    folder.Write(fmt::format("Acq_1_{}.mhd", frame),
                 fmt::format("NDims = 2\nDimSize = 6 5\nElementSpacing = 0.5 0.5\nElementType = MET_UCHAR\n"
                             "TransformMatrix = {}\nOffset = {} 20 -30\nElementDataFile = Acq_1_{}.raw\n",
                             fmt::join(std::span(axes.data(), 9), " "), frame, frame));
    times += fmt::format("{}\r\n", 100 * frame);
  }
  folder.Write("Acq_1.fts", times);
}
} // namespace

TEST(SlicerSequence, HasTheSameFramesWithItsListFirstOrLast)
{
  const TemporaryFolder folder;
  for (const bool listFirst : { true, false })
  {
    const auto sweep = ReadSweep(folder.Write("a.seq.nrrd", SlicerSequence(listFirst)));
    made::ExpectPixels(*sweep);
    EXPECT_EQ(sweep->frames[3].timeS, 0.3);
    EXPECT_EQ(sweep->recording->pixelSizeMm, Vector2(0.5, 0.5));
  }
}

TEST(SlicerSequence, ItsIndexIsATimeOnlyIfItSaysSo)
{
  const TemporaryFolder folder;
  const auto timeOf = [&](std::string_view more, std::string_view values = "0 1 2 3 4 5 6")
  { return ReadSweep(folder.Write("a.seq.nrrd", SlicerSequence(false, more, values)))->frames[2].timeS; };
  EXPECT_EQ(timeOf(""), std::nullopt);
  EXPECT_EQ(timeOf("labels: \"\" \"\" \"\" \"frame\"\n", "0 2 4 6 8 10 12"), std::nullopt);
  EXPECT_EQ(timeOf("labels: \"\" \"\" \"\" \"time\"\n"), 2);
  EXPECT_EQ(timeOf("labels: \"\" \"\" \"\" \"time\"\nunits: \"\" \"\" \"\" \"ms\"\n"), 0.002);
  EXPECT_THAT(ErrorOf([&] { timeOf("", "0 1"); }), HasSubstr("each of the 7 frames"));
}

TEST(SlicerSequence, ATransformIsNamedWithoutTheRestOfItsNodesName)
{
  const TemporaryFolder folder;
  const auto sweep = ReadSweep(folder.Write("a.seq.mha", SlicerTrack("Scan-ProbeToTracker-Seq", SceneProbe)));
  EXPECT_THAT(sweep->recording->tracks.at({ "Probe", "Tracker" }).samples[2].pose, IsCloseTo(SceneProbe(0.08), 1e-9));
  EXPECT_THAT(ReadSweep(folder.Write("b.seq.mha", SlicerTrack("Sequence_1", SceneProbe)))->warnings,
              ElementsAre(HasSubstr("Sequence_1Transform is not used")));
}

TEST(SlicerScene, NamedTransformsLeadToTheReference)
{
  const TemporaryFolder folder;
  ExpectPlacedFrames(folder.Write("a.mrb", made::Zip(TrackedScene("ImageToProbe", "Scan-ProbeToTracker [time=0.2s]"))),
                     [](double timeS) { return Shift(0, 0, -100) * SceneProbe(timeS) * sceneMount * scenePixels; });
}

TEST(SlicerScene, ParentsCountWhateverTheirNames)
{
  const TemporaryFolder folder;
  for (const char * mountName : { "LinearTransform_3", "ProbeToImage" })
  {
    ExpectPlacedFrames(folder.Write("a.mrb", made::Zip(TrackedScene(mountName, "ProbeToTracker"))),
                       [](double timeS) { return SceneProbe(timeS) * sceneMount * scenePixels; });
  }
}

TEST(SlicerScene, ImagesMayCarryTheirOwnPoses)
{
  std::map<std::string, std::string> items;
  std::string nodes;
  std::string index;
  for (int frame = 0; frame < made::frames; ++frame)
  {
    nodes +=
      fmt::format(R"(<Volume id="v{0}" references="storage:f{0};"/><Storage id="f{0}" fileName="{0}.nrrd"/>)", frame);
    index += fmt::format("v{}:0.{};", frame, frame);
    items[fmt::format("i/{}.nrrd", frame)] =
      fmt::format("NRRD0004\ntype: uchar\ndimension: 3\nsizes: 6 5 1\nspace: left-posterior-superior\nencoding: raw\n"
                  "space directions: (-0.5,0,0) (0,-0.5,0) (0,0,1)\nspace origin: (-1,-2,{})\n\n{}",
                  frame, made::Pixels("crf").substr(30 * frame, 30));
  }
  items["i/i.mrml"] = "<MRML>" + nodes + "</MRML>";
  const auto sequence = SequenceNode("Image_Reference", "ScalarVolume", "i.seq.mrb", "indexValues=\"" + index + "\"");
  const TemporaryFolder folder;
  folder.Write("a.mrb",
               made::Zip({ { "s.mrml", "<MRML>" + sequence + "</MRML>" }, { "Data/i.seq.mrb", made::Zip(items) } }));
  ExpectPlacedFrames(folder / "a.mrb", [](double timeS) { return Shift(1, 2, 10 * timeS) * scenePixels; });
}

TEST(SlicerScene, NamesWhatIsMissingOrDamaged)
{
  const TemporaryFolder folder;
  auto files = TrackedScene("ImageToProbe", "ProbeToTracker");
  const auto error = [&] { return ErrorOf([&] { ReadSweep(folder.Write("a.mrb", made::Zip(files))); }); };
  files["s/Data/p.seq.mha"].resize(40);
  EXPECT_THAT(error(), HasSubstr("a.mrb:s/Data/p.seq.mha"));
  files.erase("s/Data/p.seq.mha");
  EXPECT_THAT(error(), HasSubstr("lacks the file s/Data/p.seq.mha"));
  auto & scene = files["s/s.mrml"];
  scene.replace(scene.find("transform:probe"), 15, "transform:mount");
  EXPECT_THAT(error(), HasSubstr("form a loop"));
  scene = "<MRML/>";
  EXPECT_THAT(error(), HasSubstr("without a sequence of images"));
}

TEST(CustusFolder, FramesLieWhereTheirHeadersSay)
{
  const TemporaryFolder folder;
  WriteCustusFrames(folder);
  for (const char * name : { "", "Acq_1.fts" })
  {
    ExpectPlacedFrames(folder / name, [](double timeS) { return SceneProbe(timeS) * scenePixels; });
  }
}

TEST(CustusFolder, TheListOfPosesCountsAndADisagreementIsTold)
{
  const TemporaryFolder folder;
  WriteCustusFrames(folder);
  std::string poses;
  for (int frame = 0; frame < made::frames; ++frame)
  {
    poses += fmt::format("0 -1 0 1\n1 0 0 2\n0 0 1 {}\n", frame);
  }
  folder.Write("Acq_1.fp", poses);
  ExpectPlacedFrames(folder / "",
                     [](double timeS) { return Shift(1, 2, 10 * timeS) * Turn(90, Vector3::UnitZ()) * scenePixels; });
  EXPECT_THAT(ReadSweep(folder / "")->warnings, ElementsAre(HasSubstr("frames 0 to 6 holds another")));
  folder.Write("Acq_1.fp", poses.substr(0, poses.size() / 7));
  EXPECT_THAT(ErrorOf([&] { ReadSweep(folder / ""); }), HasSubstr("1 poses for the 7 times"));
}

TEST(CustusFolder, AMissingFrameKeepsItsNumberAndTheMaskApplies)
{
  const TemporaryFolder folder;
  WriteCustusFrames(folder);
  std::filesystem::remove(folder / "Acq_1_2.mhd");
  folder.Write("Acq_1.mask.mhd", "NDims = 2\nDimSize = 6 5\nElementType = MET_UCHAR\nElementDataFile = LOCAL\n" +
                                   std::string(12, '\0') + std::string(18, '\1'));
  const auto sweep = ReadSweep(folder / "");
  EXPECT_THAT(sweep->FramesLeftOut().at("its file is missing"), ElementsAre(2));
  EXPECT_EQ(sweep->frames[3].timeS, 0.3);
  EXPECT_EQ(sweep->pixels->ReadGrey(3).values[0], made::Pixel(3, 0, 0));
  EXPECT_EQ(sweep->mask.bounds, (Rectangle{ 0, 2, 6, 3 }));
}
} // namespace sono
