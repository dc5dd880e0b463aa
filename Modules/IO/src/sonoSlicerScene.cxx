#include "sonoSlicerScene.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoSceneChain.h"
#include "sonoSceneFiles.h"
#include "sonoSlicerFields.h"
#include "sonoSweepBundle.h"
#include "sonoTracking.h"

namespace sono
{
namespace
{
/** The sequences that a browser plays together. Each shows its current item in a node of the scene, its proxy. */
using PlayedSequences = std::vector<std::pair<const MrmlNode *, const MrmlNode *>>;

/** A sequence that no browser plays goes with all others of that kind. */
PlayedSequences PlayedWith(const MrmlScene & scene, const MrmlNode & sequence)
{
  PlayedSequences unplayed;
  std::set<const MrmlNode *> inBrowsers;
  for (const auto & node : scene.Nodes())
  {
    PlayedSequences played;
    for (const auto & [role, id] : node.references)
    {
      for (const std::string_view prefix : { "sequenceNodeRef", "rootNodeRef" }) // the new name and the old
      {
        if (node.tag == "SequenceBrowser" && role.starts_with(prefix) && scene.Find(id))
        {
          played.emplace_back(scene.Find(id), scene.Referred(node, "dataNodeRef" + role.substr(prefix.size())));
          inBrowsers.insert(scene.Find(id));
        }
      }
    }
    if (inBrowsers.contains(&sequence))
    {
      return played;
    }
    if (node.tag == "Sequence")
    {
      unplayed.emplace_back(&node, nullptr);
    }
  }
  std::erase_if(unplayed, [&](const auto & entry) { return inBrowsers.contains(entry.first); });
  return unplayed;
}

/** Reads the transforms of a scene at the frames of one of its image sequences. */
class SceneLinkReader
{
public:
  SceneLinkReader(SceneFiles & files, const MrmlNode & images, Sweep & sweep)
    : m_Files(files)
    , m_Sweep(sweep)
    , m_Played(PlayedWith(files.Scene(), images))
    , m_Index(IndexValuesOf(images))
  {
    const auto * proxy = std::ranges::find(m_Played, &images, &PlayedSequences::value_type::first)->second;
    m_Parents = proxy ? files.Scene().ParentsOf(*proxy) : m_Parents;
    m_ImageName = (proxy ? *proxy : images).Text("name");
    m_Index = m_Index.size() == sweep.frames.size() ? m_Index : FrameTimesOf(sweep);
  }

  /** PLUS sends an image that carries its pose as "Image_Reference". */
  SceneLink OfPixels(std::span<const Pose> pixelToParent) const
  {
    const bool inTracker = m_ImageName.find("_Tracker") != m_ImageName.npos;
    SceneLink link{ TransformName{ "Image", inTracker ? "Tracker" : "Reference" }, {} };
    constexpr double exactly = 1e-9; // relative; a tracked image that rests jitters far more
    const auto isFirst = [&](const Pose & pose) { return pose.isApprox(pixelToParent[0], exactly); };
    const bool isFixed = std::ranges::all_of(pixelToParent, isFirst);
    for (const auto & pose : isFixed ? pixelToParent.first(1) : pixelToParent)
    {
      link.samples.push_back({ pose, ToolStatus::Ok });
    }
    return link;
  }

  std::vector<SceneLink> Parents()
  {
    std::vector<SceneLink> links;
    for (const auto * parent : m_Parents)
    {
      const auto played = std::ranges::find(m_Played, parent, &PlayedSequences::value_type::second);
      links.push_back(played == m_Played.end() ? Fixed(*parent) : Moving(*played->first, parent));
    }
    return links;
  }

  /** Those that the image does not lie under, as far as they have names such as ReferenceToTracker. */
  std::vector<SceneLink> Others()
  {
    std::vector<SceneLink> links;
    std::set<const MrmlNode *> taken(m_Parents.begin(), m_Parents.end());
    const auto add = [&](const MrmlNode & node, const std::function<SceneLink()> & read)
    {
      constexpr std::size_t toCome = 2; // this one, and that of the pixels
      if (links.size() + m_Parents.size() + toCome > limits::transforms)
      {
        throw Error("it has more than {} transforms.", limits::transforms);
      }
      try
      {
        links.push_back(read());
      }
      catch (const Error & error)
      {
        m_Sweep.warnings.push_back(fmt::format("The transform {} is not used: {}", node.Text("name"), error.what()));
      }
    };
    for (const auto & played : m_Played)
    {
      const MrmlNode & sequence = *played.first;
      const MrmlNode * proxy = played.second;
      if (m_Files.ItemClassOf(sequence).find("Transform") == std::string::npos || taken.contains(proxy))
      {
        continue;
      }
      if (proxy)
      {
        taken.insert(proxy);
      }
      if (NameOf(sequence, proxy))
      {
        add(sequence, [&] { return Moving(sequence, proxy); });
      }
    }
    for (const auto & node : m_Files.Scene().Nodes())
    {
      if ((node.tag == "LinearTransform" || node.tag == "Transform") && !taken.contains(&node) &&
          TransformInNodeName(node.Text("name")) && !IsProxy(node))
      {
        add(node, [&] { return Fixed(node); });
      }
    }
    return links;
  }

private:
  static std::optional<TransformName> NameOf(const MrmlNode & sequence, const MrmlNode * proxy)
  {
    const auto name = proxy ? TransformInNodeName(proxy->Text("name")) : std::nullopt;
    return name ? name : TransformInNodeName(sequence.Text("name"));
  }

