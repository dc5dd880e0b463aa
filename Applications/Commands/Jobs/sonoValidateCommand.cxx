#include "sonoCommand.h"
#include "sonoValidation.h"

namespace sono
{
namespace
{
std::any RunValidate(Run & run)
{
  const auto & arguments = run.arguments;
  arguments.RequireOperands(0, "no file");
  const ValidationOptions options{ .seed = SeedOf(arguments),
                                   .spoilMm = arguments.Between("spoil-poses", 0, 100).value_or(0),
                                   .only = arguments.Text("only").value_or(""),
                                   .necks = static_cast<std::size_t>(
                                     arguments.Integer("necks", 4, 10'000).value_or(ValidationOptions().necks)),
                                   .seeds = static_cast<std::size_t>(arguments.Integer("seeds", 1, 1000).value_or(1)) };
  const auto groups = ListValidationGroups();
  if (arguments.Has("only") && std::ranges::count(SplitWords(groups, ", "), options.only) == 0)
  {
    arguments.Reject("only", "one of " + groups);
  }

  const auto validated =
    Validate(options, run.context, [&](const std::string & line) { run.Take({ .lines = { line } }); });

  run.figures.update(validated.figures);
  const auto shortfalls = std::ranges::count_if(validated.measured, std::not_fn(&Figure::Holds));
  if (shortfalls == 0)
  {
    run.Conclude(fmt::format("All {} figures hold.", validated.measured.size()));
    return {};
  }
  const auto message = fmt::format("{} of {} figures fall short of their bars.", shortfalls, validated.measured.size());
  if (run.frontEnd.TakesResults())
  {
    run.Warn(message); // an error would take the figures away
    return {};
  }
  run.Commit();
  throw Error("{}", message);
}
} // namespace

Command ValidateCommand()
{
  return { .name = "validate",
           .summary = "Runs every method on phantoms of known geometry.",
           .operands = "",
           .description = "It prints each figure beside its bar, and ends with status 1 if one falls short. The scans "
                          "are simulated; to check your own set-up, see the evaluate commands.",
           .flags = { { "Trials",
                        { SeedFlag(),
                          { "seeds", "N",
                            "Run this many seeds from --seed on, and give each figure's worst value and how often it "
                            "misses. Default: 1." },
                          ReportFlag(),
                          { "only", "GROUP", fmt::format("One of {}. Default: all.", ListValidationGroups()) },
                          { "necks", "N",
                            fmt::format("How many varied necks the intervals are tried on. Default: {}.",
                                        ValidationOptions().necks) },
                          { "spoil-poses", "MM",
                            "Add this much noise to every tracked pose, to see the bars fail. Default: 0." } } } },
           .example = "--only carotid --seed 7",
           .run = RunValidate };
}
} // namespace sono
