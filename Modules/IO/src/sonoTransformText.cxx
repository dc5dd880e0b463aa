#include "sonoTransformText.h"
#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoText.h"

#include <map>

namespace sono
{
std::vector<TransformText> ParseTransformText(const std::string & name, std::string_view text)
{
  std::vector<std::map<std::string, std::string_view>> sections(1);
  for (const auto line : SplitWords(text, "\r\n"))
  {
    const auto colon = line.find(':');
    if (colon == line.npos || Trim(line).starts_with('#'))
    {
      continue;
    }
    const auto key = ToLower(Trim(line.substr(0, colon)));
    if (key == "transform" && sections.back().contains(key))
    {
      sections.emplace_back();
    }
    if (sections.size() > limits::transforms)
    {
      throw Error("{} holds more than {} transforms.", name, limits::transforms);
    }
    if (!sections.back().emplace(key, Trim(line.substr(colon + 1))).second)
    {
      throw Error("{} has two lines \"{}\" for one transform.", name, Excerpt(line.substr(0, colon)));
    }
  }
  std::vector<TransformText> parts;
  parts.reserve(sections.size());
  for (auto & fields : sections)
  {
    parts.push_back({ std::string(fields["transform"]), ParseNumbers(fields["parameters"]),
                      ParseNumbers(fields["fixedparameters"]) });
  }
  return parts;
}
} // namespace sono
