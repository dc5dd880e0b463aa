#include "sonoXmlElement.h"

#include "sonoError.h"

#include <algorithm>
#include <cmath>

namespace sono
{
XmlFile::XmlFile(const Path & path)
  : m_Name(path.string())
  , m_Text(ReadText(path))
{
  const auto result = m_Document.load_buffer(m_Text.data(), m_Text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!result)
  {
    throw Error("{}: this is not well-formed XML ({}).", PlaceOf(result.offset), ToLower(result.description()));
  }
}

std::string XmlFile::PlaceOf(std::ptrdiff_t offset) const
{
  const auto end = m_Text.begin() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(m_Text));
  return fmt::format("{}, line {}", m_Name, 1 + std::count(m_Text.begin(), end, '\n'));
}

std::vector<XmlElement> XmlElement::Children(std::string_view name, bool deep) const
{
  std::vector<XmlElement> children;
  m_Node.find_node(
    [&](pugi::xml_node node)
    {
      if (EqualIgnoringCase(node.name(), name) && (deep || node.parent() == m_Node))
      {
        children.emplace_back(*m_File, node);
      }
      return false;
    });
  return children;
}

pugi::xml_attribute XmlElement::Find(std::string_view name) const
{
  return m_Node.find_attribute([&](pugi::xml_attribute attribute)
                               { return EqualIgnoringCase(attribute.name(), name); });
}

std::optional<std::string> XmlElement::Text(const char * name)
{
  const auto attribute = Find(name);
  m_Read.insert(attribute);
  const auto text = Trim(attribute.value());
  return text.empty() ? std::nullopt : std::optional<std::string>(text);
}

std::optional<std::vector<double>> XmlElement::Numbers(const char * name, std::size_t count)
{
  const auto text = Text(name);
  auto numbers = text ? ParseNumbers(*text) : std::nullopt;
  if (text && (!numbers || numbers->size() != count ||
               !std::ranges::all_of(*numbers, [](double x) { return std::isfinite(x); })))
  {
    Fail(name, fmt::format("{} finite number{}, with decimal points", count, count == 1 ? "" : "s between spaces"));
  }
  return numbers;
}

std::optional<double> XmlElement::Number(const char * name)
{
  const auto numbers = Numbers(name, 1);
  return numbers ? std::optional(numbers->front()) : std::nullopt;
}

std::optional<int> XmlElement::Integer(const char * name, int least, int most)
{
  const auto number = Number(name);
  if (number && (*number != std::floor(*number) || *number < least || *number > most))
  {
    Fail(name, fmt::format("a whole number from {} to {}", least, most));
  }
  return number ? std::optional(static_cast<int>(*number)) : std::nullopt;
}

bool XmlElement::IsOn(const char * name)
{
  return Choice(name, Vocabulary<bool>{ { "ON", true }, { "OFF", false }, { "TRUE", true }, { "FALSE", false } })
    .value_or(false);
}

void XmlElement::Fail(const char * name, std::string_view rule) const
{
  const auto attribute = Find(name);
  throw Error("{}: {} of {} is {}; it must be {}.", Place(), name, m_Node.name(),
              attribute ? fmt::format("\"{}\"", Excerpt(attribute.value())) : "missing", rule);
}

std::vector<std::string> XmlElement::Unread() const
{
  std::vector<std::string> names;
  for (const auto attribute : m_Node.attributes())
  {
    if (!m_Read.contains(attribute))
    {
      names.emplace_back(attribute.name());
    }
  }
  return names;
}
} // namespace sono
