#include "sonoSceneFiles.h"

#include "sonoError.h"
#include "sonoPlusSequence.h"
#include "sonoRasterSeries.h"
#include "sonoRasterWriter.h"
#include "sonoSlicerFields.h"
#include "sonoSlicerTransform.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
Pose PixelToRasOf(const RasterHeader & header, const Path & path)
{
  if (!header.indexToWorld)
  {
    throw Error("{} does not say where its pixels lie in 3-D.", path.string());
  }
  return RasToLps() * *header.indexToWorld;
}

/** Slicer takes the one transform of the file, whatever its name. */
PoseTrack ReadSlicerTrackFile(const Path & path)
{
  auto header = ReadRasterHeader(InputFile(path));
  const std::size_t items = header.sizes.empty() ? 0 : header.sizes.back();
  std::set<std::string> names;
  for (auto & field : header.fields)
  {
    const auto start = field.key.find('_', framePrefix.size());
    const auto end = field.key.rfind("Transform");
    if (field.key.starts_with(framePrefix) && start < end && end != std::string::npos)
    {
      names.insert(field.key.substr(start + 1, end - start - 1));
      field.key.replace(start + 1, end - start - 1, "NodeToParent");
    }
  }
  const auto tracks = items <= header.fields.size()
                        ? SortPlusFields(path, std::move(header.fields), items).recording.tracks
                        : PoseTracks{};
  if (names.size() != 1 || tracks.size() != 1)
  {
    throw Error("{} must hold one linear transform for each item.", path.string());
  }
  return tracks.begin()->second;
}

/** Their files do not outlive the bundle, so the pixels are copied. */
SceneImages ImagesOfPictures(const std::vector<std::optional<RasterPicture>> & pictures)
{
  const auto stored = FramesOfPictures(pictures);
  const auto held = std::make_shared<MemoryFrames>(stored->Format(), stored->Count());
  SceneImages images{ Sweep::FromPixels(held), {} };
  for (const auto & picture : pictures)
  {
    const std::size_t frame = images.pixelToParent.size();
    stored->Read(frame, held->Pixels(frame));
    images.pixelToParent.push_back(picture ? PixelToRasOf(picture->header, picture->path) : Pose::Identity());
  }
  return images;
}

/** The scene's own index is what Slicer goes by. */
void ApplySceneIndex(const MrmlNode & sequence, Sweep & sweep)
{
  const auto values = IndexValuesOf(sequence);
  if (values.size() == sweep.frames.size() && !sequence.Text("indexName").empty())
  {
    const auto times =
      SlicerTimesS(sequence.Text("indexName"), sequence.Text("indexUnit"), fmt::format("{}", fmt::join(values, " ")));
    SetFrameTimes(sweep, times.value_or(std::vector<double>(values.size(), NAN)));
  }
}
} // namespace

std::vector<double> IndexValuesOf(const MrmlNode & sequence)
{
  std::vector<double> values;
  for (const auto & [id, value] : SplitMrmlPairs(sequence.Text("indexValues")))
  {
    values.push_back(ParseNumber(Trim(value)).value_or(NAN));
  }
  return values;
}

SceneFiles::SceneFiles(const Path & path)
  : m_ScenePath(path)
{
  if (ExtensionOf(path) != ".mrb")
  {
    m_Scene.emplace(path);
    m_Files = { path.string() };
    return;
  }
  auto & archive = m_Archive.emplace(path);
  const auto scenes = archive.Names(".mrml");
  if (scenes.empty())
  {
    throw Error("{} is a zip archive, but no scene of 3D Slicer: it holds no .mrml file.", path.string());
  }
  const auto depthOf = [](const Path & name) { return std::distance(name.begin(), name.end()); };
  m_ScenePath = std::ranges::min(scenes, {}, depthOf);
  try
  {
    m_Scene.emplace(archive.Unpack(m_ScenePath));
  }
  catch (const Error & error)
  {
    throw Error("{}", Reword(error.what()));
  }
}

std::string SceneFiles::Reword(const std::string & message) const
{
  return m_Archive ? m_Archive->Reword(message) : message;
}

Path SceneFiles::FetchFile(const Path & file)
{
  const Path path = m_ScenePath.parent_path() / file;
  return m_Archive ? m_Archive->Unpack(path) : Path(m_Files.emplace_back(path));
}

