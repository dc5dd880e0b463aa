#pragma once

#include "sonoSharedFlags.h"

namespace sono
{
struct Command
{
  std::string name; // one word or two
  std::string summary;
  std::string operands; // the synopsis after the name
  std::string description;
  std::vector<FlagGroup> flags; // without the common ones
  std::string example;
  std::function<void(Run &)> run;
};

Command InfoCommand();
Command ConvertCommand();
Command CompoundCommand();
Command FuseCommand();
Command AlignCommand();
Command RegisterCommand();
Command SimulateCommand();
Command CompareCommand();
Command EvaluateLeaveOneOutCommand();
Command EvaluateLineCommand();
Command EvaluateSpheresCommand();
Command ValidateCommand();
Command RecordCommand();
Command ReplayCommand();
Command EcgCommand();
Command TrackCommand();
Command CalibrateSpeckleCommand();
Command PullbackCommand();
Command SegmentCommand();
Command VesselCommand();
std::vector<Command> CalibrateCommands();

std::vector<Command> AllCommands();

/** All commands as "markdown", as a "man" page, or as "bash" completion. */
std::optional<std::string> ReferenceAs(std::string_view form, std::vector<Command> commands);

std::string HelpFor(const FlagGroup & group);
std::string HelpFor(const Command & command);
std::string Overview(std::span<const Command> commands);
} // namespace sono
