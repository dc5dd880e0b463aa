#pragma once

#include "sonoLiveBatch.h"
#include "sonoRPeaks.h"
#include "sonoTracking.h"

namespace sono
{
/** The frame field that numbers a frame's capture, from 0. */
constexpr const char * captureField = "Capture";

/** Step and hold: at each place, the frames of one whole cardiac cycle while the probe is held still. */
class HoldCapture
{
public:
  static constexpr double toleranceMm = 2;

  struct Capture
  {
    LiveBatch batch;
    double cycleS = 0;
    std::optional<double> movedMm = std::nullopt;
  };
  /** How an attempt ended. */
  struct Outcome
  {
    bool captured;
    bool isWarning;
    std::string message;
  };

  /** The posing says where the image's corners are. Without a calibration, the image is taken to start at the probe's
   * marker. */
  explicit HoldCapture(PosingOptions posing)
    : m_Posing(std::move(posing))
  {
  }

  void Start();
  /** Takes all batches, also between captures, since the detector adapts to the ECG. */
  std::optional<Outcome> Add(const LiveBatch & batch);

  bool IsCapturing() const { return m_Capturing; }
  /** Of the attempt under way, or the last one: about how much is done, and how far the probe has moved. */
  double Share() const;
  std::optional<double> MovedMm() const { return m_MovedMm; }

  const std::vector<Capture> & Captures() const { return m_Captures; }
  void DeleteLast();
  void DeleteAll() { m_Captures.clear(); }
  /** All captures as one sweep, with the ECG around each. */
  Sweep::Pointer AsSweep() const;

  const RPeakStream & Heart() const { return m_Heart; }

private:
  std::optional<double> MeasureMovement(const LiveBatch & batch) const;
  Outcome Keep(double fromS, double toS);

  PosingOptions m_Posing;
  RPeakStream m_Heart;
  bool m_Capturing = false;
  LiveBatch m_Held;
  std::optional<double> m_MovedMm;
  std::vector<Capture> m_Captures;
};
} // namespace sono
