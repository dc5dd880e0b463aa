#include "sonoHoldCapture.h"
#include "sonoGatingFilter.h"
#include "sonoPosingFilter.h"
#include "sonoSweepMotion.h"
#include <fmt/format.h>

namespace sono
{
void HoldCapture::Start()
{
  m_Capturing = true;
  m_Held = {};
  m_MovedMm.reset();
}

void HoldCapture::DeleteLast()
{
  m_Captures.resize(m_Captures.size() - (m_Captures.empty() ? 0 : 1));
}

double HoldCapture::Share() const
{
  const double expectedS = 0.5 + 2 * 60 / BeatsPerMinute(m_Heart.RecentPeaksS()).value_or(60);
  return m_Held.frames.empty() ? 0
         : m_Capturing         ? std::min(0.95, (m_Held.frames.back().timeS - m_Held.frames.front().timeS) / expectedS)
                               : 1;
}

std::optional<double> HoldCapture::MeasureMovement(const LiveBatch & batch) const
{
  auto sweep = batch.AsSweep();
  auto posing = m_Posing;
  if (!PosingFilter::CanPose(*sweep, posing))
  {
    const Vector2 sizeMm = sweep->recording->pixelSizeMm.value_or(Vector2::Constant(0.1));
    posing.calibration[{ "Image", "Probe" }] = { Pose(Eigen::Scaling(sizeMm.x(), sizeMm.y(), 1.0)), ToolStatus::Ok };
  }
  if (!PosingFilter::CanPose(*sweep, posing))
  {
    return std::nullopt;
  }
  sweep = Apply<PosingFilter>(sweep, posing);
  std::optional<double> movedMm;
  const auto posed = sweep->PosedFrames();
  for (const std::size_t index : posed)
  {
    movedMm = std::max(movedMm.value_or(0), CornerDistanceMm(*sweep->frames[posed[0]].imageToWorld,
                                                             *sweep->frames[index].imageToWorld, sweep->mask.bounds));
  }
  return movedMm;
}

HoldCapture::Outcome HoldCapture::Keep(double fromS, double toS)
{
  // Enough ECG for the detector to find the same peaks in the stored study.
  Capture capture{ { .ecg = m_Heart.Recent().Between(fromS - 2, toS + 3) }, toS - fromS };
  std::ranges::copy_if(m_Held.frames, std::back_inserter(capture.batch.frames),
                       [&](const ImageEvent & frame) { return frame.timeS >= fromS && frame.timeS < toS; });
  if (capture.batch.frames.empty())
  {
    return { false, true, "No image came during the cycle. Try again." };
  }
  capture.movedMm = m_MovedMm = MeasureMovement(capture.batch);
  m_Captures.push_back(capture);
  const bool calibrated = PosingFilter::CanPose(*capture.batch.AsSweep(), m_Posing);
  const bool moved = capture.movedMm > toleranceMm;
  return { true, moved || !capture.movedMm,
           fmt::format(
             "Capture {}: {} frames in a cycle of {:.2f} s. {}", m_Captures.size(), capture.batch.frames.size(),
             capture.cycleS,
             !capture.movedMm
               ? "The probe was not tracked."
               : fmt::format("The probe moved by {:.1f} mm{}{}.", *capture.movedMm,
                             calibrated ? "" : " (roughly, for want of a calibration)",
                             moved ? fmt::format(", which is over {:g}: better delete it", toleranceMm) : "")) };
}

std::optional<HoldCapture::Outcome> HoldCapture::Add(const LiveBatch & batch)
{
  constexpr double patienceS = 7;
  m_Heart.Add(batch.ecg);
  if (m_Capturing)
  {
    m_Held.Append({ batch.frames });
  }
  if (!m_Capturing || m_Held.frames.empty())
  {
    return std::nullopt;
  }
  m_MovedMm = MeasureMovement(m_Held);
  const double firstS = m_Held.frames.front().timeS;
  const double lastS = m_Held.frames.back().timeS;
  for (const auto & [startS, lengthS, regular] : CyclesOf(m_Heart.RecentPeaksS()))
  {
    if (regular && startS >= firstS && startS + lengthS <= lastS)
    {
      m_Capturing = false;
      return Keep(startS, startS + lengthS);
    }
  }
  m_Capturing = std::abs(lastS - firstS) < patienceS;
  if (m_Capturing)
  {
    return std::nullopt;
  }
  return Outcome{
    false, true,
    m_Heart.Recent().Empty()
      ? "No ECG is coming, so no cycle can be captured."
      : "The ECG shows no regular cycle during these images. Check the electrodes and the clocks, and try again."
  };
}

Sweep::Pointer HoldCapture::AsSweep() const
{
  LiveBatch all;
  for (const Capture & capture : m_Captures)
  {
    const auto number = &capture - m_Captures.data();
    LiveBatch batch = capture.batch;
    std::ranges::for_each(batch.frames,
                          [&](ImageEvent & frame) { frame.fields.emplace_back(captureField, fmt::to_string(number)); });
    all.Append(batch);
  }
  return all.AsSweep(m_Posing.calibration);
}
} // namespace sono
