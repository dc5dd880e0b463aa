#include "sonoTerminal.h"

#include <csignal>
#include <iostream>

namespace sono
{
namespace
{
volatile std::sig_atomic_t stopSignal = 0;

/** Without the control characters with which a file's text could steer a terminal. */
std::string Printable(std::string_view text)
{
  std::string printable(text);
  std::ranges::replace_if(
    printable, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return printable;
}
} // namespace

void CatchStopSignals()
{
  struct sigaction action = {};
  action.sa_handler = [](int signal) { stopSignal = signal; };
  action.sa_flags = SA_RESETHAND | SA_RESTART; // a second signal ends the process at once
  for (const int signal : { SIGINT, SIGTERM, SIGHUP })
  {
    // Under nohup a signal is ignored, and must stay so.
    if (struct sigaction before = {}; sigaction(signal, nullptr, &before) == 0 && before.sa_handler != SIG_IGN)
    {
      sigaction(signal, &action, nullptr);
    }
  }
  std::signal(SIGXFSZ, SIG_IGN); // so that a write beyond the limit fails, and can be reported
}

bool Terminal::TakeStopRequest()
{
  if (stopSignal == 0)
  {
    return false;
  }
  stopSignal = 0;
  return true;
}

void ObeyStopSignal()
{
  if (stopSignal != 0)
  {
    std::raise(stopSignal);
  }
}

void Terminal::Tell(const std::string & message, bool isWarning)
{
  if (isWarning || !quiet)
  {
    PrintMessage(isWarning ? "warning: " : "", message);
  }
}

void Terminal::Print(const std::string & line)
{
  if (!printsJson)
  {
    ClearProgress();
    std::cout << Printable(line) << '\n' << std::flush;
  }
}

void Terminal::PrintJson(const Json & summary)
{
  ClearProgress();
  if (printsJson)
  {
    std::cout << summary.dump(2, ' ', false, Json::error_handler_t::replace) << '\n' << std::flush;
  }
}

void Terminal::ShowProgress(std::string_view step, double share)
{
  if (stopSignal != 0)
  {
    // Not an Error, which a job may take for a refusal and go on.
    throw std::runtime_error("Interrupted. Nothing was written.");
  }
  constexpr std::size_t width = 30;
  share = std::clamp(share, 0.0, 1.0);
  const std::string done(static_cast<std::size_t>(share * width), '#');
  step.empty() ? ClearProgress() : ShowStatus(fmt::format("{} [{:<{}}] {:3.0f} %", step, done, width, 100 * share));
}

void Terminal::ShowStatus(std::string_view status)
{
  if (!quiet && m_IsTerminal && status != m_Bar)
  {
    m_Bar = status;
    std::cerr << fmt::format("\r{}\x1B[K", status);
  }
}

void Terminal::ClearProgress()
{
  if (!m_Bar.empty())
  {
    m_Bar.clear();
    std::cerr << "\r\x1B[K";
  }
}

void Terminal::PrintMessage(std::string_view prefix, std::string_view message)
{
  ClearProgress();
  std::cerr << fmt::format("{}{}\n", prefix, Printable(message));
}
} // namespace sono
