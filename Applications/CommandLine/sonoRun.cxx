#include "sonoRun.h"

#include "sonoVersion.h"
#include <csignal>
#include <iostream>

namespace sono
{
namespace
{
volatile std::sig_atomic_t stopSignal = 0;

void ThrowIfStopped()
{
  if (stopSignal != 0)
  {
    throw Error("Interrupted. Nothing was written.");
  }
}
} // namespace

FlagGroup CommonFlags()
{
  return { "Every command",
           { { "json", "", "Print the results, the warnings and the frames left out as one JSON object." },
             { "force", "", "Replace outputs that exist." },
             { "threads", "N", "How many threads to use. It never changes the result. Default: one for each core." },
             { "quiet", "", "Show no progress bar and no summary; warnings and errors stay." },
             { "help", "", "Show this help.", { "h" } } } };
}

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

bool TakeStopSignal()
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

Run::Run(const std::string & commandName, const Arguments & parsed, Console & console)
  : arguments(parsed)
  , commandLine(fmt::format("sonoweave {} {}", commandName, parsed.Line()))
  , m_Console(console)
  , m_Outputs(parsed.Has("force"))
  , m_CommandName(commandName)
  , m_PagePath(parsed.Has("report") ? std::optional(m_Outputs.Stage(parsed.Require("report"))) : std::nullopt)
{
  console.SetQuiet(parsed.Has("quiet"));
}

Path Run::Input(const Path & path)
{
  m_Outputs.ProtectInput(path);
  return path;
}

void Run::Warn(const std::string & warning)
{
  if (std::ranges::count(m_Warnings, warning) == 0)
  {
    m_Warnings.push_back(warning);
    m_Console.Warn(warning);
  }
}

void Run::Warn(const std::vector<std::string> & warnings)
{
  std::ranges::for_each(warnings, [&](const std::string & warning) { Warn(warning); });
}

void Run::Account(const Sweep & sweep)
{
  Warn(sweep.warnings);
  for (const auto & [reason, frames] : sweep.FramesLeftOut())
  {
    const std::size_t known = m_LeftOut.size();
    std::ranges::for_each(frames,
                          [&](std::size_t index) {
                            m_LeftOut[{ sweep.name, index }] = sweep.frames[index].reason;
                          });
    if (m_LeftOut.size() > known)
    {
      std::vector<std::string> which{ DescribeRanges(frames) };
      for (const std::size_t index :
           std::span(frames).first(frames.size() <= 4 && sweep.FileOf(frames[0]) ? frames.size() : 0))
      {
        which.push_back(sweep.FileOf(index).value_or(""));
      }
      const auto message = fmt::format("{}: {} of {} frames left out ({}): {}.", sweep.name, frames.size(),
                                       sweep.frames.size(), fmt::join(which, "; "), reason);
      sweep.frames[frames.front()].status == FrameStatus::Skipped ? m_Console.Say(message) : Warn(message);
    }
  }
}

void Run::Print(std::string_view line) const
{
  if (!arguments.Has("json"))
  {
    m_Console.ClearProgress();
    std::cout << Printable(line) << std::endl;
  }
}

void Run::Report(const std::string & key, std::string_view label, const Json & number)
{
  result[key] = number;
  Print(fmt::format("{:<32}{}", label,
                    number.is_number_float() ? fmt::format("{:.4g}", number.get<double>()) : number.dump()));
}

void Run::ReportErrors(const std::string & key, std::string_view label, const std::optional<ErrorSummary> & errors)
{
  result[key] = errors ? Json{ { "mean", errors->mean },
                               { "rms", errors->rms },
                               { "percentile_95", errors->percentile95 },
                               { "largest", errors->largest } }
                       : Json();
  Print(fmt::format("{:<32}{}", label,
                    errors ? fmt::format("{:.3f} RMS, {:.3f} mean, 95 % within {:.3f}, at most {:.3f}", errors->rms,
                                         errors->mean, errors->percentile95, errors->largest)
                           : "none"));
}

Json ListOf(const Rectangle & area)
{
  return { area.column, area.row, area.columns, area.rows };
}

Json RowsOf(const Pose & pose)
{
  return { ListOf(pose.matrix().row(0)), ListOf(pose.matrix().row(1)), ListOf(pose.matrix().row(2)) };
}

Progress Run::ProgressBar(std::string label)
{
  return [this, label = std::move(label)](double share)
  {
    ThrowIfStopped();
    m_Console.ShowProgress(label, share);
  };
}

std::string InWords(std::string key)
{
  for (const auto & [ending, unit] : { std::pair("_percent", ", %"),
                                       { "_mm3", ", mm\xC2\xB3" },
                                       { "_mm2", ", mm\xC2\xB2" },
                                       { "_mm", ", mm" },
                                       { "_deg", ", degrees" } })
  {
    if (key.ends_with(ending))
    {
      key.erase(key.rfind('_')).append(unit);
    }
  }
  std::ranges::replace(key, '_', ' ');
  return key.starts_with("nascet") ? ToUpper(key.substr(0, 6)).append(key, 6) : key;
}

void Run::WritePage()
{
  TextRows rows;
  for (const auto & [key, value] : result.items())
  {
    if (value.is_primitive() && !value.is_null())
    {
      rows.push_back({ InWords(key), value.is_string()         ? Anonymous(value.get<std::string>())
                                     : value.is_number_float() ? fmt::format("{:.4g}", value.get<double>())
                                                               : value.dump() });
    }
  }
  if (!rows.empty())
  {
    m_Page.Section("Results");
    m_Page.AddTable({}, rows);
  }
  std::map<std::pair<std::string, std::string>, std::vector<std::size_t>> leftOut;
  for (const auto & [frame, reason] : m_LeftOut)
  {
    leftOut[{ frame.first, reason }].push_back(frame.second);
  }
  rows.clear();
  for (const auto & [key, frames] : leftOut)
  {
    rows.push_back({ Anonymous(key.first), fmt::to_string(frames.size()), key.second, DescribeRanges(frames) });
  }
  m_Page.Section("Frames left out");
  rows.empty() ? m_Page.AddText("None.") : m_Page.AddTable({ "sweep", "count", "reason", "frames" }, rows);
  WriteText(*m_PagePath, m_Page.Page(fmt::format("Sonoweave: {}", m_CommandName), Anonymous(m_Warnings),
                                     Anonymous(m_Conclusions), Anonymous(commandLine), version));
}

std::vector<std::string> Run::Anonymous(std::vector<std::string> texts) const
{
  std::ranges::for_each(texts, [&](std::string & text) { text = Anonymous(text); });
  return texts;
}

void Run::Commit()
{
  ThrowIfStopped();
  if (m_PagePath)
  {
    WritePage();
  }
  m_Outputs.Commit();
}

void Run::Succeed()
{
  Commit();
  m_Console.ClearProgress();
  std::ranges::for_each(m_Conclusions, [&](const std::string & line) { m_Console.Say(line); });
  PrintJson();
}

void Run::Fail(std::string_view message)
{
  m_Console.Fail(message);
  result["error"] = message;
  PrintJson();
}

void Run::PrintJson()
{
  if (arguments.Has("json"))
  {
    result["warnings"] = m_Warnings;
    auto & leftOut = result["frames_left_out"] = Json::array();
    for (const auto & [frame, reason] : m_LeftOut)
    {
      leftOut.push_back({ { "sweep", frame.first }, { "frame", frame.second }, { "reason", reason } });
    }
    std::cout << result.dump(2, ' ', false, Json::error_handler_t::replace) << std::endl;
  }
}
} // namespace sono
