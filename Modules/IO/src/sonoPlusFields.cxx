#include "sonoPlusFields.h"

#include "sonoError.h"
#include "sonoLimits.h"
#include "sonoMemory.h"

#include <algorithm>
#include <charconv>

namespace sono
{
namespace
{
class FieldSorter : public PlusFields
{
public:
  FieldSorter(std::string name, std::size_t frameCount)
    : PlusFields{ std::vector<Frame>(frameCount) }
    , m_Name(std::move(name))
  {
    recording.storedOrientation.clear();
  }

  void Add(HeaderField & field)
  {
    if (const auto [index, key] = SplitFrameKey(field.key); !key.empty())
    {
      if (index < frames.size())
      {
        AddToFrame(index, key, field);
      }
      else
      {
        surplusFrames.insert(index);
      }
    }
    else if (IsEither(field.key, &PlusKeys::orientation))
    {
      recording.storedOrientation = ToUpper(field.value);
    }
    else if (IsEither(field.key, &PlusKeys::imageType))
    {
      recording.imageType = ToUpper(field.value);
    }
    else
    {
      recording.fields.emplace_back(std::move(field.key), std::move(field.value));
    }
  }

  /** A status may stand before its matrix or after it, and counts only with one. */
  void Finish()
  {
    for (const auto & [track, index, status] : m_Statuses)
    {
      if (auto & sample = track->samples[index]; sample.status == ToolStatus::Ok || status != ToolStatus::Ok)
      {
        sample.status = status;
      }
    }
    for (auto & [name, track] : recording.tracks)
    {
      std::ranges::transform(frames, std::back_inserter(track.timesS),
                             [](const Frame & frame) { return frame.timeS.value_or(NAN); });
    }
  }

private:
  static bool IsEither(std::string_view key, std::string_view PlusKeys::*which)
  {
    return EqualIgnoringCase(key, metaImageKeys.*which) || EqualIgnoringCase(key, nrrdKeys.*which);
  }

  /** "Seq_Frame0012_Timestamp" gives 12 and "Timestamp". */
  static std::pair<std::size_t, std::string_view> SplitFrameKey(std::string_view key)
  {
    if (!EqualIgnoringCase(key.substr(0, framePrefix.size()), framePrefix))
    {
      return {};
    }
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(key.data() + framePrefix.size(), key.data() + key.size(), index);
    const auto rest = key.substr(end - key.data());
    return { index, error == std::errc{} && rest.starts_with('_') ? rest.substr(1) : std::string_view{} };
  }

  [[noreturn]] void Fail(const HeaderField & field, std::string_view rule) const { RejectField(m_Name, field, rule); }

  PoseTrack & TrackOf(const TransformName & name)
  {
    auto & track = recording.tracks[name];
    if (track.samples.empty())
    {
      if (recording.tracks.size() > limits::transforms)
      {
        throw Error("{} has more than {} different transforms.", m_Name, limits::transforms);
      }
      RequireMemory(static_cast<double>(frames.size() * sizeof(ToolSample)), m_Name);
      track.samples.resize(frames.size());
    }
    return track;
  }

  void AddToFrame(std::size_t index, std::string_view key, HeaderField & field)
  {
    const bool isStatus = key.ends_with("TransformStatus");
    const auto transform = isStatus                     ? TransformName::Parse(key.substr(0, key.rfind("Status")))
                           : key.ends_with("Transform") ? TransformName::Parse(key)
                                                        : std::nullopt;
    if (transform && isStatus)
    {
      m_Statuses.emplace_back(&TrackOf(*transform), index,
                              ToolStatusNames().Find(field.value).value_or(ToolStatus::Invalid));
    }
    else if (transform)
    {
      const auto matrix = ParseMatrix(field.value);
      if (!matrix)
      {
        Fail(field, "16 numbers");
      }
      TrackOf(*transform).samples[index] = { *matrix, ToolStatus::Ok };
    }
    else if (EqualIgnoringCase(key, "Timestamp"))
    {
      const auto time = ParseNumber(field.value);
      if (!time)
      {
        Fail(field, "a number of seconds");
      }
      frames[index].timeS = std::isfinite(*time) ? time : std::nullopt;
    }
    else if (IsEither(key, &PlusKeys::imageStatus))
    {
      if (!EqualIgnoringCase(field.value, "OK"))
      {
        frames[index].LeaveOut(FrameStatus::NoImage, "the image is marked invalid");
      }
    }
    else
    {
      recording.frameFields.resize(frames.size());
      recording.frameFields[index].emplace_back(key, std::move(field.value));
    }
  }

  std::string m_Name;
  std::vector<std::tuple<PoseTrack *, std::size_t, ToolStatus>> m_Statuses;
};
} // namespace

PlusFields SortPlusFields(const std::string & name, std::vector<HeaderField> fields, std::size_t frameCount)
{
  FieldSorter sorter(name, frameCount);
  std::ranges::for_each(fields, [&](HeaderField & field) { sorter.Add(field); });
  sorter.Finish();
  return std::move(static_cast<PlusFields &>(sorter));
}
} // namespace sono
