#include "sonoCommand.h"

namespace sono
{
std::vector<Command> AllCommands()
{
  std::vector commands{ InfoCommand(),
                        ConvertCommand(),
                        CompoundCommand(),
                        FuseCommand(),
                        AlignCommand(),
                        RegisterCommand(),
                        TrackCommand(),
                        PullbackCommand(),
                        SegmentCommand(),
                        VesselCommand(),
                        ExportCommand(),
                        RecordCommand(),
                        ReplayCommand(),
                        EcgCommand(),
                        CalibrateSpeckleCommand(),
                        SimulateCommand(),
                        CompareCommand(),
                        EvaluateLeaveOneOutCommand(),
                        EvaluateLineCommand(),
                        EvaluateSpheresCommand(),
                        ValidateCommand() };
  std::ranges::copy(CalibrateCommands(),
                    std::inserter(commands, std::ranges::find(commands, "calibrate speckle", &Command::name)));
  return commands;
}

Command CommandNamed(std::string_view name)
{
  const auto commands = AllCommands();
  const auto command = std::ranges::find(commands, name, &Command::name);
  return command != commands.end() ? *command : throw OptionError("\"{}\" is no command.", Excerpt(name));
}
} // namespace sono
