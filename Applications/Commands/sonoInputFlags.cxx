#include "sonoInputFlags.h"
#include "sonoGatingFlags.h"
#include "sonoLimits.h"
#include "sonoSharedFlags.h"

namespace sono
{
namespace
{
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
  options.poseUnit = arguments.Choice("pose-unit", Vocabulary<double>{ { "mm", 1 }, { "cm", 10 }, { "m", 1000 } });
  options.latencyS = SecondsOf(arguments, "latency");
  options.maxGapS = arguments.Positive("max-gap").value_or(1000 * options.maxGapS) / 1000;
  options.pixelSizeMm = arguments.SizeVector<2>("pixel-size");
  options.negateXy = arguments.Has("negate-xy");
  options.frameRateHz = arguments.Positive("frame-rate");
  options.times = arguments.Given<FileOr<std::vector<double>>>("times");
  options.startTimeS = arguments.Number("start-time");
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
  return { "Poses",
           { { "config",
               "PLUS.xml",
               "The calibration, and PLUS's reconstruction settings if it has them. Flags override it.",
               { "config-file" } },
             { "transform",
               "AToB",
               "From the image to the world. Default: ImageToReference, or ImageToTracker where there is no reference.",
               { "image-to-reference-transform" } },
             { "poses", "TABLE", "Poses from a table, by frame or interpolated by time, instead of the sweep's own." },
             { "pose-unit", "mm|cm|m", "Of the lengths in that table. Default: mm." },
             { "tracker", "SEQUENCE", "A recording of the tracker alone, matched to the images by time." },
             { "latency", "MS", "How late the images' times are against the tracker's. Default: 0." },
             { "max-gap", "MS", "No pose is interpolated across a longer time. Default: 200." },
             PixelSizeFlag() } };
}

FlagGroup TimeFlags()
{
  return { "Times of the frames",
           { { "frame-rate", "HZ", "Take them as evenly spaced. Default: the file's times." },
             { "times", "TABLE", "Read them from the column time_s." },
             { "start-time", "SECONDS", "Shift them, so that the first frame has this time." } } };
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
