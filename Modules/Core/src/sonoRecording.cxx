#include "sonoRecording.h"
#include "sonoText.h"

#include <set>

namespace sono
{
namespace
{
bool IsBeyondAscii(char c)
{
  return static_cast<unsigned char>(c) >= 0x80;
}

bool IsLetter(char c)
{
  return IsBeyondAscii(c) || std::isalpha(static_cast<unsigned char>(c)) != 0;
}

/** Where the part of a name ends if it starts at `at`, else 0. An accented letter may be in any encoding, or be spelled
 *  with others, as "ue". */
std::size_t EndOfSpelling(const std::string & text, std::size_t at, std::string_view part)
{
  const bool isLatin = std::ssize(part) - std::ranges::count_if(part, IsBeyondAscii) >= 3;
  std::set<std::size_t> ends{ at };
  for (const char wanted : ToLower(part))
  {
    std::set<std::size_t> further;
    for (const std::size_t from : ends)
    {
      if (isLatin && IsBeyondAscii(wanted))
      {
        further.insert(from);
        for (std::size_t end = from; end < std::min(from + 3, text.size()) && IsLetter(text[end]); ++end)
        {
          further.insert(end + 1);
        }
      }
      else if (from < text.size() && EqualIgnoringCase({ &text[from], 1 }, { &wanted, 1 }))
      {
        further.insert(from + 1);
      }
    }
    ends = std::move(further);
  }
  return ends.empty() ? 0 : *ends.rbegin();
}
} // namespace

void Frame::LeaveOut(FrameStatus newStatus, std::string newReason)
{
  if (IsUsable())
  {
    status = newStatus;
    reason = std::move(newReason);
  }
}

std::optional<std::string> FindField(const Fields & fields, std::string_view key)
{
  const auto found = std::ranges::find(fields, key, &Fields::value_type::first);
  return found == fields.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::string> Recording::FieldOf(std::size_t frame, std::string_view key) const
{
  return frame < frameFields.size() ? FindField(frameFields[frame], key) : std::nullopt;
}

std::string WithoutPatient(std::string text, const Recording & recording)
{
  for (const auto & [key, value] : recording.patient)
  {
    for (const char * separators : { "^= ,", "^= ,-'._" })
    {
      for (const auto part : SplitWords(value, separators))
      {
        for (std::size_t at = 0; part.size() >= 2 && at < text.size(); ++at)
        {
          // Two letters occur by chance, so they count only as a word of their own.
          const std::size_t end = EndOfSpelling(text, at, part);
          if (end > at && (part.size() > 2 || ((at == 0 || !IsLetter(text[at - 1])) && !IsLetter(text[end]))))
          {
            text.replace(at, end - at, 1, 'X');
          }
        }
      }
    }
  }
  return text;
}
} // namespace sono
