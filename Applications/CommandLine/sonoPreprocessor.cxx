#include "sonoPreprocessor.h"
#include "sonoFanContactFilter.h"
#include "sonoFanDetection.h"
#include "sonoImageAreaFilter.h"
#include "sonoLimits.h"
#include "sonoOverlayRemovalFilter.h"
#include "sonoPictureFile.h"
#include "sonoReframingFilters.h"

namespace sono
{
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

void Preprocessor::ReadClippingFlags()
{
  const auto & arguments = m_Run.arguments;
  const auto & settings = m_Settings;
  m_Clipping.rectangle = settings.clip;
  if (const auto crop = arguments.Numbers("crop", { 4 }))
  {
    const Eigen::Array4d numbers(crop->data());
    if (numbers.minCoeff() < 0 || numbers.tail<2>().minCoeff() < 1 || numbers.maxCoeff() > limits::frameSide ||
        (numbers != numbers.floor()).any())
    {
      arguments.Reject("crop", "a column, a row, a width and a height in whole pixels");
    }
    const Eigen::Array4i pixels = numbers.cast<int>();
    m_Clipping.rectangle = Rectangle{ pixels[0], pixels[1], pixels[2], pixels[3] };
  }

  m_DetectFan = arguments.Text("fan") == "auto";
  m_Clipping.fan = settings.fan;
  if (const auto fan = m_DetectFan ? std::nullopt : arguments.Numbers("fan", { 6 }))
  {
    const auto & n = *fan;
    if (n[2] >= n[3] || n[4] < 0 || n[4] >= n[5])
    {
      arguments.Reject("fan", "COLUMN,ROW,FROM,TO,INNER,OUTER with FROM below TO and INNER below OUTER");
    }
    m_Clipping.fan = Fan{ { n[0], n[1] }, n[2], n[3], n[4], n[5] };
  }
  m_NarrowFan = arguments.Has("fan-contact") || settings.detectFanAngles;
  if (m_NarrowFan && !m_DetectFan && !m_Clipping.fan)
  {
    throw UsageError("--fan-contact needs a fan, from --fan or the configuration.");
  }

  if (const auto path = arguments.Text("mask"))
  {
    m_Clipping.mask = ReadPicture(m_Run.Input(*path));
  }
  if (const auto path = arguments.Has("importance") ? Path(*arguments.Text("importance")) : settings.importanceMask)
  {
    m_Clipping.importance = ReadPicture(m_Run.Input(*path));
  }
}

Sweep::Pointer Preprocessor::Clip(Sweep::Pointer sweep) const
{
  auto clipping = m_Clipping;
  if (m_Run.arguments.Has("find-image"))
  {
    sweep = Apply<ImageAreaFilter>(Apply<ClippingFilter>(sweep, { .rectangle = clipping.rectangle }), {});
  }
  if (m_DetectFan)
  {
    const Fan & fan =
      clipping.fan.emplace(DetectFan(*Apply<ClippingFilter>(sweep, { .rectangle = clipping.rectangle })));
    const std::array numbers{ fan.apex.x(), fan.apex.y(), fan.fromDeg, fan.toDeg, fan.innerRadius, fan.outerRadius };
    m_Run.result["fans_found"].push_back(numbers);
    m_Run.Conclude(fmt::format("{}: found --fan {:.1f}", sweep->name, fmt::join(numbers, ",")));
  }
  sweep = Apply<ClippingFilter>(sweep, clipping);
  if (m_NarrowFan)
  {
    const auto & settings = m_Settings;
    sweep = Apply<FanContactFilter>(sweep, { *clipping.fan, settings.fanBrightnessThreshold, settings.fanFilterRadius },
                                    m_Run.ProgressBar("Finding the contact"));
  }
  return sweep;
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

Preprocessor::Preprocessor(Run & run, PlusReconstruction settings)
  : m_Run(run)
  , m_Settings(std::move(settings))
{
  ReadSelectionFlags();
  ReadClippingFlags();
  ReadFilterFlags();
}

void Preprocessor::ReadSelectionFlags()
{
  const auto & arguments = m_Run.arguments;
  m_Selection.step = arguments.Integer("step", 1, limits::frames).value_or(m_Settings.skipInterval);
  m_Selection.keepRepeats = arguments.Has("keep-repeats");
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
    m_Selection.first = number(range->substr(0, colon)).value_or(0);
    m_Selection.last = number(range->substr(colon + 1));
    if (m_Selection.last && *m_Selection.last < m_Selection.first)
    {
      arguments.Reject("frames", "in ascending order");
    }
  }
}

void Preprocessor::ReadFilterFlags()
{
  const auto & arguments = m_Run.arguments;
  m_Doppler = arguments.Choice("doppler", Vocabulary<DopplerPart>{ { "tissue", DopplerPart::Tissue },
                                                                   { "flow", DopplerPart::Flow },
                                                                   { "signed-flow", DopplerPart::SignedFlow } });
  m_Grey.medianPasses = arguments.Integer("median", 0, 100).value_or(0);
  m_Grey.sigmaPixels = arguments.Between("gaussian", 0, 100).value_or(0);
  if (const auto window = arguments.Numbers("window", { 2 }))
  {
    if (window->front() >= window->back())
    {
      arguments.Reject("window", "a grey value and a higher one");
    }
    m_Grey.window = std::pair(window->front(), window->back());
  }
  m_Scale = arguments.Between("scale", 0.01, 8).value_or(1);
}

bool Preprocessor::SaysWhereTheImageIs() const
{
  return m_Clipping.rectangle || m_Clipping.mask || m_Clipping.fan || m_DetectFan || m_Run.arguments.Has("find-image");
}

Sweep::Pointer Preprocessor::Select(const Sweep * sweep, bool keepRepeats) const
{
  auto options = m_Selection;
  options.keepRepeats = options.keepRepeats || keepRepeats;
  return Apply<FrameSelectionFilter>(sweep, options);
}

Sweep::Pointer Preprocessor::Filter(Sweep::Pointer sweep, std::optional<DopplerPart> part) const
{
  if (m_Run.arguments.Has("remove-overlays"))
  {
    const auto filter = OverlayRemovalFilter::New();
    filter->SetInput(sweep);
    filter->Update();
    sweep = filter->GetOutput()->Copy();
    m_Run.result["overlay_pixels"] = filter->GetRemovedPixels();
    m_Run.Conclude(fmt::format("{}: painted over {} pixels of overlays.", sweep->name, filter->GetRemovedPixels()));
  }
  if (const auto wanted = part ? part : m_Doppler)
  {
    sweep = Apply<DopplerFilter>(sweep, { *wanted });
  }
  auto grey = m_Grey;
  if (part && part != DopplerPart::Tissue)
  {
    grey.window.reset(); // it is meant for the tissue beside this flow
  }
  return Apply<ScalingFilter>(Apply<GreyFilter>(sweep, grey), { m_Scale });
}

Sweep::Pointer Preprocessor::ForHandingOn(const Sweep::Pointer & selected, bool cut) const
{
  const bool clips = SaysWhereTheImageIs();
  const bool hidesPatient = !selected->recording->patient.empty() && !m_Run.arguments.Has("keep-patient");
  const auto sweep = Filter(clips ? Clip(selected) : selected);
  if (hidesPatient && !clips)
  {
    const bool whole = sweep->mask.bounds == Rectangle{ 0, 0, sweep->Format().columns, sweep->Format().rows };
    m_Run.Warn(whole ? fmt::format("{} does not say where its image is, so a name that is burnt into the pixels stays. "
                                   "Look at it, and pass --crop.",
                                   sweep->name)
                     : fmt::format("{}: the screen outside the ultrasound region is blanked, since it may show the "
                                   "patient's name. Text inside it stays.",
                                   sweep->name));
  }
  return Apply<CuttingFilter>(sweep, { .crop = cut, .blank = clips || hidesPatient });
}
} // namespace sono
