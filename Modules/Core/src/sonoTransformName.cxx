#include "sonoTransformName.h"

#include "sonoText.h"

namespace sono
{
std::optional<TransformName> TransformName::Parse(std::string_view text)
{
  if (constexpr std::string_view suffix = "Transform"; text.ends_with(suffix))
  {
    text.remove_suffix(suffix.size());
  }
  std::optional<TransformName> name;
  for (auto at = text.find("To", 1); at != text.npos && at + 2 < text.size(); at = text.find("To", at + 2))
  {
    if (text[at + 2] < 'a' || text[at + 2] > 'z')
    {
      if (name)
      {
        return std::nullopt;
      }
      name = Between(text.substr(0, at), text.substr(at + 2));
    }
  }
  return name;
}

TransformName TransformName::Between(std::string_view fromFrame, std::string_view toFrame)
{
  const auto capitalised = [](std::string_view name)
  { return name.empty() ? std::string() : ToUpper(name.substr(0, 1)).append(name.substr(1)); };
  return { capitalised(fromFrame), capitalised(toFrame) };
}
} // namespace sono
