#pragma once

#include "sonoClippingFilter.h"
#include "sonoPlusConfiguration.h"
#include "sonoPosingFilter.h"
#include "sonoRun.h"

namespace sono
{
FlagGroup PosingFlags();
FlagGroup ClippingFlags();

/** For the commands that take untracked frames, and find the image on the screen by themselves. */
Flag PixelSizeFlag();
FlagGroup ScreenFlags();

/** What a pose table calls the sweep in this file or folder. */
std::string SweepNameOf(const Path & path);

/** Turns the SWEEP operands of any command into sweeps, by the flags above and the configuration. Flags come first. */
class SweepInput
{
public:
  /** Checks the flags, and reads the files that they name. */
  explicit SweepInput(Run & run);

  const PlusConfiguration & Configuration() const { return m_Configuration; }

  /** As it is stored, without poses. */
  Sweep::Pointer Open(const Path & path) const;

  /** A folder as one sweep for each size of its pictures. */
  std::vector<Sweep::Pointer> OpenBySize(const Path & path) const;

  bool CanPose(const Sweep & sweep) const;
  Sweep::Pointer Pose(const Sweep * sweep) const;

  /** Opens, poses and clips a sweep, and accounts for the frames that are left out. */
  Sweep::Pointer Prepare(const Path & path) const;

  /** Selects frames and clips them. Unless a flag says where the image is, it is found. */
  Sweep::Pointer PrepareUntracked(const Sweep * sweep) const;

  Vector2 RequirePixelSize(const Sweep & sweep) const;

  /** From the flag, else the poses, else the file; with the name of that source. */
  std::optional<std::pair<Vector2, std::string>> PixelSizeOf(const Sweep & sweep) const;

private:
  void ReadPosingFlags();
  void ReadClippingFlags();
  void NoteFiles(const Sweep & sweep) const;
  Sweep::Pointer Clip(Sweep::Pointer sweep) const;
  PlusReconstruction Settings() const { return m_Configuration.reconstruction.value_or(PlusReconstruction{}); }

  Run & m_Run;
  PlusConfiguration m_Configuration;
  PosingOptions m_Posing;
  ClippingOptions m_Clipping;
  bool m_DetectFan = false;
  bool m_NarrowFan = false;
  std::size_t m_Step = 1;
};
} // namespace sono
