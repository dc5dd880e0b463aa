#pragma once

#include "sonoPrepareSweep.h"

/** Jobs on recordings as they are. */
namespace sono
{
struct SweepsResult : Findings
{
  std::vector<Sweep::Pointer> sweeps = {};
};

/** Says what a sweep holds, or all sweeps of a study, as the command info does. They get poses if they can. */
SweepsResult Inspect(const SweepSource & sweep, const InputOptions & options, Context & context);

enum class SweepForm
{
  Study,
  Sequence, // of PLUS
  Folder    // of pictures and tables
};

struct ConvertOptions
{
  InputOptions input = {};
  SweepForm form = SweepForm::Study;
  std::string output = "The output"; // its name, for the warning of what it cannot hold
  FileOr<Ecg> ecg = {};
  bool keepPatient = false;
};

/** Makes sweeps ready to be stored in that form, with their poses and calibration in them. */
SweepsResult Convert(const std::vector<SweepSource> & sweeps, const ConvertOptions & options, Context & context);

struct BeatOptions
{
  std::optional<std::string> lead = std::nullopt; // by default all, each by how clear it is
};

struct BeatsResult : Findings
{
  std::vector<double> beatsS = {};
};

/** Finds the R peaks, as the command ecg does. Throws if there is no usable signal. */
BeatsResult FindBeats(const FileOr<Ecg> & ecg, const BeatOptions & options, Context & context);
} // namespace sono
