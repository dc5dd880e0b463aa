#include "sonoPreprocessor.h"

#include "sonoFanContactFilter.h"
#include "sonoFanDetection.h"
#include "sonoGreyFilter.h"
#include "sonoImageAreaFilter.h"
#include "sonoOverlayRemovalFilter.h"
#include "sonoPictureFile.h"
#include "sonoReframingFilters.h"

namespace sono
{
Preprocessor::Preprocessor(Job & job, const InputOptions & options, PlusReconstruction settings)
  : m_Job(job)
  , m_Options(options)
  , m_Settings(std::move(settings))
  , m_Clipping{ options.crop ? options.crop : m_Settings.clip, options.fan ? options.fan : m_Settings.fan }
{
  if (NarrowsFan() && !options.findFan && !m_Clipping.fan)
  {
    throw OptionError("`fanContact` needs a fan, from `fan` or the configuration.");
  }
  if (options.mask.IsGiven())
  {
    m_Clipping.mask = job.Read(options.mask, "mask", ReadPicture);
  }
  if (options.importance.IsGiven())
  {
    m_Clipping.importance = job.Read(options.importance, "importance", ReadPicture);
  }
  else if (m_Settings.importanceMask)
  {
    m_Clipping.importance = ReadPicture(job.Input(*m_Settings.importanceMask));
  }
}

Sweep::Pointer Preprocessor::Select(const Sweep * sweep, bool keepRepeats) const
{
  return Apply<FrameSelectionFilter>(
    sweep, { Step(), m_Options.firstFrame, m_Options.lastFrame, m_Options.keepRepeats || keepRepeats });
}

bool Preprocessor::SaysWhereTheImageIs() const
{
  return m_Clipping.rectangle || m_Clipping.mask || m_Clipping.fan || m_Options.findFan || m_Options.findImage;
}

Sweep::Pointer Preprocessor::Clip(Sweep::Pointer sweep) const
{
  auto clipping = m_Clipping;
  if (m_Options.findImage)
  {
    sweep = Apply<ImageAreaFilter>(Apply<ClippingFilter>(sweep, { .rectangle = clipping.rectangle }), {});
  }
  if (m_Options.findFan)
  {
    const Fan & fan =
      clipping.fan.emplace(DetectFan(*Apply<ClippingFilter>(sweep, { .rectangle = clipping.rectangle })));
    const std::array numbers{ fan.apex.x(), fan.apex.y(), fan.fromDeg, fan.toDeg, fan.innerRadius, fan.outerRadius };
    m_Job.figures["fans_found"].push_back(numbers);
    m_Job.Conclude(fmt::format("{}: found `fan={:.1f}`", sweep->name, fmt::join(numbers, ",")));
  }
  sweep = Apply<ClippingFilter>(sweep, clipping);
  if (NarrowsFan())
  {
    const auto & settings = m_Settings;
    sweep = Apply<FanContactFilter>(sweep, { *clipping.fan, settings.fanBrightnessThreshold, settings.fanFilterRadius },
                                    m_Job.ProgressBar("Finding the contact"));
  }
  return sweep;
}

Sweep::Pointer Preprocessor::Filter(Sweep::Pointer sweep, std::optional<DopplerPart> part) const
{
  if (m_Options.removeOverlays)
  {
    const auto filter = OverlayRemovalFilter::New();
    filter->SetInput(sweep);
    filter->Update();
    sweep = filter->GetOutput()->Copy();
    m_Job.figures["overlay_pixels"] = filter->GetRemovedPixels();
    m_Job.Conclude(fmt::format("{}: painted over {} pixels of overlays.", sweep->name, filter->GetRemovedPixels()));
  }
  if (const auto wanted = part ? part : m_Options.doppler)
  {
    sweep = Apply<DopplerFilter>(sweep, { *wanted });
  }
  GreyOptions grey{ m_Options.median, m_Options.gaussian, m_Options.window };
  if (part && part != DopplerPart::Tissue)
  {
    grey.window.reset(); // it is meant for the tissue beside this flow
  }
  return Apply<ScalingFilter>(Apply<GreyFilter>(sweep, grey), { m_Options.scale });
}

Sweep::Pointer Preprocessor::ForHandingOn(const Sweep::Pointer & selected, bool cut, bool keepPatient) const
{
  const bool clips = SaysWhereTheImageIs();
  const bool hidesPatient = !selected->recording->patient.empty() && !keepPatient;
  const auto sweep = Filter(clips ? Clip(selected) : selected);
  if (hidesPatient && !clips)
  {
    const bool whole = sweep->mask.bounds == Rectangle{ 0, 0, sweep->Format().columns, sweep->Format().rows };
    m_Job.Warn(whole ? fmt::format("{} does not say where its image is, so a name that is burnt into the pixels stays. "
                                   "Look at it, and pass `crop`.",
                                   sweep->name)
                     : fmt::format("{}: the screen outside the ultrasound region is blanked, since it may show the "
                                   "patient's name. Text inside it stays.",
                                   sweep->name));
  }
  return Apply<CuttingFilter>(sweep, { .crop = cut, .blank = clips || hidesPatient });
}
} // namespace sono
