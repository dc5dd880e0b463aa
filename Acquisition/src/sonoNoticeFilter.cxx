#include "sonoNoticeFilter.h"

namespace sono
{
std::optional<NoticeEvent> NoticeFilter::Pass(NoticeEvent notice)
{
  if (notice.topic.empty())
  {
    return notice;
  }
  Told & told = notice.isWarning ? m_Warnings : m_Remarks;
  if (told.size() >= mostTopics && !told.contains(notice.topic))
  {
    return std::nullopt;
  }
  auto & texts = told[notice.topic];
  if (texts.size() >= mostOfATopic || !texts.insert(notice.text).second)
  {
    return std::nullopt;
  }
  notice.text += texts.size() == mostOfATopic ? "; more of this kind are not shown" : "";
  return notice;
}
} // namespace sono
