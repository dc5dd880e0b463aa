#include "sonoSceneChain.h"

#include "sonoTransformGraph.h"

#include <algorithm>

namespace sono
{
namespace
{
bool IsFixedLink(const SceneLink & link)
{
  return link.samples.size() == 1;
}

/** The first link is applied first. */
SceneLink ProductOfLinks(const TransformName & name, std::span<const SceneLink> links)
{
  SceneLink product{ name, { { Pose::Identity(), ToolStatus::Ok } } };
  for (const auto & link : links)
  {
    product.samples.resize(std::max(product.samples.size(), link.samples.size()), ToolSample(product.samples[0]));
    for (std::size_t frame = 0; frame < product.samples.size(); ++frame)
    {
      const auto & [pose, status] = link.samples[IsFixedLink(link) ? 0 : frame];
      auto & sample = product.samples[frame];
      sample = { pose * sample.pose, sample.status == ToolStatus::Ok ? status : sample.status };
    }
  }
  return product;
}

bool NamesJoinUp(std::span<const SceneLink> links)
{
  std::vector<std::string> frames;
  for (const auto & link : links)
  {
    if (!link.name || (!frames.empty() && link.name->from != frames.back()))
    {
      return false;
    }
    frames.push_back(link.name->from);
    if (link.name->to == "Image" || std::ranges::count(frames, link.name->to) > 0)
    {
      return false;
    }
    frames.push_back(link.name->to);
  }
  return true;
}

std::vector<SceneLink> NamedSceneChain(const SceneLink & pixelToParent, std::vector<SceneLink> parents)
{
  const bool placesPixels = !IsFixedLink(pixelToParent) || !pixelToParent.samples[0].pose.isApprox(Pose::Identity());
  if (parents.empty())
  {
    // A fixed place of the image says nothing of the probe's.
    return IsFixedLink(pixelToParent) ? parents : std::vector{ pixelToParent };
  }
  if (const auto first = parents[0].name; first && NamesJoinUp(parents))
  {
    if (first->from == "Image")
    {
      parents[0] = ProductOfLinks(*first, std::array{ pixelToParent, parents[0] });
    }
    else if (placesPixels)
    {
      parents.insert(parents.begin(), SceneLink{ TransformName{ "Image", first->from }, pixelToParent.samples });
    }
    return parents;
  }
  parents.insert(parents.begin(), pixelToParent);
  const auto moving = std::ranges::find_if_not(parents, IsFixedLink);
  if (moving == parents.begin() || moving == parents.end())
  {
    return { ProductOfLinks({ "Image", "Reference" }, parents) };
  }
  return { ProductOfLinks({ "Image", "Probe" }, { parents.begin(), moving }),
           ProductOfLinks({ "Probe", "Reference" }, { moving, parents.end() }) };
}
} // namespace

void AdoptSceneLinks(const SceneLink & pixelToParent, std::vector<SceneLink> parents, std::span<const SceneLink> others,
                     const std::vector<double> & timesS, Recording & recording)
{
  TransformGraph graph;
  const auto adopt = [&](const SceneLink & link)
  {
    if (!link.name || link.name->from == link.name->to || !graph.FindChains(*link.name).empty())
    {
      return;
    }
    graph.Add(*link.name);
    if (IsFixedLink(link))
    {
      recording.calibration[*link.name] = link.samples[0];
    }
    else
    {
      recording.tracks[*link.name] = { link.samples, timesS };
    }
  };
  const auto chain = NamedSceneChain(pixelToParent, std::move(parents));
  std::ranges::for_each(chain, adopt);
  std::ranges::for_each(others, adopt);

  // Without either, the scene's world is the reference.
  const auto world = chain.empty() ? std::nullopt : chain.back().name;
  if (world && !graph.HasFrame("Reference") && !graph.HasFrame("Tracker"))
  {
    adopt(ProductOfLinks({ world->to, "Reference" }, {}));
  }
}
} // namespace sono