  /** Such a node only holds the item that was shown last. */
  bool IsProxy(const MrmlNode & transform) const
  {
    const auto id = transform.Text("id");
    const auto isRole = [&](const auto & entry)
    { return entry.second == id && entry.first.starts_with("dataNodeRef"); };
    return std::ranges::any_of(m_Files.Scene().Nodes(),
                               [&](const MrmlNode & node) { return std::ranges::any_of(node.references, isRole); });
  }

  SceneLink Fixed(const MrmlNode & transform)
  {
    if (IsProxy(transform))
    {
      m_Sweep.warnings.push_back(
        fmt::format("The images lie under {}, which another browser plays. It counts as fixed, as it was shown last.",
                    transform.Text("name")));
    }
    return { TransformInNodeName(transform.Text("name")), { { m_Files.ReadFixed(transform), ToolStatus::Ok } } };
  }

  SceneLink Moving(const MrmlNode & sequence, const MrmlNode * proxy)
  {
    const auto track = m_Files.ReadTrack(sequence);
    // The largest gap in the index's unit. Between frame numbers, nothing is interpolated.
    const auto unitS = SecondsInSlicerUnit(sequence.Text("indexName"), sequence.Text("indexUnit"));
    const PoseInterpolator interpolator(track, unitS ? PosingOptions{}.maxGapS / *unitS : 0);
    SceneLink link{ NameOf(sequence, proxy), {} };
    for (const double value : m_Index)
    {
      link.samples.push_back(std::isnan(value) ? ToolSample{} : interpolator.At(value));
    }
    return link;
  }

  SceneFiles & m_Files;
  Sweep & m_Sweep;
  PlayedSequences m_Played;
  std::vector<double> m_Index;
  std::vector<const MrmlNode *> m_Parents;
  std::string m_ImageName;
};

Sweep::Pointer ReadSceneSweep(SceneFiles & files, const MrmlNode & sequence)
{
  const auto images = files.ReadImages(sequence);
  Sweep & sweep = *images.sweep;
  SceneLinkReader reader(files, sequence, sweep);
  const auto pixels = reader.OfPixels(images.pixelToParent);
  const auto parents = reader.Parents();
  const auto others = reader.Others();
  Recording & recording = sweep.EditRecording();
  AdoptSceneLinks(pixels, parents, others, FrameTimesOf(sweep), recording);

  const Pose & first = images.pixelToParent[0];
  if (!recording.pixelSizeMm && !FindDefect(first, true) && !PixelSizeMm(first).isOnes())
  {
    recording.pixelSizeMm = PixelSizeMm(first);
  }
  if (parents.empty() && pixels.samples.size() == 1 && !others.empty() && !first.isApprox(Pose::Identity()))
  {
    sweep.warnings.emplace_back(
      "The images lie under no transform, so the scene's transforms are taken by their "
      "names, from pixels on. The images' own spacing, origin and directions are not applied.");
  }
  return images.sweep;
}
} // namespace

bool IsSlicerScene(const Path & path)
{
  return ExtensionOf(path) == ".mrb" || ExtensionOf(path) == ".mrml";
}

std::vector<Sweep::Pointer> ReadSlicerScene(const Path & path)
{
  SceneFiles files(path);
  NamedSweeps named;
  std::vector<std::string> faults;
  for (const auto & node : files.Scene().Nodes())
  {
    const auto items = node.tag == "Sequence" ? files.ItemClassOf(node) : "";
    if (items.find("Volume") == items.npos || items.find("LabelMap") != items.npos)
    {
      continue;
    }
    if (named.size() + faults.size() == limits::sweepsInStudy)
    {
      throw Error("{} has more than {} sequences of images.", path.string(), limits::sweepsInStudy);
    }
    try
    {
      named.emplace_back(node.Text("name"), ReadSceneSweep(files, node));
    }
    catch (const Error & error)
    {
      faults.push_back(files.Reword(
        fmt::format("{}: the sequence {} cannot be read: {}", path.string(), node.Text("name"), error.what())));
    }
  }
  if (named.empty())
  {
    if (!faults.empty())
    {
      throw Error("{}", faults[0]);
    }
    throw Error("{} is a scene of 3D Slicer without a sequence of images.", path.string());
  }
  auto sweeps = BundleSweeps(path, named);
  for (const auto & sweep : sweeps)
  {
    for (auto & warning : sweep->warnings)
    {
      warning = files.Reword(warning);
      warning = warning.starts_with(path.string()) ? warning : fmt::format("{}: {}", sweep->name, warning);
    }
    sweep->warnings.insert(sweep->warnings.end(), faults.begin(), faults.end());
    if (!files.Files().empty())
    {
      sweep->EditRecording().files = files.Files();
    }
  }
  return sweeps;
}
} // namespace sono
