#pragma once

#include <string>
#include <string_view>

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
  void ClearProgress();

private:
  void PrintLine(std::string_view prefix, std::string_view message);

  bool m_Quiet = false;
  std::string m_Bar;
};

/** Without the control characters with which a file's text could steer a terminal. */
std::string Printable(std::string_view text);
} // namespace sono
