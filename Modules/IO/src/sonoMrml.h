#pragma once

#include "sonoFiles.h"

#include <map>
#include <vector>

namespace sono
{
struct MrmlNode
{
  std::string tag;
  std::map<std::string, std::string> attributes = {};
  std::map<std::string, std::string> references = {}; // the first node's ID, for each role

  /** Empty if it is absent. */
  std::string Text(const std::string & attribute) const;
};

/** The nodes of a scene of 3D Slicer, without those that its scene views remember. */
class MrmlScene
{
public:
  explicit MrmlScene(const Path & path);

  const std::vector<MrmlNode> & Nodes() const { return m_Nodes; }

  /** Null if there is none. */
  const MrmlNode * Find(const std::string & id) const;
  const MrmlNode * Referred(const MrmlNode & node, const std::string & role) const;

  /** The file that holds a node's data, from the scene's folder on. Empty if it has none. */
  Path FileOf(const MrmlNode & node) const;

  /** The transform that the node lies under, then the one that this lies under, and so on. */
  std::vector<const MrmlNode *> ParentsOf(const MrmlNode & node) const;

private:
  std::string m_Name;
  std::vector<MrmlNode> m_Nodes;
  std::map<std::string, std::size_t> m_Places;
};

/** The pairs in "key:value;key:value". */
std::vector<std::pair<std::string, std::string>> SplitMrmlPairs(std::string_view text);
} // namespace sono
