#include "sonoCommand.h"
#include "sonoContourFile.h"
#include "sonoGatingFlags.h"
#include "sonoInputFlags.h"
#include "sonoLimits.h"
#include "sonoMeasureVessel.h"
#include "sonoVesselMeasures.h"

namespace sono
{
namespace
{
FlagGroup SegmentingFlags()
{
  return { "Finding the artery",
           { { "seed", "FRAME,COLUMN,ROW", "A point in its lumen. Default: what looks most like an artery." },
             { "catheter", "centre|COLUMN,ROW",
               "The frames are seen from a catheter at this pixel. Default: the one that pullback recorded, if any." },
             { "diameter", "MM", "Its usual size; half to twice this is looked for. Default: 6.6." },
             { "name", "CCA|ICA|ECA", "Of a vessel without a fork. NASCET needs an ICA. Default: CCA." },
             { "ica", "wider|narrower", "Which branch is the ICA. Default: wider." } } };
}

ArteryOptions ReadSegmentingFlags(const Arguments & arguments)
{
  ArteryOptions options{
    .diameterMm = arguments.Between("diameter", 1, 30).value_or(ArteryOptions().diameterMm),
    .name = arguments.Choice("name", ArteryNames()).value_or(Artery::Common),
    .icaIsNarrower =
      arguments.Choice("ica", Vocabulary<bool>{ { "wider", false }, { "narrower", true } }).value_or(false)
  };
  if (const auto seed = arguments.Vector<3>("seed"))
  {
    const double frame = seed->x();
    if (frame < 0 || frame > limits::frames || frame != std::floor(frame))
    {
      arguments.Reject("seed", "a frame number, a column and a row");
    }
    options.seed = { static_cast<std::size_t>(frame), seed->tail<2>() };
  }
  if (const auto text = arguments.Text("catheter"))
  {
    const auto pixel = ParseNumbers(*text, ",").value_or(std::vector<double>());
    if (pixel.size() != 2 && text != "centre" && text != "center")
    {
      arguments.Reject("catheter", "centre, or a column and a row");
    }
    options.catheter = { pixel.empty() ? std::nullopt : std::optional(Vector2(pixel.data())) };
  }
  return options;
}

VesselOptions ReadVesselFlags(const Arguments & arguments)
{
  for (const char * flag : { "seed", "diameter", "name", "ica", "catheter" })
  {
    arguments.RejectTogether("contours", flag);
  }
  VesselOptions options{ .input = ReadInputFlags(arguments),
                         .artery = ReadSegmentingFlags(arguments),
                         .contours = arguments.Given<FileOr<std::vector<Contour>>>("contours"),
                         .backwards = arguments.Has("backwards"),
                         .keepPulse = arguments.Has("keep-pulse"),
                         .centroidSmoothing = arguments.Between("centroid-smoothing", 1e-6, 1),
                         .wallSmoothing = arguments.Between("wall-smoothing", 1e-6, 1),
                         .lumenSmoothing = arguments.Between("lumen-smoothing", 1e-6, 1),
                         .boundaryErrorMm = arguments.Between("boundary-error", 0, 5),
                         .spacingMm = arguments.Between("spacing", 0.02, 1),
                         .corrections = ReadCorrectionFlags(arguments) };
  if (const auto plane = arguments.Numbers("reslice", { 3, 6 }))
  {
    options.reslice = { Vector3(plane->data()),
                        plane->size() == 6 ? std::optional(Vector3(&(*plane)[3])) : std::nullopt };
  }
  return options;
}

std::any RunSegment(Run & run)
{
  const auto scan = run.arguments.Operand<SweepOrVolume>("one sweep");
  const ContourOptions options{ ReadInputFlags(run.arguments), ReadSegmentingFlags(run.arguments) };
  const auto output = run.MainOutput("output", RequireTableFormat);

  auto found = FindContours(scan, options, run.context);

  if (output)
  {
    WriteContourTable(found.contours, *output);
  }
  run.Take(found);
  run.Wrote("output");
  return found;
}

std::any RunVessel(Run & run)
{
  const auto scan = run.arguments.Operand<SweepOrVolume>("one sweep");
  const auto options = ReadVesselFlags(run.arguments);
  const auto folder = run.MainFolder("output");
  const Path destination = run.arguments.Text("output").value_or("");
  if (folder && !options.reslice && std::filesystem::exists(destination / "resliced.csv"))
  {
    run.Warn("The resliced.csv in the folder is from an earlier run.");
  }

  auto vessel = MeasureVessel(scan, options, run.context);

  if (folder)
  {
    VesselFolder stored = vessel;
    if (std::error_code absent;
        std::filesystem::equivalent(options.contours.file.value_or(""), destination / "contours.csv", absent))
    {
      stored.contours.clear(); // the user's own table stays as it is
    }
    WriteVesselFolder(stored, *folder);
  }
  run.Take(vessel);
  run.Wrote("output");
  return vessel;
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
               LogFlags(),
               MotorFlags(),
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
           .flags = { model, SegmentingFlags(), CorrectingPosingFlags(), LogFlags(), MotorFlags(), TimeFlags(),
                      CorrectionFlags(), ClippingFlags(), FilterFlags(), GatingFlags() },
           .example = "sweep.igs.mha --config probe.xml -o carotid",
           .run = RunVessel };
}
} // namespace sono
