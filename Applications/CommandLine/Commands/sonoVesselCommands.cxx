#include "sonoCatheterFlag.h"
#include "sonoCommand.h"
#include "sonoContourFile.h"
#include "sonoGatingFlags.h"
#include "sonoLimits.h"
#include "sonoPlaqueGrey.h"
#include "sonoReportFigures.h"
#include "sonoSegmentation.h"
#include "sonoSharedFlags.h"
#include "sonoSweepFile.h"
#include "sonoSweepInput.h"
#include "sonoTable.h"
#include "sonoVersion.h"
#include "sonoVesselOutput.h"
#include "sonoVesselReport.h"
#include "sonoVolumeFile.h"

namespace sono
{
namespace
{
double UsualRadiusMmOf(const Arguments & arguments)
{
  return arguments.Between("diameter", 1, 30).value_or(6.6) / 2;
}

FlagGroup SegmentingFlags()
{
  return { "Finding the artery",
           { { "seed", "FRAME,COLUMN,ROW", "A point in its lumen. Default: what looks most like an artery." },
             CatheterFlag(),
             { "diameter", "MM", "Its usual size; half to twice this is looked for. Default: 6.6." },
             { "name", "CCA|ICA|ECA", "Of a vessel without a fork. NASCET needs an ICA. Default: CCA." },
             { "ica", "wider|narrower", "Which branch is the ICA. Default: wider." } } };
}

/** A sweep, or the slices of a volume. */
Sweep::Pointer OpenForArtery(Run & run, const SweepInput & input, const Path & path, bool needsPoses,
                             std::span<const Contour> contours = {})
{
  const Gating gating(run);
  auto sweep = input.Open(path);
  const bool posed = input.CanPose(*sweep);
  if (!posed && IsVolume(path))
  {
    sweep = SliceAcrossArtery(*ReadVolume(path), contours);
    sweep->name = path.string();
    if (run.arguments.Has("negate-xy"))
    {
      throw UsageError("--negate-xy is for a sweep. Pass it to compound, when it makes the volume.");
    }
    run.Conclude(fmt::format("{} is a volume. Frames and pixels are those of {} slices across it.", sweep->name,
                             sweep->frames.size()));
  }
  else if (posed || needsPoses)
  {
    sweep = input.PoseAndClip(sweep);
  }
  else
  {
    sweep = input.Preprocessing().Clip(input.Preprocessing().Select(sweep));
  }
  return gating.Phases(input.Preprocessing().Filter(sweep))[0]; // colour stays, since flow marks the lumen
}

std::vector<Contour> FindContours(Run & run, const SweepInput & input, const Sweep & sweep)
{
  const auto & arguments = run.arguments;
  SegmentationOptions options{
    .pixelSizeMm = sweep.PosedFrames().empty() ? input.RequirePixelSize(sweep) : sweep.PosedPixelSizeMm(),
    .usualRadiusMm = UsualRadiusMmOf(arguments),
    .single = arguments.Choice("name", ArteryNames()).value_or(Artery::Common),
    .narrowerIsInternal =
      arguments.Choice("ica", Vocabulary<bool>{ { "wider", false }, { "narrower", true } }).value_or(false)
  };
  if (const auto seed = arguments.Numbers("seed", { 3 }))
  {
    const double frame = seed->front();
    if (frame < 0 || frame > limits::frames || frame != std::floor(frame))
    {
      arguments.Reject("seed", "a frame number, a column and a row");
    }
    options.seed = { static_cast<std::size_t>(frame), Vector2(&(*seed)[1]) };
  }
  const auto found = SegmentArtery(*WithCatheter(arguments, sweep), options, run.ProgressBar("Segmenting"));
  run.Account(*found.sweep);
  std::vector<double> confidences;
  std::set<std::size_t> doubtful;
  for (const Contour & contour : found.contours)
  {
    if (confidences.emplace_back(*contour.confidence) < doubtfulConfidence)
    {
      doubtful.insert(contour.frame);
    }
  }
  run.result["frames_with_contours"] = found.sweep->UsableFrames().size();
  run.result["fork_frame"] = OrNull(found.forkFrame);
  run.result["median_confidence"] = Median(confidences);
  if (!doubtful.empty())
  {
    run.Warn(fmt::format("Look at the contours of frame {}: their confidence is below {}.",
                         DescribeRanges(std::vector(doubtful.begin(), doubtful.end())), doubtfulConfidence));
  }
  run.Conclude(
    fmt::format("Found the artery in {} frames, {}.", found.sweep->UsableFrames().size(),
                found.forkFrame ? fmt::format("with its fork at frame {}", *found.forkFrame) : "without a fork"));
  return found.contours;
}

void RunSegment(Run & run)
{
  const auto path = run.arguments.RequireOperands(1, "one sweep").front();
  const Path output = StageOutput(run, "output", RequireTableFormat);
  const SweepInput input(run);
  WriteContourTable(FindContours(run, input, *OpenForArtery(run, input, path, false)), output);
  run.result["output"] = run.arguments.Require("output");
  run.Conclude(fmt::format("Wrote {}.", run.arguments.Require("output")));
}

Json WriteResliced(const VesselModel & model, const std::vector<double> & numbers, const Path & path)
{
  const Vector3 point(numbers.data());
  const auto nearestOf = [&](const VesselBranch & branch)
  {
    return std::ranges::min(branch.sections, {},
                            [&](const VesselSection & section) { return (section.Centre() - point).norm(); });
  };
  const auto nearest = std::ranges::min_element(
    model.branches, {}, [&](const VesselBranch & branch) { return (nearestOf(branch).Centre() - point).norm(); });
  if (const auto section = nearestOf(*nearest); (section.Centre() - point).norm() > 3 * DiameterOf(section.wall))
  {
    throw Error("The point of --reslice is {:.0f} mm from the vessel.", (section.Centre() - point).norm());
  }
  const Vector3 normal = numbers.size() == 6 ? Vector3(&numbers[3]).normalized() : nearestOf(*nearest).Direction();
  Json described = Json::array();
  TableWriter table({ "vessel", "boundary", "x", "y", "z" });
  for (const auto & branch : model.branches)
  {
    if (const auto section =
          numbers.size() == 6 || &branch == &*nearest ? Reslice(branch, point, normal) : std::nullopt)
    {
      described.push_back(DescribeSection(MeasureSection(branch.artery, *section)));
      for (const auto & [boundary, corners] : { std::pair("wall", section->wall), { "lumen", section->lumen } })
      {
        for (const Vector2 & corner : corners)
        {
          const Vector3 world = section->InWorld(corner);
          table.Add(ArteryNames().WordFor(branch.artery)).Add(boundary).Add(world.x()).Add(world.y()).Add(world.z());
        }
      }
    }
  }
  if (described.empty())
  {
    throw Error("The plane of --reslice cuts across no branch.");
  }
  table.Write(path);
  return described;
}

VesselModel ModelOf(Run & run, const Sweep & sweep, std::span<const Contour> contours,
                    const VesselSmoothing & smoothing)
{
  try
  {
    auto model = BuildVesselModel(sweep, contours, smoothing, run.arguments.Has("backwards"));
    if (run.arguments.Has("backwards") && model.Find(Artery::Common) && model.branches.size() > 1)
    {
      run.Warn("--backwards is not needed, since the fork shows the direction.");
    }
    return model;
  }
  catch (const Error & error)
  {
    throw Error("{}{}", error.what(),
                run.arguments.Has("contours") ? "" : " segment writes the contours, so that they can be corrected.");
  }
}

void PrintMeasures(Run & run, const Json & measures)
{
  for (const auto & [key, interval] : measures["intervals_95_percent"].items())
  {
    run.Print(interval.is_null() ? fmt::format("{:<42}none", key)
                                 : fmt::format("{:<42}{:6.1f}  ({:.1f} to {:.1f})", key, measures[key].get<double>(),
                                               interval[0].get<double>(), interval[1].get<double>()));
  }
  for (const char * key : { "plaque_grey_median", "pulse_per_minute" })
  {
    if (!measures[key].is_null())
    {
      run.Print(fmt::format("{:<42}{:6.1f}", key, measures[key].get<double>()));
    }
  }
}

void RunVessel(Run & run)
{
  const auto & arguments = run.arguments;
  const auto path = arguments.RequireOperands(1, "one sweep").front();
  for (const char * flag : { "seed", "diameter", "name", "ica", "catheter" })
  {
    arguments.RejectTogether("contours", flag);
  }
  const auto plane = arguments.Numbers("reslice", { 3, 6 });
  const Path folder = run.OutputFolder(arguments.Require("output"));
  auto contours = arguments.Has("contours") ? ParseContourTable(arguments.Require("contours"),
                                                                ReadText(run.Input(arguments.Require("contours"))))
                                            : std::vector<Contour>();
  const SweepInput input(run);
  const auto sweep = OpenForArtery(run, input, path, true, contours);
  if (!arguments.Has("contours"))
  {
    // Through the table, so that feeding it back gives the same result.
    WriteContourTable(FindContours(run, input, *sweep), folder / "contours.csv");
    contours = ParseContourTable("contours.csv", ReadText(folder / "contours.csv"));
  }
  else if (std::error_code absent; !std::filesystem::equivalent(
             arguments.Require("contours"), Path(arguments.Require("output")) / "contours.csv", absent))
  {
    WriteContourTable(contours, folder / "contours.csv");
  }
  if (!plane && std::filesystem::exists(Path(arguments.Require("output")) / "resliced.csv"))
  {
    run.Warn("The resliced.csv in the folder is from an earlier run.");
  }
  auto [smoothing, errorMm] = SettingsFor(contours);
  smoothing = { arguments.Between("centroid-smoothing", 1e-6, 1).value_or(smoothing.centroids),
                arguments.Between("wall-smoothing", 1e-6, 1).value_or(smoothing.wall),
                arguments.Between("lumen-smoothing", 1e-6, 1).value_or(smoothing.lumen), arguments.Has("keep-pulse") };
  errorMm = arguments.Between("boundary-error", 0, 5).value_or(errorMm);
  const auto model = ModelOf(run, *sweep, contours, smoothing);
  const auto surfaces = BuildVesselSurfaces(model, arguments.Between("spacing", 0.02, 1));
  const auto measures = MeasureVessel(model, surfaces, errorMm);
  run.Warn(model.warnings);
  if (!measures.nascet)
  {
    run.Warn(fmt::format("There is no NASCET figure: {}.", measures.whyNoNascet));
  }
  if (!model.hasWall)
  {
    run.Warn("Without the wall, there are no figures of plaque or local stenosis.");
  }

  WriteVesselFiles(model, surfaces, measures, folder);
  Json described = DescribeMeasures(model, measures, errorMm);
  described["plaque_grey_median"] = OrNull(PlaqueGreyMedian(*sweep, contours));
  if (plane)
  {
    described["resliced"] = WriteResliced(model, *plane, folder / "resliced.csv");
  }
  if (auto * page = run.Page())
  {
    AddVesselToReport(*page, *sweep, contours, model, surfaces, measures, described);
    AddSweepPlots(*page, { &sweep, 1 });
  }
  run.result.update(described);
  described["warnings"] = run.WarningsToStore();
  described["product_version"] = version;
  WriteText(folder / "measurements.json", described.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
  PrintMeasures(run, described);
  run.result["output"] = arguments.Require("output");
  run.Conclude(fmt::format("Wrote {}.", arguments.Require("output")));
}
} // namespace

Command SegmentCommand()
{
  return {
    .name = "segment",
    .summary = "Finds the lumen and the wall of an artery.",
    .operands = "SWEEP -o CONTOURS.csv",
    .description = "It takes one image, a sweep across the artery, or a volume, and follows the artery through its "
                   "fork. Correct the table, and pass it to vessel --contours.",
    .flags = { { "Output",
                 { { "output", "CONTOURS.csv", "A row for each point, with its contour's confidence.", { "o" } } } },
               SegmentingFlags(),
               PosingFlags(),
               TimeFlags(),
               ClippingFlags(),
               FilterFlags(),
               GatingFlags() },
    .example = "sweep.igs.mha --config probe.xml --seed 10,180,150 -o contours.csv",
    .run = RunSegment
  };
}

Command VesselCommand()
{
  const FlagGroup model{
    "Model",
    { { "output", "FOLDER", "For the surfaces, labels, centrelines, profile and measurements.", { "o" } },
      { "contours", "CONTOURS.csv", "Traced or corrected ones. Default: they are found, as by segment." },
      ReportFlag(),
      NegateFlag(),
      { "backwards", "", "A vessel without a fork was swept from distal to proximal." },
      { "keep-pulse", "", "Do not shrink the contours to their size in diastole." },
      { "centroid-smoothing", "P",
        "Of the course that the contours are moved onto. 1 is none, and near 0 is much. Default: 0.03." },
      { "wall-smoothing", "P", "Default: 0.75." },
      { "lumen-smoothing", "P", "Default: 1, and 0.75 for contours that were found." },
      { "boundary-error", "MM",
        fmt::format("How far all contours may lie too far in or out, as a standard deviation; it sets the intervals. "
                    "Default: {}; {} for contours that state their own uncertainty, and {} for found ones that do not.",
                    tracedBoundaryErrorMm, statedBoundaryErrorMm, foundBoundaryErrorMm) },
      { "spacing", "MM", "Of the triangles and the label volume. Default: 0.3, or less for a narrow lumen." },
      { "reslice", "X,Y,Z[,NX,NY,NZ]",
        "Also measure the section through this point: across the vessel, or with this normal." } }
  };
  return { .name = "vessel",
           .summary = "Builds a model of an artery, and measures its stenosis.",
           .operands = "SWEEP [--contours CONTOURS.csv] -o FOLDER",
           .description = "It takes a sweep with poses, or a volume. The figures are for research, not for diagnosis.",
           .flags = { model, SegmentingFlags(), PosingFlags(), TimeFlags(), ClippingFlags(), FilterFlags(),
                      GatingFlags() },
           .example = "sweep.igs.mha --config probe.xml -o carotid",
           .run = RunVessel };
}
} // namespace sono
