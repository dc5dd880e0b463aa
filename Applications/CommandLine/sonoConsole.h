#pragma once

#include <string>
#include <string_view>
#include <unistd.h>

namespace sono
{
/** Standard error: messages, and a progress bar if it is a terminal. */
class Console
{
public:
  void SetQuiet(bool quiet) { m_Quiet = quiet; }

  /** Not when quiet. */
  void Say(std::string_view message);
  void Warn(std::string_view message);
  void Fail(std::string_view message);

  void ShowProgress(std::string_view label, double share);
  /** A line that the next one replaces. */
  void ShowStatus(std::string_view status);
  void ClearProgress();

private:
  void PrintLine(std::string_view prefix, std::string_view message);

  bool m_Quiet = false;
  bool m_IsTerminal = isatty(STDERR_FILENO) != 0;
  std::string m_Bar;
};

/** Without the control characters with which a file's text could steer a terminal. */
std::string Printable(std::string_view text);
} // namespace sono
