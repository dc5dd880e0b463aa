#include "sonoMrml.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoXmlElement.h"

#include <charconv>

namespace sono
{
namespace
{
/** "My%20scan" gives "My scan". */
std::string WithoutPercentCodes(std::string_view text)
{
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i)
  {
    unsigned code = 0;
    const char * digits = text.data() + i + 1;
    const bool coded =
      text[i] == '%' && i + 2 < text.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2;
    plain += coded ? static_cast<char>(code) : text[i];
    i += coded ? 2 : 0;
  }
  return plain;
}

MrmlNode MrmlNodeOf(pugi::xml_node element)
{
  MrmlNode node{ element.name() };
  for (const auto attribute : element.attributes())
  {
    node.attributes[attribute.name()] = attribute.value();
  }
  auto references = SplitMrmlPairs(node.Text("references"));
  // Older scenes have an attribute for each role.
  references.emplace_back("storage", node.Text("storageNodeRef"));
  references.emplace_back("transform", node.Text("transformNodeRef"));
  for (const auto & [role, ids] : references)
  {
    if (const auto words = SplitWords(ids); !words.empty())
    {
      node.references.emplace(role, words[0]);
    }
  }
  return node;
}
} // namespace

std::vector<std::pair<std::string, std::string>> SplitMrmlPairs(std::string_view text)
{
  std::vector<std::pair<std::string, std::string>> pairs;
  for (const auto part : SplitWords(text, ";"))
  {
    if (const auto colon = part.find(':'); colon != part.npos)
    {
      pairs.emplace_back(Trim(part.substr(0, colon)), part.substr(colon + 1));
    }
  }
  return pairs;
}

std::string MrmlNode::Text(const std::string & attribute) const
{
  const auto found = attributes.find(attribute);
  return found == attributes.end() ? "" : found->second;
}

MrmlScene::MrmlScene(const Path & path)
  : m_Name(path.string())
{
  const XmlFile file(path);
  if (std::string_view(file.Root().name()) != "MRML")
  {
    throw Error("{} is no scene of 3D Slicer: it starts with <{}>, not <MRML>.", m_Name, Excerpt(file.Root().name()));
  }
  for (const auto element : file.Root().children())
  {
    if (m_Nodes.size() == limits::frames)
    {
      throw Error("{} has more than {} nodes.", m_Name, limits::frames);
    }
    m_Nodes.push_back(MrmlNodeOf(element));
    m_Places.emplace(m_Nodes.back().Text("id"), m_Nodes.size() - 1);
  }
}

const MrmlNode * MrmlScene::Find(const std::string & id) const
{
  const auto found = m_Places.find(id);
  return found == m_Places.end() ? nullptr : &m_Nodes[found->second];
}

const MrmlNode * MrmlScene::Referred(const MrmlNode & node, const std::string & role) const
{
  const auto found = node.references.find(role);
  return found == node.references.end() ? nullptr : Find(found->second);
}

Path MrmlScene::FileOf(const MrmlNode & node) const
{
  const auto * storage = Referred(node, "storage");
  return storage ? WithoutPercentCodes(storage->Text("fileName")) : "";
}

std::vector<const MrmlNode *> MrmlScene::ParentsOf(const MrmlNode & node) const
{
  std::vector<const MrmlNode *> parents;
  for (const auto * child = &node; child->references.contains("transform"); child = parents.back())
  {
    parents.push_back(Referred(*child, "transform"));
    if (!parents.back())
    {
      throw Error("{}: {} lies under the transform {}, which the scene lacks.", m_Name, Excerpt(child->Text("name")),
                  Excerpt(child->references.at("transform")));
    }
    if (parents.size() >= limits::transforms)
    {
      throw Error("{}: the transforms above {} form a loop, or are {} or more.", m_Name, Excerpt(node.Text("name")),
                  limits::transforms);
    }
  }
  return parents;
}
} // namespace sono
