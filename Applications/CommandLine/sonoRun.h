#pragma once

#include "sonoArguments.h"
#include "sonoConsole.h"
#include "sonoStagedOutputs.h"
#include "sonoStatistics.h"
#include "sonoSweepFilter.h"

#include "sonoHtmlReport.h"
#include <nlohmann/json.hpp>

namespace sono
{
using Json = nlohmann::ordered_json;

/** The flags that every command has. */
FlagGroup CommonFlags();

/** Makes Ctrl-C and the like end a run at its next report of progress, so that it can clean up. */
void CatchStopSignals();

/** For a command that a signal ends as planned: whether one came. It is then forgotten. */
bool TakeStopSignal();

/** Ends the process by the signal that was caught, if one was. */
void ObeyStopSignal();

/** One run of a command: its outputs, its messages and its result. */
class Run
{
public:
  Run(const std::string & commandName, const Arguments & parsed, Console & console);

  const Arguments & arguments;
  const std::string commandLine;

  /** What --json prints, beside the warnings and the frames left out. */
  Json result = Json::object();

  /** Notes a file as an input, which no output may replace. */
  Path Input(const Path & path);

  /** Checks a destination at once, and returns where to write it. It appears when the run has succeeded. */
  Path Output(const Path & path) { return m_Outputs.Stage(path); }

  Path OutputFolder(const Path & path) { return m_Outputs.StageFolder(path); }

  /** For an output that the command writes in its place. */
  void CheckOutput(const Path & path) const { m_Outputs.Check(path); }

  /** For standard error, at once. */
  void Say(std::string_view message) { m_Console.Say(message); }
  void ShowStatus(std::string_view status) { m_Console.ShowStatus(status); }
  void Warn(const std::string & warning);
  void Warn(const std::vector<std::string> & warnings);

  std::vector<std::string> WarningsToStore() const { return Anonymous(m_Warnings); }

  /** Keeps the patient of a DICOM file out of the texts that are stored, in which a file's name may hold theirs. */
  void NotePatient(const Recording & recording)
  {
    std::ranges::copy(recording.patient, std::back_inserter(m_Patients.patient));
  }
  std::string Anonymous(const std::string & text) const { return WithoutPatient(text, m_Patients); }

  /** Passes on the sweep's warnings, and counts the frames that it leaves out. */
  void Account(const Sweep & sweep);

  /** A line for standard error, once the run has succeeded. */
  void Conclude(std::string message) { m_Conclusions.push_back(std::move(message)); }

  /** A line of a result that is meant to be read, for standard output unless --json takes its place. */
  void Print(std::string_view line) const;

  /** A figure for both: under `key` in the result, and after `label` in a line. */
  void Report(const std::string & key, std::string_view label, const Json & number);
  void ReportErrors(const std::string & key, std::string_view label, const std::optional<ErrorSummary> & errors);

  Progress ProgressBar(std::string label);

  /** The page of --report, or null. The warnings, the plain results and the frames left out are added by themselves. */
  HtmlReport * Page() { return m_PagePath ? &m_Page : nullptr; }
  /** Makes the outputs appear, also for a run that then fails. */
  void Commit();

  void Succeed();
  void Fail(std::string_view message);

private:
  void PrintJson();
  void WritePage();
  std::vector<std::string> Anonymous(std::vector<std::string> texts) const;

  Console & m_Console;
  StagedOutputs m_Outputs;
  std::string m_CommandName;
  std::optional<Path> m_PagePath;
  HtmlReport m_Page;
  Recording m_Patients;
  std::vector<std::string> m_Warnings;
  std::vector<std::string> m_Conclusions;
  std::map<std::pair<std::string, std::size_t>, std::string> m_LeftOut; // the reason, by sweep and frame
};

/** A key of the result, for people. */
std::string InWords(std::string key);

/** The top three rows of the matrix. */
Json RowsOf(const Pose & pose);

/** Its column, row, width and height. */
Json ListOf(const Rectangle & area);

template <typename Numbers>
Json ListOf(const Numbers & numbers)
{
  return std::vector(numbers.begin(), numbers.end());
}

template <typename Value>
Json OrNull(const std::optional<Value> & value)
{
  return value ? Json(*value) : Json();
}
} // namespace sono
