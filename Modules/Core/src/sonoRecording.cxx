#include "sonoRecording.h"
#include "sonoText.h"

namespace sono
{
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
    for (const auto part : SplitWords(value, "^= ,"))
    {
      for (auto at = ToLower(text).find(ToLower(part)); part.size() >= 3 && at != text.npos;
           at = ToLower(text).find(ToLower(part), at + 1))
      {
        text.replace(at, part.size(), 1, 'X');
      }
    }
  }
  return text;
}
} // namespace sono
