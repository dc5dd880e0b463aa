#include "sonoSweepDocument.h"
#include "sonoContourFile.h"
#include "sonoDopplerFilter.h"
#include "sonoEcgFile.h"
#include "sonoGatingFilter.h"
#include "sonoGatingFlags.h"
#include "sonoHoldCapture.h"
#include "sonoInputFlags.h"
#include "sonoPoseLogFile.h"
#include "sonoTable.h"

namespace sono
{
namespace
{
std::vector<std::vector<std::size_t>> CyclesIn(const Sweep & sweep, const Ecg & ecg)
{
  std::vector<std::vector<std::size_t>> cycles;
  const auto captureOf = [&](std::size_t frame) { return sweep.recording->FieldOf(frame, captureField); };
  for (std::size_t frame = 0; frame < sweep.frames.size() && captureOf(frame); ++frame)
  {
    if (frame == 0 || captureOf(frame) != captureOf(frame - 1))
    {
      cycles.emplace_back();
    }
    cycles.back().push_back(frame);
  }
  if (!cycles.empty())
  {
    return cycles;
  }
  for (const auto & [startS, lengthS, regular] : CyclesOf(FindRPeaks(ecg)))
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
    document.settings["config"] = path;
    return;
  }
  if (ExtensionOf(path) == ".tfm")
  {
    document.settings["calibration"] = path;
    return;
  }
  const auto text = ReadText(path);
  if (const auto poses = CountPosesRoughly(path, text); poses > 0)
  {
    document.settings[poses == 1 ? "calibration" : "poses"] = path;
    return;
  }
  const auto table = Table::WithAnyOf(path, text, { { "frame" }, { "time_s" } });
  if (table.Has("boundary"))
  {
    document.contours = ParseContourTable(path, text);
    document.contoursFile = path;
  }
  else if (table.Has("time_s") && !table.Has("frame"))
  {
    document.settings["ecg"] = path;
  }
  else
  {
    throw Error("{} is no table of poses, of contours or of an ECG.", path.string());
  }
}
} // namespace

std::vector<FlagGroup> InputSettings()
{
  return {
    CorrectingPosingFlags(), LogFlags(), MotorFlags(), TimeFlags(), ClippingFlags(), FilterFlags(), GatingFlags()
  };
}

bool IsCompanion(const Path & path)
{
  return IsTable(path) || ExtensionOf(path) == ".xml" || ExtensionOf(path) == ".tfm";
}

SweepDocument SweepDocument::With(const Companions & companions) const
{
  SweepDocument next{ stored, settings };
  if (companions.pixelMm)
  {
    next.settings["pixel-size"] = fmt::to_string(*companions.pixelMm);
  }
  std::ranges::for_each(companions.files, [&](const Path & path) { ReadCompanion(path, next); });
  Context context{ .wording = InViewersWords };
  next.posed = PrepareSweep(stored, ReadInputFlags(next.Ask("segment").AsArguments()), context);
  next.warnings = context.warnings;
  next.flow = next.posed->Format().channels >= 3 ? Apply<DopplerFilter>(next.posed, {}) : nullptr;
  next.pixelMm =
    next.posed->PosedFrames().empty() ? next.posed->recording->pixelSizeMm : next.posed->PosedPixelSizeMm();
  next.cycles =
    CyclesIn(*next.posed, next.settings.contains("ecg") ? ReadEcg(next.settings["ecg"]) : stored->recording->ecg);
  return next;
}

Request SweepDocument::Ask(const std::string & command, SettingTexts own) const
{
  own.insert(settings.begin(), settings.end());
  return { command, { { stored->name, Sweep::ConstPointer(stored) } }, own };
}
} // namespace sono
