#include "sonoCommand.h"
#include "sonoInputFlags.h"
#include "sonoReplay.h"

namespace sono
{
namespace
{
struct StoppedByUser
{
};

std::any RunReplay(Run & run)
{
  const auto & arguments = run.arguments;
  const auto source = arguments.Operand<SweepSource>("one sweep");
  const ReplayOptions options{ arguments.Between("speed", 0, 1000).value_or(1), arguments.Has("loop"),
                               static_cast<std::size_t>(arguments.Integer("clients", 1, 16).value_or(1)) };
  const int port = arguments.Integer("port", 0, 65535).value_or(18944);
  const auto sweep = PrepareReplay(source, ReadInputFlags(arguments), arguments.Given<FileOr<Ecg>>("ecg"), run.context);

  IgtlServer server(ListenAddressOf(arguments), port);
  run.Say(fmt::format("Waiting for a client on {}:{}", ListenAddressOf(arguments), server.Port()));
  try
  {
    const std::size_t frames = Replay(*sweep, server, options,
                                      [&run, bar = run.ProgressBar("Replaying")](double share)
                                      { run.frontEnd.TakeStopRequest() ? throw StoppedByUser() : bar(share); });
    run.figures["frames_sent"] = frames;
    run.Conclude(fmt::format("Sent {} frames.", frames));
  }
  catch (const StoppedByUser &)
  {
    run.Conclude("Stopped.");
  }
  return {};
}
} // namespace

Command ReplayCommand()
{
  const FlagGroup server{ "Server",
                          { { "port", "N", "0 takes any free one. Default: 18944." },
                            ListenFlag(),
                            { "speed", "FACTOR",
                              "0 is as fast as the clients take it. The timestamps stay the sweep's own. Default: 1." },
                            { "loop", "", "Go on until Ctrl-C." },
                            { "clients", "N", "Wait for this many before the start. Default: 1." },
                            { "ecg", "RECORDING", "Send this ECG. Default: the sweep's own." } } };
  return { .name = "replay",
           .summary = "Serves a sweep over OpenIGTLink, as a scanner and a tracker would.",
           .operands = "SWEEP",
           .description = "It sends the images, the valid transforms, the calibration and the ECG.",
           .flags = { server,
                      Only(PosingFlags(), { "config", "poses", "pose-unit", "tracker", "max-gap", "pixel-size" }),
                      TimeFlags(), Only(ClippingFlags(), { "crop", "frames", "step" }) },
           .example = "sweep.igs.mha --ecg ecg.csv --speed 2",
           .run = RunReplay,
           .isLive = true };
}
} // namespace sono
