#pragma once

#include "sonoStreamEvent.h"

#include <set>

namespace sono
{
/** Keeps a talkative sender from burying what matters. Of each topic a few different notices pass. Warnings have room
 * of their own, and a notice without a topic always passes. */
class NoticeFilter
{
public:
  static constexpr std::size_t mostOfATopic = 3;
  static constexpr std::size_t mostTopics = 100;

  std::optional<NoticeEvent> Pass(NoticeEvent notice);

private:
  using Told = std::map<std::string, std::set<std::string>>;
  Told m_Remarks;
  Told m_Warnings;
};
} // namespace sono
