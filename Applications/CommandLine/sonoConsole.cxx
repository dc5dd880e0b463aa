#include "sonoConsole.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

namespace sono
{
std::string Printable(std::string_view text)
{
  std::string printable(text);
  std::ranges::replace_if(
    printable, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return printable;
}

void Console::Say(std::string_view message)
{
  if (!m_Quiet)
  {
    PrintLine("", message);
  }
}

void Console::Warn(std::string_view message)
{
  PrintLine("warning: ", message);
}

void Console::Fail(std::string_view message)
{
  PrintLine("error: ", message);
}

void Console::ShowProgress(std::string_view label, double share)
{
  if (m_Quiet || isatty(STDERR_FILENO) == 0)
  {
    return;
  }
  constexpr std::size_t width = 30;
  share = std::clamp(share, 0.0, 1.0);
  auto bar = fmt::format("\r{} [{:<{}}] {:3.0f} %\x1B[K", label,
                         std::string(static_cast<std::size_t>(share * width), '#'), width, 100 * share);
  if (bar != m_Bar)
  {
    m_Bar = std::move(bar);
    std::cerr << m_Bar;
  }
}

void Console::ClearProgress()
{
  if (!m_Bar.empty())
  {
    m_Bar.clear();
    std::cerr << "\r\x1B[K";
  }
}

void Console::PrintLine(std::string_view prefix, std::string_view message)
{
  ClearProgress();
  std::cerr << fmt::format("{}{}\n", prefix, Printable(message));
}
} // namespace sono
