#pragma once

#include "sonoFiles.h"
#include "sonoParallel.h"
#include "sonoSweep.h"

namespace sono
{
/** Opens any sweep that Sonoweave reads. Its pixels stay in the file until they are needed, and its frames have no
 *  poses yet: PosingFilter gives them those. */
Sweep::Pointer ReadSweep(const Path & path);

/** The same, or all sweeps of a study. "study.h5:NAME" is one of them. */
std::vector<Sweep::Pointer> ReadSweeps(const Path & path);

/** The pictures of a folder, as one sweep for each size that they have. */
std::vector<Sweep::Pointer> ReadSweepsBySize(const Path & folder);

struct SweepWriteOptions
{
  bool compress = true;
  Progress progress = [](double) {};
};

/** By its extension. */
bool IsPlusSequence(const Path & path);

/** Writes the frames with their times, transforms, calibration and fields, as a PLUS sequence. */
void WriteSweep(const Sweep & sweep, const Path & path, const SweepWriteOptions & options = {});
} // namespace sono
