#include "sonoCommand.h"

namespace sono
{
std::vector<Command> AllCommands()
{
  std::vector commands{ InfoCommand(),         ConvertCommand(),
                        CompoundCommand(),     FuseCommand(),
                        AlignCommand(),        RegisterCommand(),
                        SegmentCommand(),      VesselCommand(),
                        RecordCommand(),       ReplayCommand(),
                        EcgCommand(),          SimulateCommand(),
                        CompareCommand(),      EvaluateLeaveOneOutCommand(),
                        EvaluateLineCommand(), EvaluateSpheresCommand(),
                        ValidateCommand() };
  std::ranges::copy(CalibrateCommands(),
                    std::inserter(commands, std::ranges::find(commands, "simulate", &Command::name)));
  return commands;
}
} // namespace sono
