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
  constexpr std::size_t width = 30;
  share = std::clamp(share, 0.0, 1.0);
  ShowStatus(fmt::format("{} [{:<{}}] {:3.0f} %", label, std::string(static_cast<std::size_t>(share * width), '#'),
                         width, 100 * share));
}

void Console::ShowStatus(std::string_view status)
{
  if (!m_Quiet && m_IsTerminal && status != m_Bar)
  {
    m_Bar = status;
    std::cerr << fmt::format("\r{}\x1B[K", status);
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
