#pragma once

#include "sonoPoseTrack.h"

#include <functional>
#include <set>

namespace sono
{
/** Coordinate frames joined by named transforms, each usable in both directions. */
class TransformGraph
{
public:
  struct Link
  {
    TransformName name;
    bool inverted = false;
    bool operator==(const Link &) const = default;
  };
  /** In the order in which the links are applied to a point. */
  using Chain = std::vector<Link>;

  void Add(const TransformName & name) { m_Names.insert(name); }
  bool HasFrame(std::string_view frame) const;

  /** The shortest chain first, then the ways around each of its links, which exist only if the graph has a loop. */
  std::vector<Chain> FindChains(const TransformName & wanted) const;

  /** "ImageToProbe, ProbeToTracker", or "none". */
  std::string ListTransforms() const;

private:
  std::optional<Chain> ShortestChain(const TransformName & wanted, const TransformName & avoided) const;

  std::set<TransformName> m_Names;
};

/** "inverse(ReferenceToTracker) * ProbeToTracker * ImageToProbe" */
std::string Describe(const TransformGraph::Chain & chain);

struct ChainValue
{
  std::optional<Pose> pose;
  std::string fault; // why there is no pose
};

/** Multiplies a chain that starts at an image. Every link must be Ok, finite and regular. */
ChainValue EvaluateChain(const TransformGraph::Chain & chain,
                         const std::function<ToolSample(const TransformName &)> & sampleOf);
} // namespace sono
