#pragma once

#include "sonoPosingFilter.h"
#include "sonoPreprocessor.h"
#include "sonoSweepNames.h"

namespace sono
{
FlagGroup PosingFlags();
FlagGroup TimeFlags();
Flag PixelSizeFlag();
Flag NegateFlag();

/** From --pose-unit, in millimetres. */
std::optional<double> PoseUnitOf(const Arguments & arguments);

/** Turns the SWEEP operands of any command into sweeps, by the flags and the configuration. Flags come first. */
class SweepInput
{
public:
  enum Poses
  {
    WithPoses,
    WithoutPoses,
    AsRecorded // with poses, and without the configuration's clipping and step, which are meant for a reconstruction

  };

  /** Checks the flags, and reads the files that they name. */
  explicit SweepInput(Run & run, Poses poses = WithPoses);

  const PlusConfiguration & Configuration() const { return m_Configuration; }
  const Preprocessor & Preprocessing() const { return *m_Preprocessor; }

  /** As it is stored, without poses. */
  Sweep::Pointer Open(const Path & path) const;
  /** The same, or all sweeps of a study. */
  std::vector<Sweep::Pointer> OpenAll(const Path & path) const;
  /** A folder as one sweep for each size of its pictures. */
  std::vector<Sweep::Pointer> OpenBySize(const Path & path) const;

  PosingOptions PosingFor(const Sweep & sweep) const;
  bool CanPose(const Sweep & sweep) const;
  Sweep::Pointer Pose(const Sweep * sweep) const;

  Sweep::Pointer PoseAndClip(const Sweep * stored) const;

  Sweep::Pointer Filter(Sweep * clipped, std::optional<DopplerPart> part = std::nullopt) const;
  /** All of that, and accounts for the frames that are left out. */
  Sweep::Pointer Prepare(const Path & path) const;

  /** Selects, clips and filters frames. Unless a flag says where the image is, it is found. */
  Sweep::Pointer PrepareUntracked(const Sweep * sweep) const;

  Vector2 RequirePixelSize(const Sweep & sweep) const;
  /** From the flag, else the poses, else the file; with the name of that source. */
  std::optional<std::pair<Vector2, std::string>> PixelSizeOf(const Sweep & sweep) const;

private:
  void ReadPosingFlags();
  void NoteFiles(const Sweep & sweep) const;
  void Retime(Sweep & sweep) const;
  PlusReconstruction Settings() const { return m_Configuration.reconstruction.value_or(PlusReconstruction{}); }

  Run & m_Run;
  PlusConfiguration m_Configuration;
  PosingOptions m_Posing;
  std::optional<Preprocessor> m_Preprocessor;
  mutable std::optional<std::string> m_SweepOfTable; // a table by frame can belong to one only
};
} // namespace sono