Path SceneFiles::Fetch(const MrmlNode & node)
{
  const auto file = Scene().FileOf(node);
  if (file.empty())
  {
    throw Error("the data of {} were not saved with the scene.", Excerpt(node.Text("name")));
  }
  auto path = FetchFile(file);
  if (IsRasterExtension(ExtensionOf(path)))
  {
    if (const auto header = ReadRasterHeader(InputFile(path)); !header.dataFile.empty())
    {
      FetchFile(DataPathOf(header, file));
    }
  }
  return path;
}

std::string SceneFiles::ItemClassOf(const MrmlNode & sequence) const
{
  for (const auto & [key, value] : SplitMrmlPairs(sequence.Text("attributes")))
  {
    if (key == "DataNodeClassName")
    {
      return value;
    }
  }
  // An item's ID starts with its class.
  const auto items = SplitMrmlPairs(sequence.Text("indexValues"));
  if (!items.empty() && items[0].first.starts_with("vtkMRML"))
  {
    return items[0].first;
  }
  const auto extension = ExtensionOf(Scene().FileOf(sequence));
  if (extension.starts_with(".mh")) // .mha or .mhd
  {
    return "vtkMRMLLinearTransformNode";
  }
  return extension.starts_with(".n") ? "vtkMRMLScalarVolumeNode" : ""; // .nrrd or .nhdr
}

template <typename Read>
auto SceneFiles::ReadItems(const MrmlNode & sequence, Read read)
{
  std::optional<SceneFiles> nested;
  SceneFiles & files = Scene().FileOf(sequence).empty() ? *this : nested.emplace(Fetch(sequence));
  try
  {
    std::vector<const MrmlNode *> items;
    for (const auto & [id, value] : SplitMrmlPairs(sequence.Text("indexValues")))
    {
      items.push_back(files.Scene().Find(id));
    }
    // The items of a sequence that was not saved may have the IDs of other nodes.
    const bool isOwnIndex = nested || sequence.Text("singletonTag") == "SequenceIndex";
    if (items.empty() || !isOwnIndex || std::ranges::count(items, nullptr) > 0)
    {
      throw Error("the items of {} were not saved with the scene.", Excerpt(sequence.Text("name")));
    }
    return read(files, items);
  }
  catch (const Error & error)
  {
    throw Error("{}", files.Reword(error.what()));
  }
}

Pose SceneFiles::ReadFixed(const MrmlNode & transform)
{
  // The scene has the matrix too, but in six digits.
  if (!Scene().FileOf(transform).empty())
  {
    return ReadSlicerTransform(Fetch(transform));
  }
  const auto matrix = ParseMatrix(transform.Text("matrixTransformToParent"));
  if (!matrix)
  {
    throw Error("the matrix of {} was not saved with the scene.", Excerpt(transform.Text("name")));
  }
  return *matrix;
}

SceneImages SceneFiles::ReadImages(const MrmlNode & sequence)
{
  const auto file = Scene().FileOf(sequence);
  SceneImages images;
  if (ExtensionOf(file) == ".nrrd" || ExtensionOf(file) == ".nhdr")
  {
    const auto path = Fetch(sequence);
    images.sweep = ReadPlusSequence(path);
    images.pixelToParent.assign(images.sweep->frames.size(), PixelToRasOf(ReadRasterHeader(InputFile(path)), path) *
                                                               images.sweep->recording->storedToImage.inverse());
  }
  else if (file.empty() || ExtensionOf(file) == ".mrb")
  {
    images = ReadItems(sequence,
                       [](SceneFiles & files, const auto & items)
                       {
                         std::vector<std::optional<RasterPicture>> pictures;
                         pictures.reserve(items.size());
                         for (const MrmlNode * item : items)
                         {
                           pictures.emplace_back(RasterPicture(files.Fetch(*item)));
                         }
                         return ImagesOfPictures(pictures);
                       });
  }
  else
  {
    throw Error("its images are in {}, and only .seq.nrrd and .seq.mrb are read in a scene. Save the sequence without "
                "video compression.",
                file.string());
  }
  ApplySceneIndex(sequence, *images.sweep);
  return images;
}

PoseTrack SceneFiles::ReadTrack(const MrmlNode & sequence)
{
  const auto file = Scene().FileOf(sequence);
  if (!file.empty() && ExtensionOf(file) != ".mrb")
  {
    return ReadSlicerTrackFile(Fetch(sequence));
  }
  return ReadItems(sequence,
                   [&](SceneFiles & files, const auto & items)
                   {
                     PoseTrack track{ {}, IndexValuesOf(sequence) };
                     for (const MrmlNode * item : items)
                     {
                       track.samples.push_back({ files.ReadFixed(*item), ToolStatus::Ok });
                     }
                     return track;
                   });
}
} // namespace sono
