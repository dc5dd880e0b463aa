#pragma once

#include "sonoFuse.h"
#include "sonoRecordings.h"
#include "sonoSimulateScan.h"
#include "sonoStudyFile.h"
#include "sonoVolumeFile.h"

/** Stores the results that take more than one call of IO. */
namespace sono
{
/** The volume of those poses. It is never in memory as floats, unless a report shows it. Returns its grid. */
Grid WriteFusedVolume(const FuseResult & fused, const GridChoice & grid, const Path & path,
                      const VolumeWriteOptions & writing, Context & context);

struct VolumeDestination
{
  std::optional<Path> path;
  /** How to write the volume of these sweeps, whose frames are of this type. */
  std::function<VolumeWriteOptions(std::span<const Sweep::Pointer>, PixelType)> writing;
  bool inResult = true; // if not, and the options allow, the volume is never in memory as floats
};

/** Compound(), which also writes the volume or its phases. Returns their grid too. */
std::pair<CompoundResult, Grid> CompoundAndWrite(const std::vector<SweepSource> & sweeps,
                                                 const CompoundOptions & options, const VolumeDestination & destination,
                                                 Context & context);

/** What Convert() gave. Returns the names that the sweeps have in a study. */
std::vector<std::string> WriteSweeps(std::span<const Sweep::Pointer> sweeps, SweepForm form, const Path & path,
                                     const StudyOptions & options, const Progress & progress);

/** A study of the frames within their mask, with their poses as its only transform. */
void WritePosedStudy(const Sweep & posed, const Path & path, StudyOptions options);

/** A row for each beat, with the cycle that follows it. */
void WriteBeats(const std::vector<double> & beatsS, const Path & path);

enum class FrameFileFormat
{
  MetaImage,
  Nrrd,
  Pictures
};

/** The frames and all the truth, into a folder that exists. By default stills are pictures, and the rest MetaImage. */
void WriteSimulation(const SimulateResult & simulated, const Path & folder, std::optional<FrameFileFormat> format,
                     const Progress & progress);
} // namespace sono
