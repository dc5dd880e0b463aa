#pragma once

#include "sonoJob.h"
#include "sonoPoseLog.h"
#include "sonoPosingFilter.h"
#include "sonoPrepareSweep.h"

namespace sono
{
/** Where a job's poses come from: a log, a tracker's recording, a motor or the sweep itself, with the calibration. */
class PoseSource
{
public:
  /** Reads the files that the options name. `hasOtherLog` says that the job reads a log by another option. */
  PoseSource(const Job & job, const InputOptions & options, const PlusConfiguration & configuration, bool hasOtherLog);

  void SetLatency(double latencyS) { m_Posing.latencyS = latencyS; }

  PosingOptions PosingFor(const Sweep & sweep) const;
  bool CanPose(const Sweep & sweep) const;
  /** Warns of what was given and is not used, and throws at the usual mistakes. */
  Sweep::Pointer Pose(const Sweep * sweep) const;
  /** What the poses of the last sweep were taken to be, for people. */
  const Fields & Understood() const { return m_Understood; }
  /** Whether they were found by time. */
  bool UsedTimes() const { return m_UsedTimes; }
  bool UsedCalibration() const { return m_UsedCalibration; }

  /** A log of rotations alone, at each frame. */
  PoseTrack Orientations(const FileOr<PoseTable> & source, const Sweep & sweep) const;

  /** From the option, else the poses or the calibration, else the file; with the name of that source. */
  std::optional<std::pair<Vector2, std::string>> PixelSizeOf(const Sweep & sweep, bool byCalibrationAlone = true) const;
  Vector2 RequirePixelSize(const Sweep & sweep) const;
  const FixedTransforms & Calibration() const { return m_Posing.calibration; }

private:
  void ReadCalibrationOption();
  void ReadTracker();
  bool HasOwnPoses(const Sweep & sweep) const;
  PoseLog LogFor(const Sweep & sweep) const;

  const Job & m_Job;
  const InputOptions & m_Options;
  PosingOptions m_Posing; // without the table
  std::optional<PoseLog> m_Log;
  mutable std::optional<std::string> m_SweepOfLog; // a log by frame can belong to one only
  mutable Fields m_Understood;
  mutable bool m_UsedTimes = false;
  mutable bool m_UsedCalibration = true;
};

/** From its file or its rows, with its warnings passed on. */
PoseLog OpenPoseLog(const Job & job, const FileOr<PoseTable> & source, std::string_view option,
                    const struct LogRequest & request);
} // namespace sono
