#include "sonoJob.h"
#include "sonoSeedTally.h"
#include "sonoValidationGroups.h"

namespace sono
{
namespace
{
const Vocabulary<void (*)(const Trial &)> & Groups()
{
  static const Vocabulary<void (*)(const Trial &)> groups{
    { "tracking", ValidateTracking },     { "tube", ValidateOnTube },
    { "carotid", ValidateOnCarotid },     { "channels", ValidateOnChannels },
    { "spheres", ValidateOnSpheres },     { "registration", ValidateRegistration },
    { "fusion", ValidateFusion },         { "living", ValidateLivingFusion },
    { "gating", ValidateGating },         { "calibration", ValidateCalibration },
    { "vessel", ValidateVessels },        { "intervals", ValidateIntervals },
    { "sensorless", ValidateSensorless }, { "pullback", ValidatePullback },
    { "refining", ValidateRefining }
  };
  return groups;
}

void RunGroups(const ValidationOptions & options, const Progress & progress,
               const std::function<void(const Figure &)> & report)
{
  if (!options.only.empty() && !Groups().Find(options.only))
  {
    throw Error("There is no group of figures named {}. The groups are {}.", Excerpt(options.only),
                ListValidationGroups());
  }
  for (const auto & [name, run] : Groups())
  {
    const auto reportInGroup = [&, group = name](Figure figure)
    {
      figure.name = fmt::format("{}: {}", group, figure.name);
      report(figure);
      progress(0);
    };
    try
    {
      if (options.only.empty() || EqualIgnoringCase(options.only, name))
      {
        run({ options, reportInGroup, progress });
      }
    }
    catch (const Error & error)
    {
      reportInGroup({ "ran to its end", NAN, Figure::AtLeast, 1, error.what() });
    }
  }
}

const char * SenseOf(const Figure & figure)
{
  return figure.sense == Figure::AtMost ? "at most" : "at least";
}

/** Its name, value, bar and verdict. */
std::vector<std::string> CellsOf(const Figure & figure)
{
  return { figure.name, fmt::format("{:.3g}", figure.value), fmt::format("{} {:g}", SenseOf(figure), figure.bar),
           figure.Holds() ? "ok" : "SHORT" };
}

std::vector<FigureTally> TallyOverSeeds(const Job & job, const ValidationOptions & options)
{
  std::vector<FigureTally> tallies;
  ValidationOptions one = options;
  for (std::size_t run = 0; run < options.seeds; ++run, ++one.seed)
  {
    std::vector<Figure> figures;
    RunGroups(one, job.ProgressBar(fmt::format("Seed {}", one.seed)),
              [&](const Figure & figure) { figures.push_back(figure); });
    AddToTallies(tallies, figures, one.seed);
  }
  return tallies;
}

void AddFiguresToPage(const Job & job, std::span<const Figure> figures)
{
  TextRows rows;
  Plot margins{ "Each figure that must stay under a bar, as a share of it.",
                "row of the table",
                "share of the bar",
                { { "", {}, true }, { "the bar" } },
                false,
                true };
  for (const Figure & figure : figures)
  {
    auto & row = rows.emplace_back(CellsOf(figure));
    row.insert(row.begin(), fmt::to_string(rows.size()));
    margins.series[0].points.emplace_back(rows.size(),
                                          figure.sense == Figure::AtMost ? figure.value / figure.bar : NAN);
    margins.series[1].points.emplace_back(rows.size(), 1);
    if (!figure.Holds())
    {
      job.Warn(fmt::format("{} falls short of its bar.", figure.name));
    }
  }
  job.Page()->Section("Errors against the truth of simulated phantoms");
  job.Page()->Add(margins);
  job.Page()->AddTable({ "", "figure", "value", "bar", "" }, rows);
}
} // namespace

Trial::Tracked Trial::ScanTracked(SimulationOptions simulation) const
{
  simulation.seed = options.seed;
  simulation.tracker.noiseMm = std::hypot(simulation.tracker.noiseMm, options.spoilMm);
  const auto simulator = SweepSimulator::New();
  simulator->SetOptions(simulation);
  simulator->Update();
  const auto truth = simulator->GetOutput()->Copy();
  const auto recorded = truth->Copy();
  std::ranges::for_each(recorded->frames, [](Frame & frame) { frame.imageToWorld.reset(); });
  const InputOptions input{ .config = PlusConfiguration{ simulator->GetCalibration(), {}, {}, {}, {} },
                            .latencyS = simulation.tracker.latencyS };
  return { truth, PrepareSweep(recorded, input, *Quiet()) };
}

ValidationResult Validate(const ValidationOptions & options, Context & context,
                          const std::function<void(const std::string &)> & show)
{
  Job job(context);
  const auto print = [&](const std::string & line)
  {
    job.Print(line);
    if (show)
    {
      show(line);
    }
  };
  const bool hasSeveralSeeds = options.seeds > 1;
  print(fmt::format("{:<60} {:>9}  {}", "figure, on simulated phantoms", hasSeveralSeeds ? "worst" : "value", "bar"));
  Json & described = job.figures["figures"] = Json::array();
  std::vector<Figure> measured;
  const auto report = [&](const Figure & figure, const std::string & remark)
  {
    const auto cells = CellsOf(measured.emplace_back(figure));
    print(fmt::format("{:<60} {:>9}  {:<15} {}{}", cells[0], cells[1], cells[2], cells[3], remark));
    described.push_back({ { "name", figure.name },
                          { "value", figure.value },
                          { "bar", figure.bar },
                          { "sense", SenseOf(figure) },
                          { "holds", figure.Holds() } });
    if (!figure.fault.empty())
    {
      job.Warn(figure.fault);
    }
  };
  if (hasSeveralSeeds)
  {
    for (const auto & [worst, runs, missedSeeds] : TallyOverSeeds(job, options))
    {
      const auto misses =
        fmt::format(" in {} of {}: seed {}", missedSeeds.size(), options.seeds, fmt::join(missedSeeds, ", "));
      report(worst, missedSeeds.empty() ? fmt::format(" in {} of {}", runs, options.seeds) : misses);
      described.back().update({ { "runs", runs }, { "missed_seeds", missedSeeds } });
    }
  }
  else
  {
    RunGroups(options, job.ProgressBar(""), [&](const Figure & figure) { report(figure, ""); });
  }
  if (job.Page())
  {
    AddFiguresToPage(job, measured);
  }
  return { job.Found(), measured };
}

std::string ListValidationGroups()
{
  return Groups().List();
}
} // namespace sono
