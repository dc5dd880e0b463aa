#pragma once

#include "sonoFiles.h"
#include "sonoText.h"

#include <pugixml.hpp>

#include <set>

namespace sono
{
/** An XML file that can tell the line of each element. */
class XmlFile
{
public:
  explicit XmlFile(const Path & path);

  pugi::xml_node Root() const { return m_Document.document_element(); }

  /** "probe.xml, line 12" */
  std::string PlaceOf(std::ptrdiff_t offset) const;

private:
  std::string m_Name;
  std::string m_Text;
  pugi::xml_document m_Document;
};

/** Reads the attributes of an element, in any letter case, and remembers which were asked for. */
class XmlElement
{
public:
  XmlElement(const XmlFile & file, pugi::xml_node node)
    : m_File(&file)
    , m_Node(node)
  {
  }

  std::string Place() const { return m_File->PlaceOf(m_Node.offset_debug()); }

  /** The children of that name; with `deep`, their descendants too. */
  std::vector<XmlElement> Children(std::string_view name, bool deep = false) const;

  /** An attribute that is empty counts as absent. */
  std::optional<std::string> Text(const char * name);
  std::optional<std::vector<double>> Numbers(const char * name, std::size_t count);
  std::optional<double> Number(const char * name);
  std::optional<int> Integer(const char * name, int least, int most);

  template <typename Value>
  std::optional<Value> Choice(const char * name, const Vocabulary<Value> & choices)
  {
    const auto text = Text(name);
    const auto value = text ? choices.Find(*text) : std::nullopt;
    if (text && !value)
    {
      Fail(name, "one of " + choices.List());
    }
    return value;
  }

  bool IsOn(const char * name);

  template <typename Value>
  Value Require(const char * name, const std::optional<Value> & value) const
  {
    if (!value)
    {
      Fail(name, "given");
    }
    return *value;
  }

  [[noreturn]] void Fail(const char * name, std::string_view rule) const;

  /** The attributes that nobody asked for. */
  std::vector<std::string> Unread() const;

private:
  pugi::xml_attribute Find(std::string_view name) const;

  const XmlFile * m_File;
  pugi::xml_node m_Node;
  std::set<pugi::xml_attribute> m_Read;
};
} // namespace sono
