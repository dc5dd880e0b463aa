#include "sonoTransformText.h"
#include "sonoError.h"
#include "sonoText.h"

#include <map>

namespace sono
{
TransformText ParseTransformText(const std::string & name, std::string_view text)
{
  std::map<std::string, std::string_view> fields;
  for (const auto line : SplitWords(text, "\r\n"))
  {
    const auto colon = line.find(':');
    if (colon != line.npos && !line.starts_with('#') &&
        !fields.emplace(ToLower(Trim(line.substr(0, colon))), Trim(line.substr(colon + 1))).second)
    {
      throw Error("{} holds several transforms. Keep one, or compose them.", name);
    }
  }
  return { std::string(fields["transform"]), ParseNumbers(fields["parameters"]),
           ParseNumbers(fields["fixedparameters"]) };
}
} // namespace sono
