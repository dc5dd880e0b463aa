#include "sonoSweepDocument.h"
#include "sonoContourFile.h"
#include "sonoDopplerFilter.h"
#include "sonoEcgFile.h"
#include "sonoGatingFilter.h"
#include "sonoHoldCapture.h"
#include "sonoPlusConfiguration.h"
#include "sonoPoseTableFile.h"
#include "sonoPosingFilter.h"
#include "sonoSweepNames.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
std::vector<std::vector<std::size_t>> CyclesIn(const Sweep & sweep)
{
  std::vector<std::vector<std::size_t>> cycles;
  const auto captureOf = [&](std::size_t frame) { return sweep.recording->FieldOf(frame, captureField); };
  for (std::size_t frame = 0; frame < sweep.frames.size() && captureOf(frame); ++frame)
  {
    (frame == 0 || captureOf(frame) != captureOf(frame - 1) ? cycles.emplace_back() : cycles.back()).push_back(frame);
  }
  for (const auto & [startS, lengthS, regular] :
       cycles.empty() ? CyclesOf(FindRPeaks(sweep.recording->ecg)) : std::vector<CardiacCycle>())
  {
    std::vector<std::size_t> frames;
    for (std::size_t frame = 0; frame < sweep.frames.size(); ++frame)
    {
      if (const auto timeS = sweep.frames[frame].timeS; timeS >= startS && timeS < startS + lengthS)
      {
        frames.push_back(frame);
      }
    }
    if (regular && !frames.empty() && frames.front() > 0 && frames.back() + 1 < sweep.frames.size())
    {
      cycles.push_back(frames);
    }
  }
  return cycles;
}

void ReadCompanion(const Path & path, SweepDocument & document)
{
  if (ExtensionOf(path) == ".xml")
  {
    ReadConfigurationInto(path, document.posing, document.clipping);
    return;
  }
  const auto text = ReadText(path);
  const auto table = Table::WithAnyOf(path, text, { { "frame" }, { "time_s" } });
  if (table.Has("boundary"))
  {
    document.contours = ParseContourTable(path, text);
  }
  else if (table.Has("m00") || table.Has("qx"))
  {
    document.posing.table =
      RowsOfSweep(InMillimetres(ParsePoseTable(path, text), std::nullopt, path), *document.stored, path);
  }
  else if (table.Has("time_s") && !table.Has("frame"))
  {
    document.stored->EditRecording().ecg = ParseEcgTable(path, text);
  }
  else
  {
    throw Error("{} is no table of poses, of contours or of an ECG.", path.string());
  }
}
} // namespace

void ReadConfigurationInto(const Path & path, PosingOptions & posing, ClippingOptions & clipping)
{
  const auto configuration = ReadPlusConfiguration(path);
  const auto settings = configuration.reconstruction.value_or(PlusReconstruction{});
  posing.calibration = configuration.transforms;
  posing.transform = settings.Transform();
  clipping = { .rectangle = settings.clip, .fan = settings.fan };
}

bool IsCompanion(const Path & path)
{
  return IsTable(path) || ExtensionOf(path) == ".xml";
}

SweepDocument SweepDocument::With(const Companions & companions) const
{
  stored->RequirePictures();
  SweepDocument next{ stored->Copy(), posing, clipping };
  if (companions.pixelMm)
  {
    next.posing.pixelSizeMm = Vector2::Constant(*companions.pixelMm);
  }
  std::ranges::for_each(companions.files, [&](const Path & path) { ReadCompanion(path, next); });
  next.posed =
    PosingFilter::CanPose(*next.stored, next.posing) ? Apply<PosingFilter>(next.stored, next.posing) : next.stored;
  next.posed = Apply<ClippingFilter>(next.posed, next.clipping);
  next.flow = stored->Format().channels >= 3 ? Apply<DopplerFilter>(next.posed, {}) : nullptr;
  next.pixelMm = !next.posed->PosedFrames().empty() ? next.posed->PosedPixelSizeMm()
                 : next.posing.pixelSizeMm          ? next.posing.pixelSizeMm
                                                    : stored->recording->pixelSizeMm;
  next.cycles = CyclesIn(*next.posed);
  return next;
}
} // namespace sono
