#pragma once

#include "sonoRun.h"

#include <unistd.h>

namespace sono
{
/** Makes Ctrl-C and the like end a run at its next report of progress, so that it can clean up. */
void CatchStopSignals();

/** Ends the process by the signal that was caught, if one was. */
void ObeyStopSignal();

/** Results on standard output. Messages on standard error, with a progress bar if that is a terminal. */
class Terminal : public FrontEnd
{
public:
  bool quiet = false;
  bool printsJson = false; // instead of lines

  std::string Spell(const std::string & flag, std::optional<std::string_view> value) const override
  {
    return AsFlag(flag, value);
  }
  bool TakesResults() const override { return false; }
  void Tell(const std::string & message, bool isWarning) override;
  void Print(const std::string & line) override;
  void ShowProgress(std::string_view step, double share) override;
  void ShowStatus(std::string_view status) override;
  bool TakeStopRequest() override;

  void Fail(std::string_view message) { PrintMessage("error: ", message); }
  void PrintJson(const Json & summary);
  void ClearProgress();

private:
  void PrintMessage(std::string_view prefix, std::string_view message);

  bool m_IsTerminal = isatty(STDERR_FILENO) != 0;
  std::string m_Bar;
};
} // namespace sono
