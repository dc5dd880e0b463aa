#pragma once

#include "sonoArguments.h"
#include "sonoJob.h"
#include "sonoStagedOutputs.h"
#include "sonoWording.h"

namespace sono
{
/** The flags that every command has. */
FlagGroup CommonFlags();

/** What shows a run: a terminal, Python or the viewer. */
class FrontEnd
{
public:
  virtual ~FrontEnd() = default;

  virtual std::string Spell(const std::string & flag, std::optional<std::string_view> value) const = 0;
  /** It may throw to cancel. The step is empty if there is nothing to show. */
  virtual void ShowProgress(std::string_view step, double share) = 0;
  /** Whether it takes results in memory. Outputs are then optional, and one with an empty name is only kept. */
  virtual bool TakesResults() const { return true; }

  virtual void Tell(const std::string & /*message*/, bool /*isWarning*/) {}
  virtual void Print(const std::string & /*line*/) {}

  // For the live commands.
  virtual void ShowStatus(std::string_view /*status*/) {}
  /** Whether the user has asked for the planned end since the last call. */
  virtual bool TakeStopRequest() { return false; }
};

/** One run of a command: its arguments, its outputs and its figures. */
class Run : public Job
{
public:
  using RequireFormat = void (*)(const Path &);

  Run(const std::string & commandName, const Arguments & parsed, FrontEnd & shown);
  Run(const Run &) = delete;
  Run & operator=(const Run &) = delete;

  const Arguments & arguments;
  const std::string commandLine;
  FrontEnd & frontEnd;
  Context context;

  /** Checks the destination that a flag names, and returns where to write it. It appears when the run has succeeded.
   *  An extension that `requireFormat` refuses is wrong usage. */
  std::optional<Path> Output(const std::string & flag, RequireFormat requireFormat);
  /** The same for the flag without which the result would be lost. */
  std::optional<Path> MainOutput(const std::string & flag, RequireFormat requireFormat);
  std::optional<Path> MainFolder(const std::string & flag);
  /** For an output that the command writes in its place. */
  void CheckOutput(const Path & path) const { m_Outputs.Check(path); }

  /** Adds a workflow's figures to the run's, and prints its table. */
  void Take(const Findings & found);
  /** If the main output was named, says that it is written, and what it holds. */
  void Wrote(const std::string & flag, const std::string & contents = {});

  /** Makes the outputs appear, also for a run that then fails. */
  void Commit();

  /** What --json prints: the figures, the warnings and the frames left out. */
  Json Summary() const;

private:
  bool IsNamed(const std::string & flag) const;
  void WritePage();

  StagedOutputs m_Outputs;
  std::string m_CommandName;
  std::optional<Path> m_PagePath;
};
} // namespace sono
