#include "sonoTransformGraph.h"

#include <fmt/format.h>

#include <queue>

namespace sono
{
bool TransformGraph::HasFrame(std::string_view frame) const
{
  return std::ranges::any_of(m_Names, [&](const auto & name) { return name.from == frame || name.to == frame; });
}

std::optional<TransformGraph::Chain> TransformGraph::ShortestChain(const TransformName & wanted,
                                                                   const TransformName & avoided) const
{
  std::map<std::string, Chain> chainTo{ { wanted.from, {} } };
  for (std::queue<std::string> open({ wanted.from }); !open.empty(); open.pop())
  {
    for (const auto & name : m_Names)
    {
      const bool inverted = name.to == open.front();
      const auto & next = inverted ? name.from : name.to;
      if (name != avoided && (inverted || name.from == open.front()) && !chainTo.contains(next))
      {
        Chain chain = chainTo[open.front()];
        chain.push_back({ name, inverted });
        chainTo[next] = std::move(chain);
        open.push(next);
      }
    }
  }
  const auto found = chainTo.find(wanted.to);
  return found == chainTo.end() || found->second.empty() ? std::nullopt : std::optional(found->second);
}

std::vector<TransformGraph::Chain> TransformGraph::FindChains(const TransformName & wanted) const
{
  const auto shortest = ShortestChain(wanted, {});
  if (!shortest)
  {
    return {};
  }
  std::vector<Chain> chains{ *shortest };
  for (const auto & link : *shortest)
  {
    if (const auto other = ShortestChain(wanted, link.name); other && std::ranges::count(chains, *other) == 0)
    {
      chains.push_back(*other);
    }
  }
  return chains;
}

std::string TransformGraph::ListTransforms() const
{
  std::vector<std::string> names;
  std::ranges::transform(m_Names, std::back_inserter(names), &TransformName::Text);
  return names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "));
}

std::string Describe(const TransformGraph::Chain & chain)
{
  std::vector<std::string> factors;
  std::transform(chain.rbegin(), chain.rend(), std::back_inserter(factors),
                 [](const auto & link)
                 { return link.inverted ? fmt::format("inverse({})", link.name.Text()) : link.name.Text(); });
  return fmt::format("{}", fmt::join(factors, " * "));
}

ChainValue EvaluateChain(const TransformGraph::Chain & chain,
                         const std::function<ToolSample(const TransformName &)> & sampleOf)
{
  Pose product = Pose::Identity();
  bool atImage = true; // until the first link that turns or scales; a crop's shift does neither
  for (const auto & [name, inverted] : chain)
  {
    const auto [pose, status] = sampleOf(name);
    if (status != ToolStatus::Ok)
    {
      const auto state = status == ToolStatus::NotRecorded ? "not recorded" : ToolStatusNames().WordFor(status);
      return { std::nullopt, fmt::format("{} is {}", name.Text(), state) };
    }
    if (const auto defect = FindDefect(pose, atImage && !inverted))
    {
      return { std::nullopt, fmt::format("{} {}", name.Text(), *defect) };
    }
    product = (inverted ? pose.inverse() : pose) * product;
    atImage = atImage && pose.linear().isIdentity();
  }
  if (const auto defect = FindDefect(product, true))
  {
    return { std::nullopt, fmt::format("{} {}", Describe(chain), *defect) };
  }
  return { WithNormalColumn(product), {} };
}
} // namespace sono
