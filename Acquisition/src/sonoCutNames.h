#pragma once

#include "sonoIgtlCodec.h"

namespace sono
{
/** A PlusServer sends a few frames before it hears that we speak version 2, and cuts the names in them. This holds
 * such poses back until a message in version 2 gives the whole name. One serves one connection. */
class CutNames
{
public:
  /** The events of a message as they can be handed on. After `stillWaiting` turns false, nothing is held. */
  std::vector<StreamEvent> Mend(const IgtlHeader & header, std::vector<StreamEvent> events, bool stillWaiting);

  /** What is held, under the names that it came with. */
  std::vector<StreamEvent> Release();

private:
  std::multimap<std::string, PoseEvent> m_Held;
};
} // namespace sono
