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
  std::function<std::any(Run &)> run; // returns its workflow's result
  bool isLive = false;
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
Command ExportCommand();
std::vector<Command> CalibrateCommands();

std::vector<Command> AllCommands();
/** Throws if there is none. */
Command CommandNamed(std::string_view name);
} // namespace sono
