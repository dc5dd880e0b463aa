#include "sonoInputFlags.h"
#include "sonoClockText.h"
#include "sonoGatingFlags.h"
#include "sonoLimits.h"
#include "sonoSharedFlags.h"

namespace sono
{
namespace
{
LogOptions ReadLogFlags(const Arguments & arguments)
{
  const auto list = arguments.Text("columns").value_or("");
  const auto columns = SplitWords(list, ", ");
  return { .tool = arguments.Text("tool"),
           .referenceTool = arguments.Text("reference-tool"),
           .columns = { columns.begin(), columns.end() },
           .angles = arguments.Text("angles"),
           .trackerRateHz = arguments.Positive("tracker-rate"),
           .match =
             arguments.Choice("match", Vocabulary<MatchBy>{ { "frame", MatchBy::Frame }, { "time", MatchBy::Time } }) };
}

MotorOptions ReadMotorFlags(const Arguments & arguments)
{
  // Commands that take no motor have a frame-distance of their own.
  return { arguments.Takes("frame-tilt") ? arguments.Number("frame-distance") : std::nullopt,
           arguments.Number("frame-tilt"), arguments.Number("axis-depth"), arguments.Number("frame-turn"),
           arguments.Number("axis-column") };
}

void ReadTimeFlags(const Arguments & arguments, InputOptions & options)
{
  options.frameRateHz = arguments.Positive("frame-rate");
  options.timesInNames = arguments.Text("times") == "names" && !std::filesystem::is_regular_file("names");
  options.times = options.timesInNames ? options.times : arguments.Given<FileOr<std::vector<double>>>("times");
  const auto clockS = ParseClock(arguments.Text("start-time").value_or(""));
  options.startTimeS = clockS ? clockS : arguments.Number("start-time");
}

void ReadPosingFlags(const Arguments & arguments, InputOptions & options)
{
  options.config = arguments.Given<FileOr<PlusConfiguration>>("config");
  if (const auto name = arguments.Text("transform"))
  {
    options.transform = TransformName::Parse(*name);
    if (!options.transform)
    {
      arguments.Reject("transform", "two coordinate frames with To between them, as in ImageToReference");
    }
  }
  options.poses = arguments.Given<FileOr<PoseTable>>("poses");
  options.poseUnit = arguments.Choice(
    "pose-unit", Vocabulary<double>{
                   { "mm", 1 }, { "cm", 10 }, { "m", 1000 }, { "in", 25.4 }, { "inch", 25.4 }, { "inches", 25.4 } });
  options.latencyS =
    arguments.Takes("refine") && arguments.Text("latency") == "auto" ? 0 : SecondsOf(arguments, "latency");
  options.maxGapS = arguments.Positive("max-gap").value_or(1000 * options.maxGapS) / 1000;
  options.pixelSizeMm = arguments.SizeVector<2>("pixel-size");
  options.negateXy = arguments.Has("negate-xy");
  options.calibration = arguments.Given<FileOr<Pose>>("calibration");
  options.log = ReadLogFlags(arguments);
  options.motor = ReadMotorFlags(arguments);
}

void ReadSelectionFlags(const Arguments & arguments, InputOptions & options)
{
  options.step = arguments.Integer("step", 1, limits::frames);
  options.keepRepeats = arguments.Has("keep-repeats");
  if (const auto range = arguments.Text("frames"))
  {
    const auto colon = range->find(':');
    const auto number = [&](const std::string & text) -> std::optional<std::size_t>
    {
      if (colon == range->npos || text.size() > 9 || text.find_first_not_of("0123456789") != text.npos)
      {
        arguments.Reject("frames", "two frame numbers with a colon between them, as 10:120");
      }
      return text.empty() ? std::nullopt : std::optional(std::stoul(text));
    };
    options.firstFrame = number(range->substr(0, colon)).value_or(0);
    options.lastFrame = number(range->substr(colon + 1));
    if (options.lastFrame && *options.lastFrame < options.firstFrame)
    {
      arguments.Reject("frames", "in ascending order");
    }
  }
}

void ReadClippingFlags(const Arguments & arguments, InputOptions & options)
{
  if (const auto crop = arguments.Numbers("crop", { 4 }))
  {
    const Eigen::Array4d numbers(crop->data());
    if (numbers.minCoeff() < 0 || numbers.tail<2>().minCoeff() < 1 || numbers.maxCoeff() > limits::frameSide ||
        (numbers != numbers.floor()).any())
    {
      arguments.Reject("crop", "a column, a row, a width and a height in whole pixels");
    }
    const Eigen::Array4i pixels = numbers.cast<int>();
    options.crop = Rectangle{ pixels[0], pixels[1], pixels[2], pixels[3] };
  }

  options.findFan = arguments.Text("fan") == "auto";
  if (const auto fan = options.findFan ? std::nullopt : arguments.Numbers("fan", { 6 }))
  {
    const auto & n = *fan;
    if (n[2] >= n[3] || n[4] < 0 || n[4] >= n[5])
    {
      arguments.Reject("fan", "COLUMN,ROW,FROM,TO,INNER,OUTER with FROM below TO and INNER below OUTER");
    }
    options.fan = Fan{ { n[0], n[1] }, n[2], n[3], n[4], n[5] };
  }
  options.fanContact = arguments.Has("fan-contact");
  options.mask = arguments.Given<FileOr<Plane>>("mask");
  options.importance = arguments.Given<FileOr<Plane>>("importance");
  options.findImage = arguments.Has("find-image");
}

void ReadFilterFlags(const Arguments & arguments, InputOptions & options)
{
  options.removeOverlays = arguments.Has("remove-overlays");
  options.doppler = arguments.Choice("doppler", Vocabulary<DopplerPart>{ { "tissue", DopplerPart::Tissue },
                                                                         { "flow", DopplerPart::Flow },
                                                                         { "signed-flow", DopplerPart::SignedFlow } });
  options.median = arguments.Integer("median", 0, 100).value_or(0);
  options.gaussian = arguments.Between("gaussian", 0, 100).value_or(0);
  if (const auto window = arguments.Numbers("window", { 2 }))
  {
    if (window->front() >= window->back())
    {
      arguments.Reject("window", "a grey value and a higher one");
    }
    options.window = std::pair(window->front(), window->back());
  }
  options.scale = arguments.Between("scale", 0.01, 8).value_or(1);
}
} // namespace

Flag PixelSizeFlag()
{
  return { "pixel-size", "MM", "One size, or ACROSS,DOWN. Default: the calibration's, else the file's." };
}

Flag NegateFlag()
{
  return { "negate-xy", "",
           "Negate the world's x and y, so that 3D Slicer shows the result on its PLUS sequence. Default: the "
           "tracker's coordinates, as in PLUS." };
}

FlagGroup PosingFlags()
{
  return {
    "Poses",
    { { "config",
        "PLUS.xml",
        "The calibration, and PLUS's reconstruction settings if it has them. Flags override it.",
        { "config-file" } },
      { "calibration", "MATRIX",
        "From pixels to the probe: a 4 x 4 matrix as text or from NumPy, or a transform of 3D Slicer's." },
      { "transform",
        "AToB",
        "From the image to the world. Default: ImageToReference, or ImageToTracker where there is no reference.",
        { "image-to-reference-transform" } },
      { "poses", "TABLE",
        "A tracker's log as it is exported, a NumPy array or a folder of matrices, instead of the sweep's own poses." },
      { "pose-unit", "mm|cm|m|in", "Of the poses' lengths. Default: what the log says, else mm." },
      { "tracker", "SEQUENCE", "A recording of the tracker alone, matched to the images by time." },
      { "latency", "MS", "How late the images' times are against the tracker's. Default: 0." },
      { "max-gap", "MS", "No pose is interpolated across a longer time. Default: 200." },
      PixelSizeFlag() }
  };
}

FlagGroup CorrectingPosingFlags()
{
  FlagGroup group = PosingFlags();
  *std::ranges::find(group.flags, "latency",
                     &Flag::name) = { "latency", "MS|auto",
                                      "How late the images' times are against the tracker's. auto finds it from a "
                                      "sweep that goes there and back. Default: 0." };
  return group;
}

FlagGroup CorrectionFlags()
{
  return {
    "Corrections from the images",
    { { "refine", "",
        "Bring the sweeps, and the passes of a sweep, onto the first: rigidly, and then by small smooth bends." },
      { "tracker-accuracy", "MM", "Its error, RMS. A bend is three times that at most. Default: 0.5." },
      { "unpress", "", "Take changes of the probe's pressure out of a dense sweep." } }
  };
}

CorrectionOptions ReadCorrectionFlags(const Arguments & arguments)
{
  arguments.RejectWithout({ "tracker-accuracy" }, { "refine" });
  return { arguments.Text("latency") == "auto", arguments.Has("unpress"), arguments.Has("refine"),
           arguments.Positive("tracker-accuracy").value_or(CorrectionOptions().trackerAccuracyMm) };
}

FlagGroup LogFlags()
{
  return {
    "A tracker's log",
    { { "tool", "NAME", "The probe among the log's tools, by part of its name or by its number." },
      { "reference-tool", "NAME", "Take the poses relative to this tool, which is fixed to the patient." },
      { "columns", "LIST",
        "For a log that is not recognised: a name for each column, as _,time_ms,x,y,z,qx,qy,qz,qw. _ skips one." },
      { "angles", "ORDER",
        "How rx, ry and rz make a rotation: zyx is Rz Ry Rx in degrees, zyx-rad the same in radians, and vector a "
        "rotation vector." },
      { "tracker-rate", "HZ", "The rate of the tracker's counter, or else of the rows, in a log without times." },
      { "match", "frame|time", "How rows find their frames, where both would fit." } }
  };
}

FlagGroup MotorFlags()
{
  return { "A motor instead of poses (x runs along the columns and y along the rows, from the first pixel)",
           { { "frame-distance", "MM", "It slides this far along z with each frame, from 0." },
             { "frame-tilt", "DEG", "It tilts this far about x with each frame. The middle of the sweep is upright." },
             { "axis-depth", "MM", "The y of that axis, below 0 if it is above the image. Default: 0." },
             { "frame-turn", "DEG", "It turns this far about y with each frame, from 0." },
             { "axis-column", "COLUMN", "Where that axis is. Default: the middle of the image." } } };
}

FlagGroup TimeFlags()
{
  return {
    "Times of the frames",
    { { "frame-rate", "HZ", "Take them as evenly spaced. Default: the file's times." },
      { "times", "TABLE", "Read them from a column such as time_s, or with --times names from the pictures' names." },
      { "start-time", "SECONDS|CLOCK", "Shift them, so that the first frame has this time, as 17.5 or 12:03:44.120." } }
  };
}

FlagGroup ClippingFlags()
{
  return { "Pixels and frames",
           { { "crop", "C,R,W,H", "Use only the rectangle of W by H pixels that starts at column C and row R." },
             { "fan", "auto|NUMBERS",
               "Use only the probe's fan. auto finds it; or give its apex, its angles in degrees and its radii in "
               "pixels as COLUMN,ROW,FROM,TO,INNER,OUTER." },
             { "fan-contact", "", "Narrow the fan in each frame to the angles that show echoes." },
             { "mask", "PICTURE", "Use only the pixels that are bright in this picture." },
             { "importance", "PICTURE", "Weigh each pixel by this picture.", { "importance-mask-file" } },
             { "find-image", "", "Find the ultrasound image on the scanner's screen, and use only that." },
             { "frames", "FIRST:LAST",
               "Use only these frames, both included. They count from 0, and either may be left out." },
             { "step", "N", "Use only every Nth frame. Default: 1." },
             { "keep-repeats", "", "Also use the frames of a video that repeat the one before." } } };
}

FlagGroup ScreenFlags()
{
  FlagGroup group{ "Pixels and frames (by default the image is found on the screen)", ClippingFlags().flags };
  std::erase_if(group.flags, [](const Flag & flag)
                { return flag.name == "importance" || flag.name == "find-image" || flag.name == "fan-contact"; });
  return group;
}

FlagGroup FilterFlags()
{
  return { "Filters, in this order",
           { { "remove-overlays", "", "Paint over bright text and marks that stand still on the moving image." },
             { "doppler", "PART",
               "Of a colour or power Doppler image, use the tissue, the flow, or the signed-flow with blue below 0. "
               "Default: the brightness of all." },
             { "median", "PASSES", "Of a 3 x 3 median. Default: 0." },
             { "gaussian", "PIXELS", "Smooth with this standard deviation. Default: 0." },
             { "window", "LOW,HIGH", "Spread these grey values over 0 to 255, in 8 bits." },
             { "scale", "FACTOR",
               "Resize the frames. All pixel positions in flags and tables stay those of the file. Default: 1." } } };
}

InputOptions ReadInputFlags(const Arguments & arguments, bool withTracker)
{
  InputOptions options{ .tracker = withTracker ? arguments.Given<SweepSource>("tracker") : SweepSource(),
                        .gate = ReadGatingFlags(arguments) };
  ReadPosingFlags(arguments, options);
  ReadTimeFlags(arguments, options);
  ReadSelectionFlags(arguments, options);
  ReadClippingFlags(arguments, options);
  ReadFilterFlags(arguments, options);
  return options;
}

std::vector<SweepSource> SweepOperands(const Arguments & arguments)
{
  std::vector<SweepSource> sweeps;
  std::ranges::transform(arguments.Operands(), std::back_inserter(sweeps), Arguments::SourceOf<SweepSource>);
  std::ranges::copy(arguments.Words("source-seq-file"), std::back_inserter(sweeps));
  return sweeps.empty() ? throw OptionError("Name a sweep.") : sweeps;
}
} // namespace sono
