#include "sonoCommand.h"
#include "sonoValidation.h"

namespace sono
{
namespace
{
void RunValidate(Run & run)
{
  const auto & arguments = run.arguments;
  arguments.RequireOperands(0, "no file");
  const ValidationOptions options{ .seed = SeedOf(arguments),
                                   .spoilMm = arguments.Between("spoil-poses", 0, 100).value_or(0),
                                   .only = arguments.Text("only").value_or(""),
                                   .necks = static_cast<std::size_t>(
                                     arguments.Integer("necks", 4, 10'000).value_or(ValidationOptions().necks)) };
  const auto groups = ListValidationGroups();
  if (arguments.Has("only") && std::ranges::count(SplitWords(groups, ", "), options.only) == 0)
  {
    arguments.Reject("only", "one of " + groups);
  }

  run.Print(fmt::format("{:<60} {:>9}  {}", "figure, on simulated phantoms", "value", "bar"));
  auto & figures = run.result["figures"] = Json::array();
  std::size_t shortfalls = 0;
  TextRows rows;
  Plot margins{ "Each figure that must stay under a bar, as a share of it.",
                "row of the table",
                "share of the bar",
                { { "", {}, true }, { "the bar" } },
                false,
                true };
  Validate(options,
           [&](const Figure & figure)
           {
             ObeyStopSignal();
             const char * sense = figure.sense == Figure::AtMost ? "at most" : "at least";
             run.Print(fmt::format("{:<60} {:>9.3g}  {:<15} {}", figure.name, figure.value,
                                   fmt::format("{} {:g}", sense, figure.bar), figure.Holds() ? "ok" : "SHORT"));
             figures.push_back({ { "name", figure.name },
                                 { "value", figure.value },
                                 { "bar", figure.bar },
                                 { "sense", sense },
                                 { "holds", figure.Holds() } });
             shortfalls += figure.Holds() ? 0 : 1;
             rows.push_back({ fmt::to_string(rows.size() + 1), figure.name, fmt::format("{:.3g}", figure.value),
                              fmt::format("{} {:g}", sense, figure.bar), figure.Holds() ? "ok" : "SHORT" });
             margins.series[0].points.emplace_back(rows.size(),
                                                   figure.sense == Figure::AtMost ? figure.value / figure.bar : NAN);
             margins.series[1].points.emplace_back(rows.size(), 1);
             if (!figure.Holds() && run.Page())
             {
               run.Warn(fmt::format("{} falls short of its bar.", figure.name));
             }
             if (!figure.fault.empty())
             {
               run.Warn(figure.fault);
             }
           });
  if (auto * page = run.Page())
  {
    page->Section("Errors against the truth of simulated phantoms");
    page->Add(margins);
    page->AddTable({ "", "figure", "value", "bar", "" }, rows);
  }
  if (shortfalls > 0)
  {
    run.Commit();
    throw Error("{} of {} figures fall short of their bars.", shortfalls, figures.size());
  }
  run.Conclude(fmt::format("All {} figures hold.", figures.size()));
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
