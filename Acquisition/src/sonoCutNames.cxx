#include "sonoCutNames.h"
#include "sonoIgtlFraming.h"

namespace sono
{
std::vector<StreamEvent> CutNames::Mend(const IgtlHeader & header, std::vector<StreamEvent> events, bool stillWaiting)
{
  // A pose without a stamp is timed by its arrival, so it cannot wait.
  const bool mayBeCut = header.type == "TRANSFORM" && header.device.size() == igtlNameBytes && header.timeS != 0;
  auto ready = stillWaiting ? std::vector<StreamEvent>() : Release();
  for (auto & event : events)
  {
    const auto * pose = mayBeCut && stillWaiting ? std::get_if<PoseEvent>(&event) : nullptr;
    if (pose && header.version == 1)
    {
      m_Held.emplace(header.device, *pose);
      continue;
    }
    if (pose)
    {
      const auto [first, end] = m_Held.equal_range(header.device);
      // Two poses of one instant are of two tools whose names start alike, and cannot be told apart.
      const bool isAmbiguous =
        std::adjacent_find(first, end,
                           [](const auto & a, const auto & b) { return a.second.timeS == b.second.timeS; }) != end;
      for (auto held = first; held != end; ++held)
      {
        ready.push_back(isAmbiguous ? StreamEvent(LossEvent{ "the tool's name is cut short" })
                                    : StreamEvent(PoseEvent{ held->second.timeS, pose->name, held->second.sample }));
      }
      m_Held.erase(first, end);
    }
    ready.push_back(std::move(event));
  }
  return ready;
}

std::vector<StreamEvent> CutNames::Release()
{
  std::vector<StreamEvent> events;
  events.reserve(m_Held.size());
  for (const auto & [device, pose] : std::exchange(m_Held, {}))
  {
    events.emplace_back(pose);
  }
  return events;
}
} // namespace sono
