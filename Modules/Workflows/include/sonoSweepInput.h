#pragma once

#include "sonoJob.h"
#include "sonoPoseSource.h"
#include "sonoPreprocessor.h"
#include "sonoVolume.h"

namespace sono
{
/** The steps by which every job turns its sources into sweeps. */
class SweepInput
{
public:
  enum Use
  {
    ForReconstruction,
    AsRecorded // without the configuration's clipping and step, which are meant for a reconstruction
  };

  /** Checks the options, and reads the files that they name. `hasOtherLog` is PoseSource's. */
  SweepInput(Job & job, InputOptions options, Use use = ForReconstruction, bool hasOtherLog = false);
  SweepInput(const SweepInput &) = delete;
  SweepInput & operator=(const SweepInput &) = delete;

  const InputOptions & Options() const { return m_Options; }
  const PlusConfiguration & Configuration() const { return m_Configuration; }
  const Preprocessor & Preprocessing() const { return m_Preprocessor; }

  /** As it is stored, with the times of the options. */
  Sweep::Pointer Open(const SweepSource & source) const;
  /** The same, or all sweeps of a study. */
  std::vector<Sweep::Pointer> OpenAll(const SweepSource & source) const;
  /** A folder as one sweep for each size of its pictures. */
  std::vector<Sweep::Pointer> OpenBySize(const SweepSource & source) const;

  const PoseSource & Poses() const { return m_Poses; }
  PosingOptions PosingFor(const Sweep & sweep) const { return m_Poses.PosingFor(sweep); }
  bool CanPose(const Sweep & sweep) const { return m_Poses.CanPose(sweep); }
  Sweep::Pointer Pose(const Sweep * sweep) const { return m_Poses.Pose(sweep); }

  Sweep::Pointer SelectAndClip(const Sweep * sweep) const;
  /** Throws unless that leaves frames with poses. */
  Sweep::Pointer PoseAndClip(const Sweep * stored, bool showUnderstood = true) const;
  void SetLatency(double latencyS) { m_Poses.SetLatency(m_Options.latencyS = latencyS); }

  /** For a job that works on grey, and so warns of colour. */
  Sweep::Pointer Filter(Sweep * clipped, std::optional<DopplerPart> part = std::nullopt) const;
  /** All of that and the gating, and accounts for the frames that are left out. */
  Sweep::Pointer Prepare(const SweepSource & source) const;

  /** Selects, clips and filters frames. Unless an option says where the image is, it is found. */
  Sweep::Pointer PrepareUntracked(const Sweep * sweep) const;

  Vector2 RequirePixelSize(const Sweep & sweep) const { return m_Poses.RequirePixelSize(sweep); }
  auto PixelSizeOf(const Sweep & sweep) const { return m_Poses.PixelSizeOf(sweep); }

private:
  void ShowUnderstood(const Sweep & sweep) const;
  void Rescale(Sweep & sweep) const;
  void Retime(Sweep & sweep) const;

  Job & m_Job;
  InputOptions m_Options;
  PlusConfiguration m_Configuration;
  Preprocessor m_Preprocessor;
  PoseSource m_Poses;
  bool m_HasOtherLog;
};

/** Whether they replace the times of a sweep's file. */
bool Retimes(const InputOptions & options);

/** For the jobs that do not gate, so that the option is not passed over in silence. */
void RejectGate(const InputOptions & options);

/** A copy that may be changed. Its files become inputs of the job. */
Sweep::Pointer OpenSweep(const Job & job, const SweepSource & source);
Volume::ConstPointer OpenVolume(const Job & job, const FileOr<Volume::ConstPointer> & source);
} // namespace sono
